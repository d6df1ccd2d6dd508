import { fingerprint } from '../support/fingerprint.js';
import { LINES, adviceIn, assert, lacks, run, scenario, shows } from '../support/scenario.js';
import { KEYS, inTerminal } from '../support/terminal.js';

const WITH_ORIGIN = `
  git clone -q --bare . ../origin.git; git -C ../origin.git branch shared feature
  git remote add origin ../origin.git; git fetch -q; git branch -qu origin/feature feature
  git tag v1 feature; git commit -q --allow-empty -m ahead`;
const WORK = 'echo staged >> app.js; git add app.js; echo more >> app.js; echo new > new';
const ACROSS =
  'echo staged >> differs.txt; git add differs.txt; echo more >> differs.txt; echo new > new';
const CLASHING = 'sed -i.log "1s/.*/mine/" differs.txt';

/** HEAD, every branch with its upstream, the last reflog entry and the files. */
const everything = (repo) =>
  repo.out(
    'git for-each-ref refs/heads; git config --get-regexp "^branch[.]" || :; git reflog -1 --format=%gs || :',
  ) + fingerprint(repo);

const FORMS = [
  '--detach',
  '--detach v1',
  '--detach feature...main',
  '--orphan pages',
  '-q feature',
  '--progress feature',
  '--guess shared',
  '--no-guess shared',
  '--no-track -c new origin/shared',
  '-c new --track origin/shared',
  '-c new --track=inherit feature',
  '-c new -t',
  '-c new feature...main',
  '-cnew',
  'origin/shared -c new',
  '-C feature',
  '-C main feature',
  '-C new v1',
  '-f feature',
  '--discard-changes feature',
  '-m feature',
  '--conflict=diff3 feature',
  '--recurse-submodules feature',
  '--no-overwrite-ignore feature',
  '--orphan feature',
  '--detach absent',
  '--ignore-other-worktrees busy',
  'busy',
];

scenario('on a clean tree, every form ends as with git switch', (repo) => {
  repo.run(`${WITH_ORIGIN}; git worktree add -q -b busy ../busy`);
  const [ours, gits] = [repo.at('../ours'), repo.at('../gits')];
  for (const form of [...FORMS, '-b new v1']) {
    repo.run('rm -rf ../ours ../gits; cp -Rp . ../ours; cp -Rp . ../gits; git -C ../gits status');
    const verb = form.startsWith('-b') ? 'checkout' : 'switch';
    const code = Math.min(1, gits.attempt(`GITSW=0 git ${verb} ${form}`).code);
    ours.exits(code, `git sw ${form}`);
    assert.fixture(everything(ours), everything(gits), form);
  }
});

for (const form of [
  '--detach v1',
  '--orphan pages',
  '-C feature',
  '-C main feature',
  '-C feature origin/shared',
  '-f feature',
  '-f main',
]) {
  scenario(`git sw ${form} looks after the work, and undo takes it all back`, (repo) => {
    repo.run(`${WITH_ORIGIN}; ${WORK}`);
    const state = () =>
      repo.out('git for-each-ref refs/heads; git config --get-regexp "^branch[.]" | sort') +
      fingerprint(repo);
    const before = state();
    shows(repo.out(`git sw ${form} --dry-run`), /^1\. (Stash|Discard) /, 'Switch to');
    repo.run(`git sw ${form}`);
    const left = {
      '-C main feature': 'MM app.js\n?? new',
      '-f feature': '?? new',
      '-f main': '?? new',
    };
    assert.is(repo.status, left[form] ?? '');
    repo.run('git gc -q --prune=now; git sw undo');
    assert.fixture(state(), before);
  });
}

scenario('commits that -C leaves behind outlive git gc', (repo) => {
  const tip = repo.out('git rev-parse feature');
  repo.run(
    'git sw -C feature; git reflog expire --expire=now --all; git gc -q --prune=now; git sw undo',
  );
  assert.is(repo.out('git fsck --no-dangling; git rev-parse feature'), tip);
});

scenario('-m brings changes across a file that differs, staged and unstaged apart', (repo) => {
  repo.run(ACROSS);
  const before = fingerprint(repo);
  shows(repo.out('git sw -m feature --dry-run'), 'Merge in 2 changed files');
  repo.run('git sw -m feature');
  const merged = LINES.replace('line 1\n', 'feature 1\n');
  assert.equal(
    [repo.read('differs.txt'), repo.out('git show :differs.txt')],
    [`${merged}staged\nmore\n`, `${merged}staged`],
  );
  assert.equal([repo.status, repo.stashes], ['MM differs.txt\n?? new', []]);
  repo.run('git sw undo');
  assert.fixture(fingerprint(repo), before);
});

scenario(
  'a conflict is predicted, and without a terminal nothing changes unless --conflict says so',
  (repo) => {
    repo.run(CLASHING);
    const before = fingerprint(repo);
    repo.exits(1, 'git sw -m feature --dry-run');
    shows(
      repo.exits(1, 'git sw -m feature').stderr,
      "conflict with 'feature' in differs.txt",
      '--conflict=merge',
    );
    assert.fixture(fingerprint(repo), before);
    repo.run('git sw --conflict=diff3 feature');
    shows(repo.read('differs.txt'), 'feature 1', '|||||||', 'line 1', 'mine');
    repo.run('git sw undo');
    assert.fixture(fingerprint(repo), before);
  },
);

scenario('the answer Bring asks about a conflict first', async (repo) => {
  repo.run(CLASHING);
  const terminal = inTerminal(repo, 'git sw feature');
  await terminal.answer('What should happen to them?', `b${KEYS.enter}`);
  await terminal.sees('Bring them anyway?');
  assert.equal([repo.branch, repo.stashes], ['main', []]);
  terminal.type(`b${KEYS.enter}`);
  assert.is(await terminal.exitCode(), 0);
  assert.equal([repo.branch, repo.status], ['feature', 'UU differs.txt']);
});

scenario('remote names, numbers, tags and parts of names', async (repo) => {
  repo.run(`${WITH_ORIGIN}; git sw origin/shared`);
  assert.equal(
    [repo.branch, repo.out('git rev-parse --abbrev-ref @{u}')],
    ['shared', 'origin/shared'],
  );
  repo.run('git sw 2');
  assert.is(repo.branch, 'main');
  repo.run(
    'git -C ../origin.git branch 2 main; git -C ../origin.git branch help main; git fetch -q; git sw help; git sw 2',
  );
  assert.equal([repo.branch, repo.out('git rev-parse --abbrev-ref @{-1}')], ['2', 'help']);
  shows(repo.exits(1, 'git sw ea').stderr, "Branch 'ea' not found", "'feature'");

  const terminal = inTerminal(repo, 'git sw ftr');
  await terminal.answer(/Switch to › ftr[^]*feature/, KEYS.enter);
  assert.equal([await terminal.exitCode(), repo.branch], [0, 'feature']);
  repo.run(adviceIn(repo.exits(1, 'git sw v1').stderr, 'git sw --detach'));
  shows(repo.out('git status'), 'detached at v1');
});

scenario(
  'a pull request is fetched, later fast-forwarded, and never loses a local commit',
  (repo) => {
    const publish = (revision) => repo.run(`git push -qf origin ${revision}:refs/pull/7/head`);
    const tipOf = (revision) => repo.out(`git rev-parse ${revision}`);
    repo.run(`${WITH_ORIGIN}; git branch pr-7; ${WORK}`);
    publish('feature~');
    shows(
      repo.out('git sw pr:7 --dry-run'),
      "Fetch pull request 7 from 'origin'",
      "Create 'pr-7-2'",
    );
    repo.run('git sw pr:7; git branch -m review; git sw main');
    publish('feature');
    repo.run('git sw pr:7');
    assert.equal([repo.branch, tipOf('HEAD'), repo.status], ['review', tipOf('feature'), '']);

    repo.commit({ mine: 'mine' });
    publish('main');
    const { stderr } = repo.run('git sw pr:7');
    assert.ok(repo.has('mine'));
    repo.run(adviceIn(stderr, 'git sw -C'));
    assert.is(tipOf('HEAD'), tipOf('main'));
    shows(repo.exits(1, 'git sw mr:7').stderr, 'Could not fetch merge request 7');
    lacks(repo.out('git for-each-ref'), /gitsw|mr-7/);
  },
);

scenario('nothing runs unasked on a pull request, whatever is trusted', (repo) => {
  repo.commit({ '.gitswrc': { watch: [{ files: ['theirs'], run: 'touch ../ran' }] } });
  repo.run(`${WITH_ORIGIN}; gitsw trust --yes; git switch -qc stranger`);
  repo.commit({ theirs: 'x' });
  repo.run('git push -q origin HEAD:refs/merge-requests/3/head; GITSW=0 git switch -q main');
  shows(repo.run('git sw mr:3 --yes').stderr, 'Not run: touch ../ran');
  repo.run('GITSW=0 git switch -q main; git switch mr-3');
  assert.is(repo.has('../ran'), false);
  repo.run('git sw main');
  assert.ok(repo.has('../ran'));
});

run();
