import { assert, lacks, run, scenario, shows } from '../support/scenario.js';
import { KEYS, inTerminal } from '../support/terminal.js';

const lockOf = (version) => ({ packages: { 'node_modules/a': { version } } });
const verdicts = (repo) => JSON.parse(repo.attempt('gitsw deps --check --json').stdout).map(({ lockFile, manager, state }) => `${lockFile} ${manager} ${state}`);

/** A stand-in that logs its call, for what does not depend on how a manager installs. */
function standIn(repo, name, script = '') {
  repo.write(`../bin/${name}`, `#!/bin/sh\necho "$(basename "$PWD") ${name} $*" >> '${repo.file('../calls')}'\n${script}\n`, 0o755);
}

scenario('one question covers all lock files, but not ignored or never installed ones', async (repo) => {
  standIn(repo, 'npm');
  const folders = ['.', 'web app', 'examples/demo', 'legacy'];
  repo.commit({ ...Object.fromEntries(folders.map((folder) => [`${folder}/package-lock.json`, lockOf('1.0.0')])), '.gitswrc': { ignoreLockfiles: 'legacy' } });
  repo.run('mkdir "web app/node_modules" legacy/node_modules; git branch topic');
  assert.equal(verdicts(repo), ['package-lock.json npm stale', 'web app/package-lock.json npm stale', 'examples/demo/package-lock.json npm never installed']);
  const terminal = inTerminal(repo, 'git sw topic');
  terminal.type('n\r');
  await terminal.answer("Run npm install --no-save and (cd 'web app' && npm install --no-save)?", KEYS.enter);
  assert.is(await terminal.exitCode(), 0);
  assert.is(repo.read('../calls'), 'repo npm install --no-save\nweb app npm install --no-save\n');
});

scenario('a mismatch that survives an install does not nag, until the lock file changes', (repo) => {
  standIn(repo, 'npm');
  repo.commit({ 'package-lock.json': lockOf('1.0.0') });
  assert.is(repo.out('gitsw deps; gitsw deps --check'), '');
  repo.write('package-lock.json', lockOf('2.0.0'));
  repo.exits(1, 'gitsw deps --check');
});

scenario('among several lock files, packageManager decides, then what is installed', (repo) => {
  repo.commit({ 'package-lock.json': lockOf('1.0.0'), 'yarn.lock': '', 'pnpm-lock.yaml': '', 'package.json': {} });
  repo.write('node_modules/.yarn-integrity', '{}');
  shows(verdicts(repo).join(), /^yarn.lock yarn \w+$/);
  repo.write('package.json', { packageManager: 'pnpm@10.0.0' });
  shows(verdicts(repo).join(), /^pnpm-lock.yaml pnpm \w+$/);
});

scenario('--no-install, install: never and install: warn hold back', async (repo) => {
  repo.commit({ 'package-lock.json': lockOf('1.0.0') });
  lacks(repo.run('git branch topic; git sw topic --no-install; git -c gitsw.install=never switch main').stderr, 'package-lock');
  const terminal = inTerminal(repo, 'git -c gitsw.install=warn sw topic');
  assert.is(await terminal.exitCode(), 0);
  shows(terminal.text, 'warning: package-lock.json: 1 added (a 1.0.0). Run: npm install --no-save');
});

scenario('a lock file that the install rewrites is put back', (repo) => {
  standIn(repo, 'npm', 'echo rewritten > package-lock.json');
  repo.commit({ 'package-lock.json': lockOf('1.0.0') });
  shows(repo.exits(1, 'gitsw deps').stderr, 'rewrote package-lock.json');
  assert.is(repo.status, '');
});

for (const [lockFile, command, marker] of [
  ['composer.lock', 'composer install', 'vendor/composer/installed.json'],
  ['Gemfile.lock', 'bundle install'],
  ['poetry.lock', 'poetry install'],
  ['uv.lock', 'uv sync --frozen', '.venv/pyvenv.cfg'],
  ['Pipfile.lock', 'pipenv sync --dev'],
]) {
  scenario(`${lockFile} is judged by its hash at the last known install`, (repo) => {
    standIn(repo, command.split(' ')[0]);
    repo.commit({ [lockFile]: 'one\n', '.gitignore': 'vendor\n.venv\n' });
    if (marker) repo.write(marker, '');
    repo.run('gitsw deps --check; git branch old');
    repo.commit({ [lockFile]: 'two\n' });
    shows(repo.exits(1, 'gitsw deps --check').stdout, `changed since the last install. Run: ${command}`);
    repo.run('gitsw deps; gitsw deps --check');
    assert.is(repo.read('../calls'), `repo ${command}\n`);
    shows(repo.run('git switch old').stderr, `Run: ${command}`);
  });
}

run();
