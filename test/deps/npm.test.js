import { projectWith, testManager, testOccasions } from '../support/projects.js';
import { assert, lacks, run, scenario, shows } from '../support/scenario.js';
import { KEYS, inTerminal } from '../support/terminal.js';

const NPM = {
  name: 'npm',
  lockFile: 'package-lock.json',
  add: 'npm install',
  install: 'npm install --no-save',
};
const test = (name, body) => scenario(name, body, () => projectWith(NPM));

testManager(NPM);
testOccasions(NPM);

test('npm-shrinkwrap.json counts, and --package-lock-only is no install', (repo) => {
  repo.run(
    'git switch -q feature; git mv package-lock.json npm-shrinkwrap.json; npm install --package-lock-only',
  );
  shows(repo.exits(1, 'gitsw deps --check').stdout, 'npm-shrinkwrap.json: ');
});

test("an install has none of git's hook variables, and neither fires nor erases the hooks", (repo) => {
  const prepare = [
    'env | grep -E "^GIT_(DIR|INDEX_FILE|PREFIX)=" > ../leaked',
    'git checkout -q --detach',
    'git checkout -q -',
    'echo prepared',
    'rm ../repo/.git/hooks/post-*',
  ].join('; ');
  repo.run('git worktree add -q ../other -b topic; git config gitsw.install always');
  const other = repo.at('../other');
  other.run('GITSW=0 git switch -q feature');
  other.commit({
    'package.json': { ...JSON.parse(other.read('package.json')), scripts: { prepare } },
  });
  const { stderr } = other.run('GITSW=0 git switch -q topic; git switch feature');
  shows(stderr, 'Running npm install', /^prepared$/m, 'done: Installed');
  assert.equal([stderr.match(/Running/g).length, repo.read('../leaked')], [1, '']);
  repo.run('gitsw doctor');
});

test('on a pull request, Enter declines the install, whatever is configured', async (repo) => {
  repo.run('git config gitsw.install always; git config branch.feature.merge refs/pull/7/head');
  const terminal = inTerminal(repo, 'git sw feature');
  await terminal.answer(`Run ${NPM.install}?`, KEYS.enter);
  assert.is(await terminal.exitCode(), 0);
  lacks(terminal.text, 'Running');
  repo.exits(1, 'gitsw deps --check');
  repo.run('git config gitsw.install ask; git sw main');
  lacks(repo.run('git sw feature --yes').stderr, 'Running');
  repo.exits(1, 'gitsw deps --check');
});

run();
