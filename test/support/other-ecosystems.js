// Projects in PHP, Ruby and Python that need no registry. Each needs one package, thing.

const WHEEL = `
import sys, zipfile
name, version, needs = sys.argv[1:]
info = f'{name}-{version}.dist-info/'
with zipfile.ZipFile(f'{name}-{version}-py3-none-any.whl', 'w') as wheel:
    wheel.writestr(f'{name}.py', f'print("{version}")')
    requires = f'Requires-Dist: {needs}\\n' if needs else ''
    wheel.writestr(info + 'METADATA', f'Metadata-Version: 2.1\\nName: {name}\\nVersion: {version}\\n{requires}')
    wheel.writestr(info + 'WHEEL', 'Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any\\n')
    wheel.writestr(info + 'RECORD', ''.join(f'{file},,\\n' for file in wheel.namelist() + [info + 'RECORD']))
`;

/** Adds a wheel to an index that is a folder. Returns its path. */
export function wheel(repo, name, version, needs = '') {
  const folder = repo.at(`${repo.sandbox.root}/index/${name.replace('_', '-')}`);
  folder.write('../../wheel.py', WHEEL);
  folder.write('index.html', '');
  folder.run(`python3 ../../wheel.py ${name} ${version} '${needs}'`);
  folder.run('for file in *.whl; do echo "<a href=\\"$file\\">$file</a>"; done > index.html');
  return folder.file(`${name}-${version}-py3-none-any.whl`);
}

/** Builds a gem into the project's vendor/cache, from which Bundler installs. */
export function gem(project, name, version) {
  const folder = project.at(`${project.sandbox.root}/gem-source`);
  folder.write(`lib/${name}.rb`, `puts '${version}'\n`);
  const fields = `s.summary = 'x'; s.authors = ['x']; s.files = ['lib/${name}.rb']`;
  folder.write('spec', `Gem::Specification.new('${name}', '${version}') { |s| ${fields} }\n`);
  project.run('mkdir -p vendor/cache');
  folder.run(`gem build -q spec -o '${project.file(`vendor/cache/${name}-${version}.gem`)}'`);
}

/** `lock` locks a version of thing and installs it; `shows` prints the version that is loaded. */
export const COMPOSER = {
  program: 'composer',
  install: 'composer install',
  env: () => ({ COMPOSER_ALLOW_SUPERUSER: '1', COMPOSER_DISABLE_NETWORK: '1' }),
  lock(project, version, config = {}) {
    const source = project.at(`${project.sandbox.root}/thing-${version}`);
    source.write('composer.json', { name: 'test/thing', version, autoload: { files: ['a.php'] } });
    source.write('a.php', `<?php echo '${version}';`);
    project.write('composer.json', {
      require: { 'test/thing': version },
      repositories: [{ packagist: false }, { type: 'path', url: source.path }],
      config,
    });
    project.run('composer update -n --no-audit');
  },
  shows: 'php vendor/autoload.php',
  wipe: 'rm -rf vendor',
};

export const BUNDLER = {
  program: 'bundle',
  install: 'bundle install',
  env: (root) => ({ GEM_HOME: `${root}/home/gems`, BUNDLE_NO_PRUNE: 'true' }),
  lock(project, version, more = '') {
    gem(project, 'thing', version);
    project.write('Gemfile', `gem 'thing', '${version}'\n${more}`);
    project.run('bundle install --local');
  },
  shows: 'bundle exec ruby -e "require \'thing\'"',
  wipe: 'rm -rf ~/gems',
};

export const UV = {
  program: 'uv',
  install: 'uv sync --frozen --inexact',
  env: () => ({ UV_OFFLINE: '1', UV_PYTHON_DOWNLOADS: 'never' }),
  lock(project, version, more = '') {
    wheel(project, 'windows_only', '1.0');
    wheel(project, 'thing', version, 'windows_only; sys_platform == "win32"');
    const index = `[[tool.uv.index]]\nurl = "file://${project.sandbox.root}/index"\ndefault = true\n`;
    const own = `[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.8"\n`;
    project.write(
      'pyproject.toml',
      `${own}dependencies = ["thing==${version}"]\n${more}\n${index}`,
    );
    project.run('uv sync');
  },
  shows: '.venv/bin/python -m thing',
  wipe: 'rm -rf .venv',
};

export const POETRY = {
  program: 'poetry',
  install: 'poetry install',
  env: () => ({ PYTHON_KEYRING_BACKEND: 'keyring.backends.null.Keyring' }),
  lock(project, version, more = '') {
    const lines = [
      '[tool.poetry]\nname = "My.App"\nversion = "1"\ndescription = ""\nauthors = []',
      'packages = [{ include = "app.py" }]',
      '[tool.poetry.dependencies]\npython = "^3.8"',
      `thing = { path = "${wheel(project, 'thing', version)}" }`,
      `windows_only = { path = "${wheel(project, 'windows_only', '1.0')}", platform = "win32" }`,
    ];
    project.write('app.py', '');
    project.write('pyproject.toml', `${lines.join('\n')}\n${more}`);
    project.run('rm -f poetry.lock; poetry install');
  },
  shows: '~/.cache/pypoetry/virtualenvs/*/bin/python -m thing',
  wipe: 'rm -rf ~/.cache/pypoetry/virtualenvs',
};

export const PIPENV = {
  program: 'pipenv',
  install: 'pipenv sync --dev',
  // A new environment is seeded from the wheels that come with virtualenv.
  env: () => ({ VIRTUALENV_DOWNLOAD: 'false', PIP_DISABLE_PIP_VERSION_CHECK: '1' }),
  lock(project, version) {
    wheel(project, 'thing', version);
    const url = `file://${project.sandbox.root}/index`;
    const source = `[[source]]\nname = "pypi"\nurl = "${url}"\nverify_ssl = true\n`;
    project.write('Pipfile', `${source}[packages]\nthing = "==${version}"\n`);
    project.run('rm -f Pipfile.lock; pipenv install');
  },
  shows: '~/.local/share/virtualenvs/*/bin/python -m thing',
  wipe: 'rm -rf ~/.local/share/virtualenvs',
};
