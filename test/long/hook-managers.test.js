import fs from 'node:fs';
import { filesUnder, fingerprint } from '../support/fingerprint.js';
import { PACKAGE } from '../support/sandbox.js';
import { runsOfGitsw } from '../support/hook-runs.js';
import { adviceIn, assert, plainRepo, run, scenario, shows } from '../support/scenario.js';
import { provide, tool } from '../support/tools.js';

const THEIRS = 'echo "$1 $2 $3" >> ../calls; exit ${EXIT:-0}';
const lefthookProgram = () =>
  tool(`${fs.readdirSync(tool('')).find((name) => name.startsWith('lefthook-'))}/bin/lefthook`);

/** Each commits its config, and has a command that installs its hooks. */
const OWNERS = {
  'husky 9': {
    configure(repo) {
      provide(repo, 'husky', `${PACKAGE}/node_modules/husky/bin.js`);
      repo.write('.husky/post-checkout', `${THEIRS}\n`);
    },
    activate: 'husky',
  },
  'husky 8': {
    configure(repo) {
      provide(repo, 'husky', tool('husky8/lib/bin.js'));
      repo.write(
        '.husky/post-checkout',
        `#!/usr/bin/env sh\n. "$(dirname -- "$0")/_/husky.sh"\n${THEIRS}\n`,
        0o755,
      );
    },
    activate: 'husky install',
    // Its hooks are the team's files, which only an install that was asked for may change.
    afterwards: 'gitsw install',
  },
  lefthook: {
    configure(repo) {
      provide(repo, 'lefthook', lefthookProgram());
      repo.write(
        'lefthook.yml',
        `post-checkout:\n  commands:\n    theirs:\n      run: 'sh -c ''${THEIRS}'' sh {1} {2} {3}'\n`,
      );
    },
    activate: 'lefthook install',
  },
  'simple-git-hooks': {
    configure(repo) {
      provide(repo, 'simple-git-hooks', tool('simple-git-hooks/cli.js'));
      repo.write('package.json', {
        scripts: { prepare: 'simple-git-hooks && gitsw install' },
        'simple-git-hooks': { 'post-checkout': THEIRS },
      });
    },
    activate: 'simple-git-hooks',
    afterwards: 'npm run prepare',
  },
  'pre-commit': {
    configure(repo) {
      repo.write(
        'theirs',
        `#!/bin/sh\nset -- $PRE_COMMIT_FROM_REF $PRE_COMMIT_TO_REF $PRE_COMMIT_CHECKOUT_TYPE\n${THEIRS}\n`,
        0o755,
      );
      repo.write(
        '.pre-commit-config.yaml',
        'repos:\n- repo: local\n  hooks:\n  - {id: theirs, name: theirs, entry: theirs, language: script, always_run: true, stages: [post-checkout]}\n',
      );
    },
    activate: 'pre-commit install -t post-checkout',
  },
};

const test = (name, body) => scenario(name, body, plainRepo);
const hookFiles = (repo) =>
  [
    ...filesUnder(repo.path),
    ...filesUnder(repo.file('.git')).filter((line) => /^(hooks|config|info\/exclude)/.test(line)),
  ].join('\n');

function configure(repo, owner) {
  owner.configure(repo);
  repo.run('git add -A; git commit -qm hooks; git branch -f feature');
}

function bothRunOnce(repo) {
  const head = repo.out('git rev-parse HEAD');
  repo.run('echo wip > notes; git sw feature; : > ../calls');
  const runs = runsOfGitsw(repo, 'git switch main && exit 9; test $? = 1', { EXIT: '1' });
  assert.equal(
    [runs, repo.read('notes'), repo.read('../calls')],
    [1, 'wip\n', `${head} ${head} 1\n`],
  );
  repo.run('rm notes; gitsw doctor');
}

for (const [name, owner] of Object.entries(OWNERS)) {
  const again = `${owner.activate}; ${owner.afterwards ?? ':'}`;

  test(`${name}, then gitsw: both run once, also after it has run again`, (repo) => {
    configure(repo, owner);
    repo.run(
      `${owner.activate}; gitsw install; git add -A; git commit -q --allow-empty -m lines; git branch -f feature`,
    );
    bothRunOnce(repo);
    repo.run(`echo wip > notes; git sw feature; ${again}`);
    shows(repo.run('git switch main').stderr, 'Restored stashed changes.');
    bothRunOnce(repo);
  });

  test(`gitsw, then ${name}: both run once`, (repo) => {
    configure(repo, owner);
    repo.run(
      `gitsw install; echo wip > notes; git sw feature; ${again}; git add -A; git commit -q --allow-empty -m lines; git branch -f main`,
    );
    shows(repo.run('git switch main').stderr, 'Restored stashed changes.');
    bothRunOnce(repo);
    repo.run('gitsw uninstall; : > ../calls; git switch feature; test -s ../calls');
    assert.is(repo.out('grep -rl gitsw .git/hooks .husky/_ 2>/dev/null || true'), '');
  });

  test(`${name}: uninstall leaves its files as they were`, (repo) => {
    configure(repo, owner);
    repo.run(owner.activate);
    const before = hookFiles(repo);
    repo.run('gitsw install; gitsw uninstall');
    assert.fixture(hookFiles(repo), before);
  });
}

test('husky 9: gitsw works on branches older than both, in a new worktree, and not with HUSKY=0', (repo) => {
  repo.run('git branch old');
  configure(repo, OWNERS['husky 9']);
  shows(
    repo.run('husky; gitsw install').stderr,
    'Commit these',
    '.husky/post-checkout .husky/post-merge',
  );
  repo.run('git add -A; git commit -qm lines; git sw old; echo wip > notes; git sw main; husky');
  assert.is(runsOfGitsw(repo, 'git switch feature; git switch main', { HUSKY: '0' }), 0);
  shows(repo.run('git switch old').stderr, 'Restored stashed changes.');
  repo.run('git worktree add -q ../other -b topic main');
  shows(
    repo.at('../other').run('echo wip > notes; git sw feature; git switch topic').stderr,
    'Restored stashed changes.',
  );
});

test('husky 9: the committed lines do nothing for a teammate without gitsw', (repo) => {
  configure(repo, OWNERS['husky 9']);
  repo.run('husky; gitsw install; git add -A; git commit -qm lines; git clone -q . ../teammate');
  assert.is(
    repo
      .at('../teammate')
      .run(
        'husky >/dev/null; git switch -qc topic; git commit -q --amend -m again; git merge -q --no-edit origin/main',
      ).all,
    '',
  );
});

test('husky 9: package.json may be in a subfolder', (repo) => {
  provide(repo, 'husky', `${PACKAGE}/node_modules/husky/bin.js`);
  repo.commit({ 'web/package.json': { scripts: { prepare: 'cd .. && husky web/.husky' } } });
  repo
    .at('web')
    .run(
      'git branch -f feature; npm run prepare; gitsw install --local; echo wip > notes; git sw feature; npm run prepare; git switch main; rm notes',
    );
  assert.is(repo.status, '');
});

test('husky 9, new to a repository that has gitsw, is joined by the next git sw', (repo) => {
  repo.run('gitsw install');
  configure(repo, OWNERS['husky 9']);
  repo.run('husky');
  repo.exits(1, 'gitsw doctor');
  bothRunOnce(repo);
});

test('simple-git-hooks: install says how to keep the hooks from being erased', (repo) => {
  repo.commit({ 'package.json': { 'simple-git-hooks': {} } });
  shows(
    repo.run('gitsw install').stderr,
    'warning: simple-git-hooks erases',
    '"prepare": "simple-git-hooks && gitsw install"',
  );
});

function lfsRoundTrip(repo) {
  repo.run(
    'git lfs track "*.bin"; echo one > big.bin; git add -A; git commit -qm big; git branch -f feature; echo two > big.bin; git add big.bin; echo three > big.bin; echo new > new.bin',
  );
  const before = fingerprint(repo);
  assert.is(repo.out('git sw feature; cat big.bin; git status -s'), 'one');
  const runs = runsOfGitsw(repo, 'git switch main', { GIT_TRACE: repo.file('../trace') });
  assert.equal([runs, repo.read('../trace').match(/exec: git-lfs post-checkout/g).length], [1, 1]);
  assert.fixture(fingerprint(repo), before);
}

test('git-lfs, then gitsw: both run once, and git lfs install still succeeds', (repo) => {
  repo.run('git lfs install');
  const before = hookFiles(repo);
  repo.run('gitsw install; gitsw uninstall');
  assert.fixture(hookFiles(repo), before);
  repo.run('gitsw install; git lfs install; gitsw doctor');
  lfsRoundTrip(repo);
});

test('gitsw, then git-lfs: doctor gives the fix', (repo) => {
  repo.exits(2, 'gitsw install; git lfs install');
  repo.run(adviceIn(repo.exits(1, 'gitsw doctor').stdout, 'git lfs').replace('npx ', ''));
  lfsRoundTrip(repo);
  repo.run('gitsw doctor');
});

run();
