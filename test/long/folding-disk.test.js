import { fingerprint } from '../support/fingerprint.js';
import { scenariosOnDisk } from '../support/folding-disk.js';
import { killAt } from '../support/kills.js';
import { adviceIn, assert, lacks, run, shows } from '../support/scenario.js';

const onApfs = scenariosOnDisk('apfs');
const onFat = scenariosOnDisk('fat');
const RENAME_FOLDER = 'git mv Lib aside; git mv aside lib';
/** The name Été.txt, with each accent as a character of its own. */
const DECOMPOSED = 'Été.txt'.normalize('NFD');

/** GNU mv refuses two names of one file. */
const RESPELL = 'respell() { mv "$1" aside; mv aside "$2"; }';

function onFeature(repo, change) {
  repo.run(`git switch -q feature; ${change}; git commit -qm change; git switch -q main`);
}

/** Feature looks as it does with no work, and main gets every byte and spelling back. */
function roundTrip(repo, work) {
  repo.run('git switch -q feature');
  const feature = fingerprint(repo);
  repo.run(`git switch -q main; ${RESPELL}; ${work}`);
  const main = fingerprint(repo);
  repo.run('gitsw feature');
  assert.fixture(fingerprint(repo), feature);
  repo.run('gitsw main');
  assert.fixture(fingerprint(repo), main);
  assert.equal(repo.stashes, []);
}

const WORK = {
  'staged renames by case': `git mv Foo.ts foo.ts; ${RENAME_FOLDER}`,
  'staged renames by case, with edits': `git mv Foo.ts foo.ts; echo x >> foo.ts; ${RENAME_FOLDER}; echo x >> lib/a.ts; echo new > lib/new`,
  'unstaged renames by case':
    'respell Foo.ts foo.ts; echo x >> foo.ts; respell Lib lib; echo x >> lib/a.ts; respell Differs.txt DIFFERS.txt',
  'a file and a folder that have traded names':
    'git rm -qr --cached Foo.ts Lib; rm -r Foo.ts Lib; echo file > lib; mkdir foo.ts; echo inner > foo.ts/inner',
  'a rename by case that git is told not to ignore':
    'git config core.ignoreCase false; respell Foo.ts foo.ts; respell Lib lib',
  'a name whose accents are written apart': `respell Été.txt ${DECOMPOSED}; echo x >> Été.txt`,
  'a rename by the case of an accented letter': 'respell Été.txt été.txt',
};
for (const [name, work] of Object.entries(WORK)) {
  onApfs(`where case is ignored, a switch gives back ${name}`, (repo) => roundTrip(repo, work));
}

onApfs('a rename by case is safe from push, --discard and the hook', (repo) => {
  const clean = fingerprint(repo);
  repo.run(`gitsw install; git mv Foo.ts foo.ts; ${RENAME_FOLDER}`);
  const renamed = fingerprint(repo);
  shows(repo.exits(1, 'gitsw stash push -- Foo.ts').stderr, 'the file foo.ts is in the way');
  repo.run('gitsw stash push');
  assert.fixture(fingerprint(repo), clean);
  repo.run('gitsw stash pop; git sw feature --discard');
  assert.equal([repo.status, repo.out('ls Foo* Lib/a*')], ['', 'Foo.ts\nLib/a.ts']);
  repo.run('gitsw undo; git -c gitsw.stash=always switch feature');
  assert.is(repo.status, '');
  repo.run('git switch main');
  assert.fixture(fingerprint(repo), renamed);
});

onApfs('branches may differ in case, from each other and from untracked files', (repo) => {
  onFeature(repo, `git mv Foo.ts foo.ts; ${RENAME_FOLDER}; echo theirs > Notes.md; git add .`);
  roundTrip(repo, 'echo mine > notes.md');
  shows(repo.exits(1, 'gitsw feature --no-stash').stderr, 'overwrite your changes to notes.md');
  const { stderr } = repo.exits(1, 'echo notes.md >> .gitignore; gitsw feature');
  shows(stderr, 'the ignored file Notes.md is in the way');
  assert.is(repo.read('notes.md'), 'mine\n');
});

onApfs('a rename is merged, and a stashed file is not written over its tracked twin', (repo) => {
  repo.run('git mv Foo.ts foo.ts; echo mine >> foo.ts; echo mine > notes.md; gitsw stash push');
  repo.commit({ 'Foo.ts': `top\n${repo.read('Foo.ts')}`, 'Notes.md': 'theirs\n' });
  const { stderr } = repo.exits(1, 'gitsw stash pop');
  shows(repo.read('foo.ts'), 'top', 'mine');
  assert.is(repo.status, 'RM Foo.ts -> foo.ts');
  shows(repo.exits(1, adviceIn(stderr, 'gitsw stash pop')).stderr, 'Notes.md is in the way');
  assert.equal([repo.read('Notes.md'), repo.stashes.length], ['theirs\n', 1]);
});

onApfs('a merge that renames by case is paused and resumed', (repo) => {
  repo.run('git mv Foo.ts foo.ts; echo main > Differs.txt; git commit -qam renamed');
  repo.exits(1, 'git switch -q feature; git merge main');
  const before = fingerprint(repo);
  repo.run('git branch start main~; gitsw start --pause; gitsw feature');
  assert.fixture(fingerprint(repo), before);
});

onApfs('a commit with two spellings of one name blocks nothing', (repo) => {
  repo.run('git branch other');
  const blob = '$(echo twin | git hash-object -w --stdin)';
  repo.run(`git update-index --add --cacheinfo 100644,${blob},foo.ts; git commit -qm twins`);
  repo.run('git branch same; echo x >> Lib/a.ts; gitsw same; gitsw main');
  assert.equal([repo.read('Lib/a.ts'), repo.stashes], ['Lib/a.ts\nx\n', []]);
  repo.run('rm Foo.ts; gitsw same; test -e Foo.ts; gitsw main; test ! -e Foo.ts');
});

onApfs('a branch that is typed in another case is the same branch', (repo) => {
  repo.run('gitsw install; echo mine > notes; git sw feature; git switch MAIN');
  assert.is(repo.read('notes'), 'mine\n');
  shows(repo.run('git sw FEATURE').stderr, "Switched to 'feature'");
  shows(repo.exits(1, 'git sw -C Main').stderr, "'Main' is the branch 'main'");
  repo.run('git sw main');
  assert.equal([repo.read('notes'), repo.stashes], ['mine\n', []]);
});

onApfs('a hook gets the status although an unlinked file cannot be read', (repo) => {
  repo.run('gitsw install; echo mine > notes; git sw feature');
  // Without git's variables, the hook asks for the status itself, through a file with no name.
  repo.run('GITSW=0 git switch -q main; .git/hooks/post-checkout $(git rev-parse feature main) 1');
  assert.is(repo.read('notes'), 'mine\n');
});

onFat('a switch needs no hard link, and no inode that outlasts a rename', (repo) => {
  roundTrip(repo, 'git mv Foo.ts foo.ts; echo x >> Lib/a.ts; rm Lib/b.ts; echo new > new');
});

onFat('a kill in the middle of a rename by case loses no file', (repo) => {
  repo.run(`git mv Foo.ts foo.ts; ${RENAME_FOLDER}; echo x >> lib/a.ts`);
  const before = fingerprint(repo);
  for (const call of [/swap.old-/, /linkSync .*Lib.b\.ts/, /renameSync .*repo.lib .*repo.Lib$/]) {
    killAt(repo, 'stash push', call);
    lacks(repo.run('gitsw -s').stderr, 'warning');
    assert.fixture(fingerprint(repo), before);
  }
});

run();
