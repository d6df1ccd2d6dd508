import { leaveWorkOnMain } from '../support/callers.js';
import { adviceIn, assert, lacks, run, scenario, shows } from '../support/scenario.js';

const USERS = `git stash list --date=raw --format='%H %gd %gn %gs' | grep -v git-switch`;

scenario("the user's stashes stay on top, with their order, messages and dates", (repo) => {
  repo.run('for n in ön two; do echo $n >> app.js; git stash push -qm $n; done', {
    GIT_COMMITTER_DATE: '1700000000 +0200',
  });
  const before = repo.out(USERS);
  const users = ['On main: two', 'On main: ön'];
  repo.run('echo a > a; git sw feature; echo b > b; git sw -c topic --no-stash; gitsw stash push');
  assert.equal(repo.stashes, [...users, 'git-switch: topic', 'git-switch: main']);
  repo.run('git sw main; git fsck');
  assert.equal([repo.stashes, repo.out(USERS)], [[...users, 'git-switch: topic'], before]);
  shows(repo.out('git stash pop -q; cat app.js'), 'two');
});

scenario("an entry that an earlier gitsw left on top goes below the user's too", (repo) => {
  repo.run(`
    echo 1 >> app.js; git stash push -qm mine; echo 2 >> app.js; git stash push -qm 'git-switch: old'
    echo a > a; git sw feature; git pack-refs --all`);
  assert.equal(repo.stashes, ['On main: mine', 'git-switch: main', 'On main: git-switch: old']);
  repo.run('git stash pop -q; git checkout -q .; git sw main');
  assert.is(repo.out('git rev-parse stash'), repo.out('git stash list --format=%H'));
});

for (const loss of ['git stash clear', 'git reflog expire --expire=now refs/stash']) {
  scenario(`after ${loss}, the next arrival says so once, with the way back`, (repo) => {
    leaveWorkOnMain(repo);
    const { stderr } = repo.run(`${loss}; git switch -q main`);
    shows(stderr, "warning: The stash that was waiting for 'main' has been popped or dropped");
    lacks(repo.run('git sw feature; git sw main').stderr, 'warning');
    repo.run(`${adviceIn(stderr, 'gitsw stash pop')}; git sw feature; git sw main`);
    assert.is(repo.read('draft'), 'waiting\n');
  });
}

scenario('a rebase that ends on a branch with waiting work says so', (repo) => {
  leaveWorkOnMain(repo);
  const start = repo.out('git commit-tree -p main -m own main^{tree}');
  const rebases = {
    'with nothing to do': `git branch -f main ${start}; git rebase main~ main`,
    'by fast-forward': `git branch -f main ${start}~; git rebase feature main`,
    'with a commit to pick': `git branch -f main ${start}; git rebase feature main`,
  };
  for (const [how, rebase] of Object.entries(rebases)) {
    const { stderr } = repo.run(`GITSW=0 git switch feature; ${rebase}`);
    assert.is(stderr.match(/'main' has stashed changes waiting/g)?.length, 1, how);
    assert.is(repo.status, '');
  }
});

run();
