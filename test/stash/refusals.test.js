import { fingerprint } from '../support/fingerprint.js';
import { adviceIn, assert, run, scenario, shows } from '../support/scenario.js';

const CONFLICTING =
  'git branch third; sed -i.log "1s/.*/main 1/" differs.txt; git commit -qam main';
const RESOLVED = 'echo resolved > differs.txt; git add differs.txt';
const REFUSALS = {
  'a resolved merge': [
    `${CONFLICTING}; git merge feature || true; ${RESOLVED}`,
    'A merge is in progress',
  ],
  'a resolved cherry-pick': [
    `${CONFLICTING}; git cherry-pick feature || true; ${RESOLVED}`,
    'A cherry-pick is in progress',
  ],
  'an uncommitted revert': [`${CONFLICTING}; git revert -n HEAD`, 'A revert is in progress'],
  'a squash': ['git merge --squash feature', 'A squash merge is in progress'],
  'a rebase': [`${CONFLICTING}; git rebase feature || true`, 'A rebase is in progress'],
  'a bisect': ['git bisect start', 'A bisect is in progress'],
  'a locked index': ['echo x >> app.js; touch .git/index.lock', 'The index is locked'],
  'an unmerged index': [
    `echo a > app.js; git stash -q; echo b > app.js; git commit -qam b; git stash pop || true`,
    'unmerged files: app.js',
  ],
  'an unborn branch': ['git checkout -q --orphan fresh', "'fresh' has no commit yet"],
  'an ignored file that the target tracks': [
    'echo feature.txt >> .git/info/exclude; echo mine > feature.txt',
    'the ignored file feature.txt is in the way',
  ],
  'ignored files in a folder that replaced a tracked file': [
    'rm app.js; mkdir app.js; echo mine > app.js/debug.log',
    'app.js/debug.log is in the way',
  ],
  'a nested repository that replaced a tracked file': [
    'rm app.js; git init -q app.js; echo mine > app.js/file',
    'the nested repository app.js is in the way',
  ],
  'a nested repository with commits that replaced a tracked file': [
    'rm app.js; git clone -q . app.js',
    'the nested repository app.js is in the way',
  ],
  'a nested repository where the target has a file': [
    'git clone -q . feature.txt',
    'the nested repository feature.txt is in the way',
  ],
  'a flagged file that differs on the target': [
    'git update-index --assume-unchanged differs.txt; echo mine >> differs.txt',
    'differs.txt is marked assume-unchanged',
  ],
  'a moved submodule pointer': [
    'git clone -q . ../inner; git submodule add -q ../inner sub; git commit -qm sub; git -C sub commit -q --allow-empty -m on; git add sub',
    'submodule sub has moved',
  ],
};

for (const [name, [setup, cause]] of Object.entries(REFUSALS)) {
  scenario(`git sw refuses ${name}, and changes nothing`, (repo) => {
    repo.run(setup);
    const state = () =>
      fingerprint(repo) + repo.stashes + repo.out('ls .git | grep -E "HEAD|MSG|BISECT|rebase"');
    const before = state();
    const { stderr } = repo.exits(1, 'git sw feature');
    shows(stderr, 'error: ', cause);
    assert.fixture(state(), before);
    if (!/in progress|locked|marked/.test(cause)) return;
    repo.run(adviceIn(stderr, '(?:git|rm) '));
    repo.run('git sw feature');
  });
}

scenario('more than 2 GiB of untracked files is refused, naming the folder', (repo) => {
  repo.run(
    'mkdir -p build/out; dd if=/dev/null of=build/out/big bs=1048576 seek=2100 2>/dev/null; echo small > notes',
  );
  const { stderr } = repo.exits(1, 'git sw feature');
  shows(stderr, 'Too much to stash', 'build/out/');
  repo.run(`${adviceIn(stderr, 'git config')}; git sw feature; test -f build/out/big`);
});

scenario('a stash is not restored over an ignored file', (repo) => {
  repo.run(
    'echo stashed > debug.log; git add -f debug.log; git sw feature; echo newer > debug.log',
  );
  const { stderr } = repo.run('git sw main');
  shows(stderr, 'the ignored file debug.log is in the way');
  assert.is(repo.read('debug.log'), 'newer\n');
  repo.run(`mv debug.log ..; ${adviceIn(stderr, 'gitsw stash pop')}`);
  assert.is(repo.read('debug.log'), 'stashed\n');
});

run();
