import { fingerprint } from '../support/fingerprint.js';
import { adviceIn, assert, lacks, run, scenario, shows } from '../support/scenario.js';

/** A bare remote with `shared` and `team/topic`, and a teammate's clone of it. */
function addRemote(repo, name = 'origin') {
  repo.run(
    `git clone -q --bare . ../remote.git; git remote add ${name} ../remote.git; git -C ../remote.git branch shared feature; git fetch -q ${name}; git branch -qu ${name}/main`,
  );
  repo.run(
    'git -C ../remote.git branch team/topic feature; git clone -q ../remote.git ../teammate',
  );
  return repo.at('../teammate');
}

scenario('a switch says what the contract says, on stderr', (repo) => {
  const { stdout, stderr } = repo.run('echo wip >> app.js; git sw feature');
  assert.equal(
    [stdout, stderr],
    ['', "info: Stashing changes on 'main'...\ndone: Switched to 'feature'\n"],
  );
  assert.is(
    repo.run('git sw -').stderr,
    "done: Switched to 'main'\ninfo: Found stashed changes for this branch\ndone: Restored stashed changes.\n" +
      'info: Brought back 1 file: app.js\n',
  );
  assert.is(repo.run('git sw main').stderr, "info: Already on 'main'\n");
  assert.is(
    repo.run('git sw --no-stash feature').stderr,
    "warning: Skipping stash (--no-stash), uncommitted changes may prevent switch\ndone: Switched to 'feature'\n",
  );
  assert.is(repo.status, ' M app.js');
});

scenario('changes that cannot be brought stop the switch', (repo) => {
  repo.run('echo x >> differs.txt');
  shows(repo.exits(1, 'git sw --no-stash feature').stderr, "You are still on 'main'");
  assert.is(repo.status, ' M differs.txt');
});

scenario('-c creates a branch, from a start point too, and switches to one that exists', (repo) => {
  repo.run('git sw -c topic feature; test -f feature.txt; git sw -c main; git sw --create=other');
  assert.equal([repo.branch, repo.has('feature.txt')], ['other', false]);
  shows(repo.exits(1, 'git sw -c new nowhere').stderr, "'nowhere' is not a commit");
});

scenario('any name that git accepts works', (repo) => {
  for (const name of [
    '__proto__',
    `it's"$(>pwned)"`,
    'a@b',
    'ünï/日本',
    'a.b=c#d',
    'constructor',
  ]) {
    repo.run('git sw -c "$NAME"; echo "$NAME" > work; git sw main; git sw "$NAME"', { NAME: name });
    assert.equal(
      [repo.branch, repo.read('work'), Object.hasOwn(repo.state.branches, name)],
      [name, `${name}\n`, true],
    );
    shows(repo.out('rm work; git sw -r'), `* [1] ${name} (`);
  }
  assert.not(repo.has('pwned'));
});

scenario('a word that is a command and a branch is the branch under git sw alone', (repo) => {
  repo.run('git branch doctor');
  shows(repo.out('gitsw doctor'), 'git reaches gitsw');
  assert.is(
    repo.out(
      'git sw doctor; git branch --show-current; gitsw main; gitsw -- doctor; git branch --show-current',
    ),
    'doctor\ndoctor',
  );
});

scenario('a branch that another worktree holds is refused before anything is stashed', (repo) => {
  repo.run('git worktree add -q ../other feature; echo x >> app.js');
  shows(repo.exits(1, 'git sw feature').stderr, 'checked out in another worktree');
  assert.equal([repo.status, repo.stashes], [' M app.js', []]);
});

scenario('a branch on one remote is tracked, and one on two must be picked', (repo) => {
  addRemote(repo);
  assert.is(repo.out('git sw shared; git rev-parse --abbrev-ref @{u}'), 'origin/shared');
  repo.run('git remote add fork ../remote.git; git fetch -q --all');
  repo.run(adviceIn(repo.exits(1, 'git sw team/topic').stderr, 'git sw -t'));
  assert.is(repo.branch, 'team/topic');
});

scenario('-t fetches and tracks, with slashes in the remote and the branch', (repo) => {
  addRemote(repo, 'up/stream');
  assert.is(
    repo.out(
      'git sw -t up/stream/team/topic; git branch --show-current; git rev-parse --abbrev-ref @{u}',
    ),
    'team/topic\nup/stream/team/topic',
  );
  repo.run('git branch shared main');
  shows(
    repo.run('git sw -t up/stream/shared').stderr,
    "warning: The local branch 'shared' tracks nothing",
    "Switched to 'shared'",
  );
});

scenario('-t leaves nothing behind when the fetch fails or the switch is refused', (repo) => {
  addRemote(repo);
  repo.run('echo x >> app.js; echo feature.txt >> .git/info/exclude; echo mine > feature.txt');
  const state = () => fingerprint(repo) + repo.out('git for-each-ref; cat .git/config');
  const before = state();
  shows(repo.exits(1, 'git sw -t origin/absent').stderr, "Could not fetch 'origin/absent'");
  shows(repo.exits(1, 'git sw -t origin/team/topic').stderr, 'is in the way');
  shows(repo.exits(1, 'git sw -t nowhere/main').stderr, 'The remotes are: origin');
  assert.fixture(state(), before);
});

scenario('-p pulls under restored work, even with pull.rebase', (repo) => {
  const teammate = addRemote(repo);
  teammate.commit({ 'pulled.txt': 'x' });
  teammate.run('git push -q');
  repo.commit({ 'own.txt': 'x' });
  repo.run('git config pull.rebase true; echo x >> app.js; git add app.js; git sw feature');
  shows(
    repo.run('git sw main -p').stderr,
    'Restored stashed changes.',
    'info: Pulling latest changes...',
    'done: Pull completed.',
  );
  assert.equal([repo.has('pulled.txt'), repo.status, repo.stashes], [true, 'M  app.js', []]);
  shows(
    repo.run('rm -rf ../remote.git; git sw main -p').stderr,
    "Already on 'main'",
    'warning: Pull failed',
  );
  assert.is(repo.status, 'M  app.js');
});

scenario('--dry-run prints the plan and changes nothing', (repo) => {
  repo.run('git sw feature; echo f > f; git sw main; echo x >> app.js');
  const state = () => fingerprint(repo) + repo.stashes + JSON.stringify(repo.state);
  const before = state();
  assert.is(
    repo.out('git sw feature --dry-run --stash -p'),
    "1. Stash 1 changed file on 'main'\n2. Switch to 'feature'\n3. Restore 1 stash\n4. Pull\n5. Check the dependencies",
  );
  shows(
    repo.out('git sw -c new --discard --dry-run'),
    "1. Discard 1 changed file on 'main'\n2. Create 'new' from 'main'",
  );
  assert.is(
    repo.out('git sw -d feature --force --dry-run'),
    "1. Delete branch 'feature' and its 1 stash",
  );
  assert.fixture(state(), before);
});

scenario('settings decide what is stashed and restored', (repo) => {
  repo.run(
    'git config gitsw.carry "lib/**"; git config gitsw.untracked no; git config gitsw.restore never; echo x >> app.js; echo x >> lib/util.js; echo u > untracked; git sw feature',
  );
  assert.is(repo.status, ' M lib/util.js\n?? untracked');
  const { stderr } = repo.run('git sw main');
  lacks(repo.status, 'app.js');
  repo.run(`${adviceIn(stderr, 'gitsw stash pop')}; git config gitsw.stash never; git sw feature`);
  shows(repo.status, ' M app.js');
  lacks(repo.out('git sw main --stash; git status -s'), 'app.js');
});

scenario('-d deletes a branch with its stash, and undo brings both back', (repo) => {
  repo.run('git sw feature; git branch -qu main; echo x >> app.js; git sw main');
  const commit = repo.out('git rev-parse feature');
  shows(repo.exits(1, 'git sw -d feature --yes').stderr, 'not fully merged');
  const { stderr } = repo.exits(1, 'git sw -d feature --force');
  shows(stderr, 'and its 1 stash');
  shows(
    repo.run(adviceIn(stderr, 'git sw -d')).stderr,
    'git-switch: feature',
    "done: Deleted branch 'feature'",
  );
  assert.equal([repo.stashes, repo.state.branches.feature], [[], undefined]);
  shows(repo.out('gitsw stash list --all'), 'Deleted branches', commit.slice(0, 12));
  repo.run(
    'git reflog expire --expire=now --all; git gc -q --prune=now; gitsw undo; git sw feature',
  );
  assert.equal(
    [repo.out('git rev-parse HEAD'), repo.out('git rev-parse --abbrev-ref @{u}'), repo.status],
    [commit, 'main', ' M app.js'],
  );
});

scenario("-d refuses the current branch and a worktree's", (repo) => {
  repo.run('git worktree add -q ../other feature');
  shows(repo.exits(1, 'git sw -d main -y').stderr, 'Cannot delete the current branch');
  shows(repo.exits(1, 'git sw -d feature -y --force').stderr, 'it is checked out in');
});

run();
