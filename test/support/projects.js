import { assert, lacks, plainRepo, scenario, shows } from './scenario.js';
import { KEYS, inTerminal } from './terminal.js';

/** Packs a package beside the repository. Returns how package.json names it. */
export function tarball(repo, name, version, fields = {}) {
  repo.write('../packages/package/package.json', { name, version, ...fields });
  repo.run(`cd ../packages; tar czf ${name}-${version}.tgz package`);
  return `file:${repo.file(`../packages/${name}-${version}.tgz`)}`;
}

const templates = new Map();
process.on('exit', () => templates.forEach((template) => template.destroy()));

/**
 * On main, alpha 1.0.0 is locked and installed. feature, two commits on, locks alpha 2.0.0 and beta.
 * Lock files name tarballs by absolute path, so each test gets the same folder, put back as it was.
 */
export function projectWith(manager) {
  if (!templates.has(manager)) {
    const repo = plainRepo();
    manager.setUp?.(repo);
    repo.write('.gitignore', 'node_modules\n.yarn\n.pnp.*\n');
    const lock = (dependencies) => {
      repo.write('package.json', { name: 'app', version: '1.0.0', private: true, dependencies });
      repo.run(manager.add);
      repo.commit();
    };
    lock({ alpha: tarball(repo, 'alpha', '1.0.0') });
    repo.run('git switch -qC feature');
    lock({ alpha: tarball(repo, 'alpha', '2.0.0'), beta: tarball(repo, 'beta', '1.0.0') });
    repo.commit({ 'later.txt': 'later' });
    repo.run(
      `git switch -q main; rm -rf node_modules; ${manager.install}; gitsw install; cp -Rp . ../pristine`,
    );
    templates.set(manager, repo);
  }
  const template = templates.get(manager);
  template.at('..').run('rm -rf repo other; cp -Rp pristine repo');
  return Object.assign(template.at('.'), { destroy: () => undefined });
}

function testsOf(manager) {
  const { name, lockFile } = manager;
  const test = (sentence, body) =>
    scenario(`${name}: ${sentence}`, body, () => projectWith(manager));
  const notices = (text) =>
    text.split('\n').filter((line) => line.includes(`${lockFile}: `)).length;
  return { test, notices };
}

/** What must hold for every JavaScript package manager, run for real. */
export function testManager(manager) {
  const { lockFile, install } = manager;
  const { test, notices } = testsOf(manager);

  test('after an install, going back asks again; after a no, going back is silent', async (repo) => {
    const answer = async (command, key) => {
      const terminal = inTerminal(repo, command);
      await terminal.answer(`Run ${install}?`, key);
      assert.is(await terminal.exitCode(), 0);
      return terminal.text;
    };
    shows(
      await answer('git switch feature', 'n'),
      `${lockFile}: 1 added, 1 updated (alpha 1.0.0 → 2.0.0)`,
    );
    repo.exits(1, 'gitsw deps --check');
    assert.is(notices(repo.run('git switch main').stderr), 0);
    shows(await answer('git sw feature', KEYS.enter), 'done: Installed');
    assert.equal([repo.status, repo.out('gitsw deps --check')], ['', '']);
    shows(await answer('git switch main', KEYS.enter), 'alpha 2.0.0 → 1.0.0');
    assert.equal([repo.status, repo.out('gitsw deps --check')], ['', '']);
  });

  test('an install made by hand is noticed', (repo) => {
    shows(repo.run('git switch feature').stderr, `Run: ${install}`);
    assert.is(repo.out(`${install} >&2; gitsw deps --check`), '');
    assert.is(notices(repo.run('git switch -c topic; git switch feature').stderr), 0);
  });

  test('a new worktree is stale until it has its own install', (repo) => {
    assert.is(notices(repo.run('git worktree add -q -b topic ../other').stderr), 1);
    assert.is(repo.at('../other').out('gitsw deps; gitsw deps --check; git status -s'), '');
  });

  test("what only another system's package needs is not missed, even in a second version", (repo) => {
    const foreign = tarball(repo, 'foreign', '1.0.0', {
      os: ['sunos'],
      dependencies: { alpha: tarball(repo, 'alpha', '3.0.0') },
    });
    repo.write('package.json', {
      ...JSON.parse(repo.read('package.json')),
      optionalDependencies: { foreign },
    });
    assert.is(repo.out(`${manager.add} >&2; gitsw deps --check || :`), '');
  });

  test('what an updated package needs in turn is counted', (repo) => {
    const use = (version, more) => {
      const inner = tarball(repo, 'inner', version, {
        dependencies: { innermost: tarball(repo, 'innermost', version), ...more },
      });
      repo.write('package.json', {
        name: 'app',
        version: '1.0.0',
        private: true,
        dependencies: { outer: tarball(repo, 'outer', version, { dependencies: { inner } }) },
      });
      repo.run(manager.add);
      repo.commit();
    };
    use('2.0.0', { extra: tarball(repo, 'extra', '1.0.0') });
    use('1.0.0');
    // bun leaves what it no longer needs.
    repo.run(`rm -rf node_modules .pnp.*; ${install}; git checkout HEAD~ -- .`);
    shows(repo.exits(1, 'gitsw deps --check').all, '1 added, 3 updated');
  });

  test('a project with no dependencies is not stale', (repo) => {
    repo.write('package.json', { name: 'app', version: '1.0.0', private: true });
    repo.run(`${manager.add}; rm -rf node_modules .pnp.*`);
    assert.is(repo.out('gitsw deps --check'), '');
  });

  test('a lock file with CRLF is judged the same, and one with conflict markers is not installed', (repo) => {
    const lock = repo.read(lockFile);
    repo.write(lockFile, lock.replaceAll('\n', '\r\n'));
    assert.is(repo.out('gitsw deps --check'), '');
    repo.write(lockFile, `${lock}<<<<<<< HEAD\n=======\n>>>>>>> feature\n`);
    const { stderr } = repo.exits(1, 'gitsw deps');
    shows(stderr, 'conflict markers');
    lacks(stderr, 'Running');
  });
}

/** What is the same whichever manager it is, so that one is enough. */
export function testOccasions(manager) {
  const { install } = manager;
  const { test, notices } = testsOf(manager);

  test('a failed install stays stale, and exits 1 from git sw and 0 from a hook', (repo) => {
    repo.write('../other/broken/' + install.split(' ')[0], '#!/bin/sh\nexit 7\n', 0o755);
    const env = { PATH: `${repo.file('../other/broken')}:${repo.sandbox.env.PATH}` };
    shows(repo.exits(1, 'git sw -y feature', env).stderr, 'failed with exit code 7');
    shows(
      repo.run('git switch main; git -c gitsw.install=always switch feature', env).stderr,
      'failed with exit code 7',
    );
    repo.exits(1, 'gitsw deps --check');
  });

  test('a pull, a merge and both kinds of rebase each give one notice', (repo) => {
    const diverge =
      'git commit -q --allow-empty -m own; echo own > own.txt; git add own.txt; git commit -qm own;';
    for (const command of [
      'git pull . feature',
      `${diverge} git merge --no-edit feature`,
      `${diverge} git rebase feature`,
      'git rebase feature',
      `${diverge} git pull --rebase . feature`,
    ]) {
      const start = repo.out('git rev-parse HEAD');
      assert.is(notices(repo.run(command).stderr), 1, command);
      repo.run(`git reset -q --hard ${start}`);
    }
  });

  test('nothing is asked or installed in mid-rebase or mid-bisect', async (repo) => {
    const terminal = inTerminal(
      repo,
      'git config gitsw.install always; git bisect start feature main && git bisect reset && ' +
        'git commit -q --allow-empty -m own && git rebase feature',
    );
    assert.is(await terminal.exitCode(), 0);
    lacks(terminal.text, 'Running');
  });

  test('a manager that is not on PATH is named, and not offered', async (repo) => {
    repo.run(`mkdir ../other; for tool in git sh; do ln -s "$(command -v $tool)" ../other; done`);
    const terminal = inTerminal(repo, 'git sw feature', { env: { PATH: repo.file('../other') } });
    assert.is(await terminal.exitCode(), 0);
    shows(terminal.text, `${install.split(' ')[0]} is not on PATH`);
  });
}
