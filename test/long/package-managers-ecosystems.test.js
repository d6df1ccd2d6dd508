// Composer, Bundler, uv, Poetry, Pipenv and Deno, run for real.
import { reasonOf } from '../support/javascript-managers.js';
import { BUNDLER, COMPOSER, PIPENV, POETRY, UV, gem, wheel } from '../support/other-ecosystems.js';
import { publish, startRegistry } from '../support/registry.js';
import { adviceIn, assert, lacks, plainRepo, run, scenario, shows } from '../support/scenario.js';
import { isInstalled } from '../support/tools.js';

function test({ program, env }, sentence, body) {
  if (!isInstalled(program, `${program}: ${sentence}`)) return;
  const withEnvironment = (repo) => {
    Object.assign(repo.sandbox.env, env?.(repo.sandbox.root));
    repo.commit({ '.gitignore': 'vendor\nlibraries\n.venv\n.bundle\nnode_modules\n__pycache__\n' });
    return body(repo);
  };
  scenario(`${program}: ${sentence}`, withEnvironment, plainRepo);
}

for (const manager of [COMPOSER, BUNDLER, UV, POETRY, PIPENV]) {
  test(manager, 'a project in a subfolder is judged by what is installed', (repo) => {
    repo.run('mkdir api');
    const project = repo.at('api');
    manager.lock(project, '2.0');
    repo.commit();
    repo.run('git branch -f feature');
    manager.lock(project, '1.0');
    repo.commit();
    repo.run('rm -f ~/gems/specifications/thing-2.0.gemspec');

    // gitsw has never seen this project before.
    repo.run('git switch -q feature');
    const name = manager === COMPOSER ? 'test/thing' : 'thing';
    assert.is(reasonOf(repo), `1 updated (${name} 1.0 → 2.0)`);
    repo.run('git switch -q main');
    assert.is(reasonOf(repo), 'fresh');
    repo.run('git switch -q feature');
    const advice = adviceIn(repo.exits(1, 'gitsw deps --check').stdout, '\\(cd');
    assert.is(advice, `(cd api && ${manager.install})`);
    repo.run(advice);
    assert.equal([project.out(manager.shows), reasonOf(repo)], ['2.0', 'fresh']);

    // At the top of a new clone, nothing installed is stale.
    project.run(`${manager.wipe}; git init -q; cp ../.gitignore .; git add -A; git commit -qm top`);
    assert.match(reasonOf(project), /^(1 added|not installed)/);
    lacks(project.run('gitsw deps').stderr, 'not reported again');
    assert.equal([project.out(manager.shows), project.status], ['2.0', '']);
  });
}

test(COMPOSER, 'vendor-dir is followed', (repo) => {
  COMPOSER.lock(repo, '1.0', { 'vendor-dir': 'libraries' });
  repo.commit();
  assert.is(reasonOf(repo), 'fresh');
  repo.run('rm -r libraries');
  assert.is(reasonOf(repo), '1 added (test/thing 1.0)');
});

test(COMPOSER, 'a removed package and an autoloader that is behind are noticed', (repo) => {
  const mend = (reason) => {
    assert.is(reasonOf(repo), reason);
    lacks(repo.run('gitsw deps').stderr, 'not reported again');
  };
  COMPOSER.lock(repo, '1.0');
  repo.commit({ 'lib/helpers.php': '' });
  assert.is(reasonOf(repo), 'fresh');
  repo.run('rm vendor/test/thing');
  mend('1 added (test/thing 1.0)');
  repo.run('rm vendor/autoload.php');
  mend('the autoloader is missing');
  repo.write('composer.json', {
    ...JSON.parse(repo.read('composer.json')),
    autoload: { 'psr-4': { 'App\\Web\\': ['./lib/', ''] } },
    'autoload-dev': { files: ['lib/helpers.php'] },
  });
  mend('the autoloader lacks App\\Web\\; the autoloader lacks lib/helpers.php');
});

test(BUNDLER, 'a gem from git goes by its commit, and a name may hold digits', (repo) => {
  const source = repo.at('../tool.git');
  const spec = "Gem::Specification.new('tool', '1.0') { |s| s.summary = 'x'; s.authors = ['x'] }";
  repo.run('git init -q ../tool.git');
  source.commit({ 'tool.gemspec': spec });
  gem(repo, 'thing-2fa-rails', '1.0.rc1');
  repo.write('Gemfile', `gem 'tool', git: '${source.path}'\ngem 'thing-2fa-rails', '1.0.rc1'\n`);
  repo.run('bundle install');
  repo.commit();
  assert.is(reasonOf(repo), 'fresh');
  source.commit();
  const [before, after] = source.out('git rev-parse HEAD~ HEAD').split('\n');
  repo.write('Gemfile.lock', repo.read('Gemfile.lock').replace(before, after));
  assert.is(reasonOf(repo), '1 added (tool 1.0)');
});

test(BUNDLER, "a Mac's lock file is installed, and left as it was", (repo) => {
  BUNDLER.lock(repo, '1.0');
  const lock = repo
    .read('Gemfile.lock')
    .replace(/PLATFORMS\n( .*\n)+/, 'PLATFORMS\n  arm64-darwin-23\n');
  repo.commit({ 'Gemfile.lock': lock });
  shows(repo.run(`${BUNDLER.wipe}; gitsw deps`).stderr, 'adapted Gemfile.lock', 'done: Installed');
  assert.equal([repo.status, reasonOf(repo)], ['', 'fresh']);
});

test(BUNDLER, 'its path and the groups that are left out are followed', (repo) => {
  gem(repo, 'server', '1.0');
  gem(repo, 'java_only', '1.0');
  repo.run(
    'bundle config set --local path vendor/bundle; bundle config set --local without production',
  );
  BUNDLER.lock(
    repo,
    '1.0',
    "group :production do\n  gem 'server'\nend\ngem 'java_only', platforms: [:jruby]\n",
  );
  repo.commit();
  assert.is(reasonOf(repo), 'fresh');
  repo.run('bundle config unset --local without');
  assert.is(reasonOf(repo), '1 added (server 1.0)');
  repo.run('bundle install --local');
  assert.is(reasonOf(repo), 'fresh');
});

test(BUNDLER, 'an example whose gems were never installed is passed over', (repo) => {
  repo.run('mkdir example');
  BUNDLER.lock(repo.at('example'), '1.0');
  repo.commit();
  repo.run(BUNDLER.wipe);
  assert.is(reasonOf(repo), 'never installed');
});

test(UV, 'extras and tools that the user installed are kept, and kept up to date', (repo) => {
  const lock = (version) => {
    wheel(repo, 'charts', version);
    wheel(repo, 'unused', version);
    UV.lock(
      repo,
      version,
      `[project.optional-dependencies]\nplots = ["charts==${version}"]\nmore = ["unused"]\n`,
    );
    repo.commit();
  };
  lock('2.0');
  repo.run('git branch -f feature');
  lock('1.0');
  repo.run(`uv sync --extra plots; uv pip install '${wheel(repo, 'mine', '1.0')}'`);
  assert.is(reasonOf(repo), 'fresh');
  shows(
    repo.run('git switch -q feature; gitsw deps').stderr,
    '2 updated',
    '--inexact --extra=plots\n',
  );
  const versions = repo.out('for name in thing charts mine; do .venv/bin/python -m $name; done');
  assert.is(versions, '2.0\n2.0\n1.0');
});

for (const [what, always] of [
  ['only they name', ''],
  ['the project always needs', '"engine", '],
]) {
  test(
    UV,
    `the one of two conflicting extras that is in use stays, for a package that ${what}`,
    (repo) => {
      const lock = (minor) => {
        for (const major of [1, 2]) wheel(repo, 'engine', `${major}.${minor}`);
        const extras = `cpu = ["engine==1.${minor}"]\ngpu = ["engine==2.${minor}"]`;
        const conflicts = '[tool.uv]\nconflicts = [[{ extra = "cpu" }, { extra = "gpu" }]]';
        UV.lock(repo, '1.0', `[project.optional-dependencies]\n${extras}\n${conflicts}\n`);
        repo.write(
          'pyproject.toml',
          repo.read('pyproject.toml').replace('["thing', `[${always}"thing`),
        );
        repo.run('uv sync --extra cpu');
        repo.commit();
      };
      lock(1);
      repo.run('git branch -f feature');
      lock(0);
      // gitsw has never seen this project before.
      shows(repo.run('gitsw feature --yes').stderr, 'engine 1.0 → 1.1', '--extra=cpu\n');
      assert.equal([repo.out('.venv/bin/python -m engine'), reasonOf(repo)], ['1.1', 'fresh']);
    },
  );
}

test(UV, 'an extra that is in use gains a package', (repo) => {
  const lock = (names) => {
    for (const name of names) wheel(repo, name, '1.0');
    UV.lock(repo, '1.0', `[project.optional-dependencies]\nplots = ${JSON.stringify(names)}\n`);
    repo.run('uv sync --extra plots');
    repo.commit();
  };
  lock(['charts', 'more']);
  repo.run('git branch -f feature');
  lock(['charts']);
  shows(repo.run('gitsw feature').stderr, '1 added (more 1.0)', '--extra=plots');
});

test(UV, 'a lock file in a newer format is not judged by its hash alone', (repo) => {
  UV.lock(repo, '1.0');
  // A lock file with the very same time as the install counts as the one that was installed.
  repo.run('sleep 0.1');
  repo.commit({ 'uv.lock': repo.read('uv.lock').replace('version = 1\n', 'version = 99\n') });
  shows(reasonOf(repo), 'its format, 99,');
  repo.run('rm -r .venv/lib/*/site-packages/thing*');
  assert.is(reasonOf(repo), '1 added (thing 1.0)');
});

test(UV, 'a member that moves, and what a member in use needs, are noticed', (repo) => {
  const project = (name, more) => `[project]\nname = "${name}"\nversion = "1"\n${more}\n`;
  const backend = '[build-system]\nrequires = ["uv_build"]\nbuild-backend = "uv_build"';
  wheel(repo, 'charts', '1.0');
  repo.write('parts/old/pyproject.toml', project('library', backend));
  repo.write('parts/old/src/library/__init__.py', '');
  repo.write('parts/script/pyproject.toml', project('script', 'dependencies = ["charts"]'));
  UV.lock(repo, '1.0', '[tool.uv.workspace]\nmembers = ["parts/*"]\n');
  repo.run('uv sync --all-packages');
  repo.commit();
  assert.is(reasonOf(repo), 'fresh');
  wheel(repo, 'charts', '2.0');
  repo.run('git mv parts/old parts/new; uv lock --upgrade');
  shows(repo.run('gitsw deps').stderr, '2 updated (library 1, charts 1.0 → 2.0)', '--all-packages');
  assert.is(repo.out('.venv/bin/python -c "import library, charts"'), '2.0');
});

test(UV, 'UV_PROJECT_ENVIRONMENT is followed', (repo) => {
  repo.sandbox.env.UV_PROJECT_ENVIRONMENT = repo.file('../environment');
  UV.lock(repo, '1.0');
  repo.commit();
  assert.is(reasonOf(repo), 'fresh');
  assert.is(reasonOf(repo, { UV_PROJECT_ENVIRONMENT: '' }), 'not installed');
});

test(POETRY, 'an extra that is in use outlasts an install', (repo) => {
  const charts = `charts = { path = "${wheel(repo, 'charts', '1.0')}", optional = true }`;
  repo.write('poetry.toml', '[virtualenvs]\nin-project = true\n');
  POETRY.lock(repo, '1.0', `${charts}\n[tool.poetry.extras]\nplots = ["charts"]\n`);
  repo.commit();
  repo.run('poetry install --extras plots; rm -r .venv/lib/*/site-packages/thing*');
  shows(repo.run('gitsw deps').stderr, '1 added (thing 1.0)', 'poetry install --extras=plots');
  assert.is(repo.out('.venv/bin/python -m charts'), '1.0');
});

test(
  { program: 'deno' },
  'imports are judged only where they go into a node_modules',
  async (repo) => {
    await startRegistry(repo);
    const lock = (version, config) => {
      publish(repo, 'dep', version);
      repo.write('deno.json', { imports: { dep: `npm:dep@${version}` }, ...config });
      repo.run('deno install');
      repo.commit();
    };
    lock('1.0.0');
    repo.run('rm -rf ~/.cache/deno');
    assert.equal(
      [reasonOf(repo), repo.out(`deno eval "import v from 'dep'; console.log(v)"`)],
      ['fresh', '1.0.0'],
    );
    lock('1.0.0', { nodeModulesDir: 'manual' });
    lock('2.0.0', { nodeModulesDir: 'manual' });
    repo.run('git checkout -q HEAD~');
    assert.is(reasonOf(repo), '1 updated (dep 2.0.0 → 1.0.0)');
    repo.run('gitsw deps');
    assert.is(repo.out(`node -p "require('dep')"`), '1.0.0');
  },
);

run();
