// What is in the work tree, but is not the branch's work.
import { createSandbox } from '../support/sandbox.js';
import { adviceIn, assert, lacks, run, scenario, shows } from '../support/scenario.js';

scenario(
  "no git directory is stashed, neither a repository of dotfiles' own nor another",
  (repo) => {
    const env = { GIT_DIR: repo.file('.dotfiles'), GIT_WORK_TREE: repo.path };
    repo.run('git init -q --bare .dotfiles; git init -q --bare backups/other.git; echo a > .rc');
    repo.run('git add .rc; git commit -qm first; git branch laptop; echo mine > notes', env);
    repo.run('gitsw laptop', env);
    assert.is(repo.out('git stash show -u --name-only', env), 'notes');
    repo.run('git -C .dotfiles fsck; git -C backups/other.git fsck');
  },
  createSandbox,
);

scenario(
  'untracked files that git is told to hide stay, unless gitsw is told otherwise',
  (repo) => {
    repo.run('git config status.showUntrackedFiles no; echo mine > notes; git sw feature');
    assert.equal([repo.has('notes'), repo.stashes], [true, []]);
    repo.run('git config gitsw.untracked true; git sw main');
    assert.not(repo.has('notes'));
  },
);

if (process.platform !== 'win32') {
  scenario('a file that is open for writing stays in place, and keeps later writes', (repo) => {
    const leavers = ['git sw feature', 'gitsw stash push', 'git -c gitsw.stash=always switch -'];
    const steps = leavers.map((leave) => `echo x >> app.js; ${leave}; echo line >&7`);
    const { stderr } = repo.run(`exec 7> out.txt; ${steps.join('; ')}`);
    shows(stderr, ...leavers.map(() => 'a running program has out.txt open for writing'));
    assert.is(repo.read('out.txt'), 'line\n'.repeat(3));
  });

  scenario('a stash is not restored over a file that is open for writing', (repo) => {
    repo.run('touch data.csv; git add data.csv; git commit -qm data');
    repo.run('echo stashed > data.csv; gitsw stash push');
    const { stderr } = repo.exits(1, 'exec 7>> data.csv; gitsw stash pop');
    shows(stderr, 'has data.csv open for writing', 'Stop it');
    repo.run(adviceIn(stderr, 'gitsw stash pop'));
    assert.is(repo.read('data.csv'), 'stashed\n');
  });
}

scenario('a file whose ignore rule is stashed is named, and is not stashed in turn', (repo) => {
  repo.run('echo .env >> .gitignore; echo secret > .env');
  shows(repo.run('gitsw stash push').stderr, 'No longer ignored: .env');
  repo.run('echo key > lib/key; echo key > lib/.gitignore');
  shows(repo.run('git sw feature').stderr, 'No longer ignored: lib/key');
  lacks(repo.run('git sw main').stderr, 'Stashing');
  assert.equal([repo.read('.env'), repo.read('lib/key')], ['secret\n', 'key\n']);
});

scenario('the message of a squash that was undone blocks nothing', (repo) => {
  repo.run('git merge --squash feature; git restore -SW .; echo x >> app.js; git add app.js');
  repo.run('test -e .git/SQUASH_MSG; git sw feature');
  assert.equal([repo.branch, repo.stashes], ['feature', ['git-switch: main']]);
});

scenario('a submodule that stays at the old commit is named, with the way to move it', (repo) => {
  repo.run(`
    export GITSW=0; git clone -q . ../inner; git submodule add -q ../inner sub; git commit -qm sub
    git switch -qc newer; git -C sub commit -q --allow-empty -m on; git commit -qam moved`);
  const { stderr } = repo.run('git sw main');
  shows(stderr, 'The submodule sub is still at another commit');
  repo.run(adviceIn(stderr, 'git submodule'));
  assert.is(repo.status, '');
});

run();
