// Git 2.54 runs hooks that config defines. One clone may be used by such a git and an older one.
import { filesUnder } from '../support/fingerprint.js';
import { NEW_GIT, OLD_GIT, useGit } from '../support/gits.js';
import { runsOfGitsw } from '../support/hook-runs.js';
import { PACKAGE } from '../support/sandbox.js';
import {
  adviceIn,
  assert,
  lacks,
  plainRepo,
  run,
  scenario,
  shows,
  skip,
} from '../support/scenario.js';
import { provide, tool } from '../support/tools.js';

const THEIRS = '#!/bin/sh\necho "$3" >> ../calls\n';

function test(name, body) {
  if (!NEW_GIT || !OLD_GIT)
    return skip(name, 'it needs two gits on the PATH: before 2.54, and since');
  scenario(name, body, () => {
    const repo = plainRepo();
    useGit(repo, NEW_GIT);
    return repo;
  });
}

const setup = (repo) =>
  [...filesUnder(repo.path), ...filesUnder(repo.file('.git/hooks')), repo.read('.git/config')].join(
    '\n',
  );

/** A switch, a merge and a rebase's last hook, each under the new git and under the old. */
function runsUnderEach(repo) {
  return [NEW_GIT, OLD_GIT].map((git) => {
    const count = (command) => runsOfGitsw(repo, `'${git}' ${command}`);
    repo.run('git -c core.hooksPath=/dev/null switch -q feature');
    const counts = [
      'switch -q main',
      'hook run post-merge -- 0',
      'hook run post-rewrite -- rebase',
    ].map(count);
    assert.is(new Set(counts).size, 1, `The three hooks differ: ${counts}`);
    return counts[0];
  });
}

function commitHooks(repo, folder) {
  for (const hook of ['post-checkout', 'post-merge', 'post-rewrite'])
    repo.write(`${folder}/${hook}`, THEIRS, 0o755);
  repo.run('git add -A; git commit -q --allow-empty -m hooks; git branch -f feature');
}

function useHusky(repo) {
  provide(repo, 'husky', `${PACKAGE}/node_modules/husky/bin.js`);
  commitHooks(repo, '.husky');
  repo.run('husky');
}

test('a repository whose hook files are safe gets none in config', (repo) => {
  lacks(repo.out('gitsw install; cat .git/config'), '[hook');
  assert.equal(runsUnderEach(repo), [1, 1]);
});

test('tracked hooks are not edited, and the printed lines let an older git in too', (repo) => {
  commitHooks(repo, '.githooks');
  repo.run('git config core.hooksPath .githooks');
  const { stderr } = repo.run('gitsw install');
  shows(stderr, 'a git older than 2.54 does not see them', 'done: Installed');
  assert.equal([repo.status, runsUnderEach(repo)], ['', [1, 0]]);
  repo.run('rm ../calls');
  shows(repo.out('gitsw doctor'), 'git reaches gitsw through its config');
  assert.not(repo.has('../calls'));

  for (const [lines, hook] of stderr.matchAll(/^# >>>[^]*?hooks\/([\w-]+)"[^]*?<<<\n/gm))
    repo.write(`.githooks/${hook}`, `#!/bin/sh\n${lines}`);
  repo.run('git commit -qam lines; git branch -f feature');
  assert.equal(runsUnderEach(repo), [1, 1]);
});

test('a global core.hooksPath is not written to, and work still comes back', (repo) => {
  repo.run('mkdir ~/hooks; git config --global core.hooksPath "~/hooks"');
  const before = setup(repo);
  const { stderr } = repo.run('gitsw install');
  repo.run('echo wip > notes; git sw feature; GITSW=1 git switch main; rm notes');
  assert.is(repo.out('ls ~/hooks'), '');
  repo.run(adviceIn(stderr, 'gitsw install'));
  assert.equal(runsUnderEach(repo), [1, 1]);
  repo.run('gitsw uninstall --global-hooks');
  assert.fixture(setup(repo), before);
});

for (const [age, git] of Object.entries({ new: NEW_GIT, old: OLD_GIT })) {
  test(`husky 9, joined under the ${age} git: gitsw runs once under either`, (repo) => {
    useHusky(repo);
    useGit(repo, git);
    repo.run('gitsw install; git commit -qam lines; git branch -f feature');
    assert.equal(runsUnderEach(repo), [1, 1]);
    assert.is(runsOfGitsw(repo, `'${NEW_GIT}' switch -q feature`, { HUSKY: '0' }), 0);
  });
}

test('husky 9: a new worktree has gitsw before husky has run there', (repo) => {
  useHusky(repo);
  repo.run('gitsw install --local; git worktree add -q ../other -b one; git branch two');
  assert.is(runsOfGitsw(repo.at('../other'), 'git switch -q two'), 1);
});

test('husky 8: gitsw runs once on a branch that has the lines, and on one that has not', (repo) => {
  provide(repo, 'husky', tool('husky8/lib/bin.js'));
  repo.run('husky install; gitsw install; git add -A; git commit -qm lines');
  for (const branch of ['feature', 'main'])
    assert.is(runsOfGitsw(repo, `git switch -q ${branch}`), 1, branch);
});

test('lines that another tool has erased are not put back in the middle of an event', (repo) => {
  repo.run(
    'touch lefthook.yml; git add .; git commit -qm config; git branch -f feature; gitsw install',
  );
  repo.write('.git/hooks/post-checkout', THEIRS, 0o755);
  repo.run('rm .git/hooks/post-index-change');
  assert.equal([runsOfGitsw(repo, 'git switch -q feature'), repo.read('../calls')], [1, '1\n']);
  repo.run('git sw main');
  assert.equal(runsUnderEach(repo), [1, 1]);
});

test('--config-hooks leaves every hook file as it was, until --no-config-hooks', (repo) => {
  commitHooks(repo, '.git/hooks');
  const hooks = () => filesUnder(repo.file('.git/hooks'));
  const before = hooks();
  repo.run('gitsw install; gitsw install --config-hooks; git sw feature; git sw main');
  repo.run('npm_lifecycle_event=prepare gitsw install; gitsw doctor');
  assert.equal([hooks(), runsUnderEach(repo)], [before, [1, 0]]);

  useGit(repo, OLD_GIT);
  shows(repo.exits(1, 'gitsw install --config-hooks').stderr, 'needs git 2.54 or later');
  repo.run(adviceIn(repo.exits(1, 'gitsw install').stderr, 'gitsw install'));
  lacks(repo.read('.git/config'), '[hook');
  assert.equal(runsUnderEach(repo), [1, 1]);
});

test('each way to turn hooks off holds for those in config', (repo) => {
  repo.run('gitsw install --config-hooks; mkdir ../empty');
  for (const command of [
    'git -c core.hooksPath=/dev/null switch feature',
    'git -c core.hooksPath=../empty switch main',
    'GITSW=0 git switch feature',
    'git checkout -- app.js',
    'git config --global core.hooksPath /dev/null; git switch main',
    'git config --global core.hooksPath ""; git switch feature',
  ])
    assert.is(runsOfGitsw(repo, command), 0, command);
});

test('uninstall takes them out of a config that has changed since, even with the runtime gone', (repo) => {
  repo.run('gitsw install --config-hooks; git config other.key 1; mv .git/gitsw ../gone');
  assert.is(repo.run('git switch -q feature').all, '');
  const config = repo.out('gitsw uninstall; cat .git/config');
  shows(config, '[other]');
  lacks(config, 'gitsw');
});

test("doctor does not run someone else's hook in config", (repo) => {
  repo.run(`
    git config hook.theirs.command 'touch ../ran'; git config hook.theirs.event post-merge
    gitsw install; gitsw doctor`);
  assert.not(repo.has('../ran'));
});

run();
