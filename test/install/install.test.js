import fs from 'node:fs';
import path from 'node:path';
import { filesUnder } from '../support/fingerprint.js';
import { claimGitVersion } from '../support/gits.js';
import { BIN, PACKAGE } from '../support/sandbox.js';
import { adviceIn, assert, lacks, plainRepo, run, scenario, shows } from '../support/scenario.js';

const test = (name, body) => scenario(name, body, plainRepo);
const setup = (repo) =>
  filesUnder(repo.file('.git'))
    .filter((line) => /^(hooks|config|info|gitsw(?!-store))/.test(line))
    .join('\n');
const WITHOUT_CONFIG_HOOKS = '2.53.0';
const LOG = 'echo "$(basename "$0") $*" >> ../calls';

function stashesAndRestores(repo) {
  repo.run(
    'echo wip >> app.js; git sw feature; git switch main; grep -q wip app.js; git checkout -q app.js',
  );
}

test('install is safe to repeat, changes no tracked file, and uninstall puts back every byte', (repo) => {
  repo.run(
    'rm -r .git/hooks; printf "[alias]\\n  # none yet\\n[user]\\n  name = x" >> .git/config',
  );
  const before = setup(repo);
  repo.run('gitsw install');
  const installed = setup(repo);
  repo.run('gitsw install');
  assert.equal([setup(repo), repo.status], [installed, '']);
  shows(repo.run('echo wip >> app.js; git sw feature; git sw uninstall').stderr, 'Kept 1 stash');
  assert.fixture(setup(repo), before);
  assert.equal(repo.stashes, ['git-switch: main']);
  assert.is(repo.out('gitsw install; git switch -q main; git status -s'), ' M app.js');
});

const HOOKS = {
  'a shell hook that ends in exec': (repo, file) =>
    repo.write(
      file,
      `#!/usr/bin/env bash\nset -euo pipefail\n${LOG}\ncat >> ../input\nexec sh -c 'exit $EXIT'\n`,
      0o750,
    ),
  'a hook with no shebang': (repo, file) =>
    repo.write(file, `${LOG}; cat >> ../input; exit $EXIT`, 0o755),
  'a Node hook with a helper beside it': (repo, file) => {
    repo.write('.git/hooks/helper.cjs', "module.exports = require('fs')");
    const log =
      "fs.appendFileSync('../calls', [require('path').basename(__filename), ...process.argv.slice(2)].join(' ') + '\\n')";
    repo.write(
      file,
      `#!/usr/bin/env node\nconst fs = require('./helper.cjs');\n${log};\nfs.appendFileSync('../input', fs.readFileSync(0));\nprocess.exit(+process.env.EXIT)`,
      0o755,
    );
  },
  'a symlink to a tracked script': (repo, file) => {
    repo.write('hook.sh', `#!/bin/sh\n${LOG}; cat >> ../input; exit $EXIT\n`, 0o755);
    repo.run(
      `git add .; git commit -q --allow-empty -m hook; git branch -f feature; ln -s ../../hook.sh ${file}`,
    );
  },
};
for (const [name, write] of Object.entries(HOOKS)) {
  test(`${name} still runs once, with its arguments, input and exit code`, (repo) => {
    for (const hook of ['post-checkout', 'post-rewrite']) write(repo, `.git/hooks/${hook}`);
    const [before, head] = [setup(repo), repo.out('git rev-parse HEAD')];
    repo.sandbox.env.EXIT = '0';
    repo.run('gitsw install; gitsw install; gitsw doctor; echo wip >> app.js; git sw feature');
    assert.is(
      repo.exits(1, 'git switch main', { EXIT: '1' }).stderr.match(/Restored stashed changes/g)
        .length,
      1,
    );
    repo.run('git commit -q --amend --allow-empty -m again');
    assert.is(
      repo.read('../calls'),
      `post-checkout ${head} ${head} 1\n`.repeat(2) + 'post-rewrite amend\n',
    );
    assert.is(repo.read('../input'), `${head} ${repo.out('git rev-parse HEAD')}\n`);
    repo.run('gitsw uninstall');
    assert.fixture(setup(repo), before);
    assert.is(repo.status, ' M app.js');
  });
}

test('a hook that is not executable stays dormant', (repo) => {
  repo.write('.git/hooks/post-checkout', `#!/bin/sh\n${LOG}\n`, 0o644);
  const before = setup(repo);
  repo.run('gitsw install');
  stashesAndRestores(repo);
  repo.run('gitsw uninstall');
  assert.equal([repo.has('../calls'), setup(repo)], [false, before]);
});

test('a hook that is written over is joined again by the next git sw', (repo) => {
  repo.run('gitsw install');
  repo.write('.git/hooks/post-checkout', `#!/bin/sh\n${LOG}\n`);
  stashesAndRestores(repo);
  assert.is(
    repo.out('gitsw uninstall; cat .git/hooks/post-checkout; wc -l < ../calls'),
    `#!/bin/sh\n${LOG}\n3`,
  );
});

test('a local core.hooksPath is followed, and the work tree stays clean', (repo) => {
  repo.run('git config core.hooksPath .githooks');
  const before = setup(repo);
  repo.run('gitsw install');
  assert.is(repo.status, '');
  stashesAndRestores(repo);
  repo.run('gitsw uninstall');
  assert.equal([setup(repo), repo.has('.githooks')], [before, false]);
});

test('a tracked hook is not edited, and the lines that are printed for it work', (repo) => {
  claimGitVersion(repo, WITHOUT_CONFIG_HOOKS);
  repo.write('.githooks/post-checkout', '#!/bin/sh\n', 0o755);
  repo.run('git add .; git commit -qm hooks; git config core.hooksPath .githooks');
  const { stderr } = repo.exits(1, 'gitsw install');
  lacks(stderr, 'done:');
  assert.is(repo.status, '');
  repo.commit({ '.githooks/post-checkout': `#!/bin/sh\n${stderr.slice(stderr.indexOf('# >>>'))}` });
  repo.run('git branch -f feature; gitsw install; gitsw doctor');
  stashesAndRestores(repo);
  assert.is(repo.out('gitsw uninstall; git status -s'), '');
});

test('a global core.hooksPath is written to only when asked', (repo) => {
  claimGitVersion(repo, WITHOUT_CONFIG_HOOKS);
  repo.run('mkdir ~/hooks; git config --global core.hooksPath "~/hooks"');
  const { stderr } = repo.exits(1, 'gitsw install');
  assert.is(repo.out('git sw feature; git sw main; ls ~/hooks'), '');
  repo.run(adviceIn(stderr, 'gitsw install'));
  stashesAndRestores(repo);
  assert.is(repo.run('git clone -q . ../other; git -C ../other switch -q feature').stderr, '');
  assert.is(
    repo.out(
      'gitsw uninstall; test -f ~/hooks/post-checkout; gitsw uninstall --global-hooks; ls ~/hooks',
    ),
    '',
  );
});

test('hooks that are turned off are reported, with the way to turn them on', (repo) => {
  const { stderr } = repo.exits(1, 'git config --global core.hooksPath /dev/null; gitsw install');
  repo.run(adviceIn(stderr, 'git config'));
  stashesAndRestores(repo);
});

test("the repository's own sw alias is kept without --force, and comes back", (repo) => {
  shows(
    repo.run('git config alias.sw switch; gitsw install').stderr,
    "warning: This repository has its own 'sw' alias",
  );
  assert.is(repo.out('git config alias.sw'), 'switch');
  repo.run('gitsw install --force; git sw -r; git config other.key 1; gitsw uninstall');
  assert.is(repo.out('git config alias.sw'), 'switch');
});

test('a global sw alias is shadowed, and the user is told', (repo) => {
  shows(
    repo.run('git config --global alias.sw switch; gitsw install; git sw -r').stderr,
    'instead of your global alias (switch)',
  );
});

test('git sw help is the help, and git sw --help points to it', (repo) => {
  repo.run('gitsw install');
  shows(repo.run('git sw --help').all, /^.{0,60}type "git sw help"/);
  assert.is(repo.out('git sw help'), repo.out('gitsw -h'));
  assert.is(repo.out('git sw help stash pop'), repo.out('gitsw stash -h'));
  shows(repo.exits(2, 'git sw help stahs').stderr, "Did you mean 'stash'?");
  repo.run('git branch help; git sw help');
  assert.is(repo.branch, 'help');
});

test('nothing in a .husky that the project ignores is offered for a commit', (repo) => {
  repo.commit({ '.gitignore': '/.husky/\n' });
  repo.run(`git branch -f feature; node '${PACKAGE}/node_modules/husky/bin.js'`);
  lacks(repo.run('gitsw install').stderr, 'Commit these');
  stashesAndRestores(repo);
  repo.write('.husky/post-merge', 'true\n');
  repo.run('git add -f .husky/post-merge; git commit -qm tracked');
  shows(repo.run('gitsw install').stderr, /Commit these.*: .husky.post-merge$/m);
});

test('as a lifecycle script it is quiet, and succeeds with no repository or no git', (repo) => {
  const env = { npm_lifecycle_event: 'prepare' };
  assert.is(repo.run('gitsw install; git sw -r >/dev/null', env).all, '');
  assert.is(repo.at('..').run('gitsw install', env).all, '');
  assert.is(repo.run(`PATH=/absent '${process.execPath}' '${BIN}' install`, env).all, '');
});

test('a newer package upgrades the runtime, and an older one does not downgrade it', (repo) => {
  const [current, newer] = [repo.out('gitsw --version'), repo.file('../newer')];
  fs.cpSync(path.dirname(BIN), newer, { recursive: true });
  repo.write(
    '../newer/cli.cjs',
    repo.read('../newer/cli.cjs').replaceAll(current.slice('gitsw '.length), '10.0.0'),
  );
  repo.run('gitsw install');
  shows(repo.exits(1, '../newer/gitsw.cjs doctor').stdout, 'older than this gitsw 10.0.0');
  assert.is(repo.out('../newer/gitsw.cjs install; git sw --version'), 'gitsw 10.0.0');
  shows(repo.run('gitsw install').stderr, 'has the newer gitsw 10.0.0');
  assert.is(repo.out('git sw --version'), 'gitsw 10.0.0');
});

test('a git that is too old is refused', (repo) => {
  claimGitVersion(repo, '2.38.1');
  shows(repo.exits(1, 'gitsw install').stderr, 'needs git 2.39 or later, and this is git 2.38.1');
  assert.not(repo.has('.git/gitsw'));
});

run();
