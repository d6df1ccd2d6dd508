import { DIRTY_STATES, prepare } from '../support/dirty-states.js';
import { fingerprint } from '../support/fingerprint.js';
import { createSandbox } from '../support/sandbox.js';
import { assert, run, scenario } from '../support/scenario.js';

function roundTrip(repo, statusThere = '') {
  const before = fingerprint(repo);
  repo.run('git sw feature');
  assert.is(repo.status, statusThere);
  repo.run('git sw main');
  assert.fixture(fingerprint(repo), before);
  assert.equal(repo.stashes, []);
}

for (const [name, state] of Object.entries(DIRTY_STATES)) {
  scenario(`git sw gives back ${name}`, (repo) => {
    prepare(repo, state);
    roundTrip(repo);
  });
}

scenario('flagged files with edits keep them', (repo) => {
  repo.run(
    'git update-index --assume-unchanged app.js; git update-index --skip-worktree lib/util.js; echo x >> app.js; echo x >> lib/util.js; echo new > new',
  );
  roundTrip(repo);
});

scenario('an edit that a filter hides survives a switch that rewrites its file', (repo) => {
  prepare(repo, {
    commit: `git config filter.strip.clean 'sed /secret/d'; echo 'differs.txt filter=strip' > .gitattributes`,
    dirty: 'echo secret >> differs.txt; git add differs.txt',
  });
  assert.is(repo.status, '');
  const before = repo.read('differs.txt');
  repo.run('git sw feature; git sw main');
  assert.is(repo.read('differs.txt'), before);
});

scenario('a nested repository stays where it is', (repo) => {
  repo.run('git init -q nested; echo x > nested/file; echo x >> app.js');
  roundTrip(repo, '?? nested/');
});

scenario('a dirty submodule is left alone', (repo) => {
  repo.run('git clone -q . ../inner');
  prepare(repo, {
    commit: 'git submodule add -q ../inner sub',
    dirty: 'echo x >> sub/app.js; echo x > sub/new',
  });
  repo.run('echo own >> app.js; git stash -q');
  repo.run('git sw feature; git sw main');
  assert.is(repo.stashes.length, 1, "the user's stash is not taken for gitsw's");
  repo.run('git stash pop -q');
  roundTrip(repo, ' M sub');
});

scenario('the folder that the user stands in is not removed', (repo) => {
  repo.write('new/deep/file', 'x');
  assert.is(repo.at('new/deep').out('git sw feature; ls -A; git sw main; ls'), 'file');
});

scenario('files that are ignored on one branch only are not stashed on the other', (repo) => {
  repo.run('git sw feature; git rm -q .gitignore; git commit -qm "no rules"; git sw main');
  repo.write('node_modules/a/index.js', 'a');
  repo.run('git sw feature; echo x >> app.js; git sw main');
  assert.is(repo.read('node_modules/a/index.js'), 'a');
  repo.run('git switch -q feature; git sw main');
  assert.is(repo.read('node_modules/a/index.js'), 'a');
});

scenario(
  'a SHA-256 repository round-trips',
  (repo) => {
    repo.run('git init -q --object-format=sha256');
    repo.commit({ 'app.js': 'a\n', gone: 'b\n' });
    repo.run(
      'git branch feature; gitsw install; echo x >> app.js; git add app.js; echo y >> app.js; git rm -q gone; echo n > new; git add -N new; ln -s a link',
    );
    roundTrip(repo);
  },
  createSandbox,
);

scenario("stock git shows and applies gitsw's stash", (repo) => {
  repo.run(
    'echo staged >> app.js; git add app.js; echo unstaged >> app.js; echo new > new; rm lib/util.js; touch lib/other',
  );
  const before = fingerprint(repo);
  repo.run('git sw feature; GITSW=0 git switch -q main');
  assert.equal(repo.stashes, ['git-switch: main']);
  assert.is(repo.out('git stash show -u --name-only'), 'app.js\nlib/other\nlib/util.js\nnew');
  repo.run('git stash apply -q --index; git fsck --strict');
  assert.fixture(fingerprint(repo), before);
});

run();
