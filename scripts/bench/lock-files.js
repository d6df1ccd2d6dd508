// Projects of made-up packages, each of which needs the next. All are installed at 1.0.0, and
// locked at `versionOf(name)`.
import fs from 'node:fs';
import path from 'node:path';

const DIGEST = 'a'.repeat(64);
const WHEELS = 24;
const INTEGRITY = `sha512-${'A'.repeat(86)}==`;
const asInstalled = () => '1.0.0';
const chainOf = (count) =>
  Array.from({ length: count }, (_, number) => [
    `package-${number}`,
    `package-${(number + 1) % count}`,
  ]);
const sourceOf = (name, version) => `https://example.com/${name}/-/${name}-${version}.tgz`;
const MANIFEST = { name: 'project', dependencies: { 'package-0': '^1' } };

function addPackages(project, chain) {
  for (const [name] of chain) {
    project.write(`node_modules/${name}/package.json`, { version: '1.0.0' });
  }
}

export function addNpmProject(project, count, workspaces = []) {
  const own = workspaces.flatMap(({ folder, manifest }) => [
    [`node_modules/${manifest.name}`, { resolved: folder, link: true }],
    [folder, manifest],
  ]);
  const chain = chainOf(count);
  const entry = (name, version) => ({
    version,
    resolved: sourceOf(name, version),
    integrity: INTEGRITY,
    license: 'MIT',
    engines: { node: '>=18' },
  });
  const packages = (versionOf) =>
    Object.fromEntries([
      ...chain.map(([name]) => [`node_modules/${name}`, entry(name, versionOf(name))]),
      ...own,
    ]);
  const lock = (versionOf) => ({
    lockfileVersion: 3,
    packages: { '': MANIFEST, ...packages(versionOf) },
  });
  addPackages(project, chain);
  project.write('package-lock.json', lock(asInstalled));
  project.write('node_modules/.package-lock.json', {
    lockfileVersion: 3,
    packages: packages(asInstalled),
  });
  return lock;
}

/** What a project with this many workspaces has in its manifests. Each workspace needs the first package. */
function addWorkspaces(project, count) {
  const folders = Array.from({ length: count }, (_, number) => `parts/part-${number}`);
  const workspaces = folders.map((folder) => {
    const manifest = { ...MANIFEST, name: path.basename(folder), version: '1.0.0' };
    project.write(`${folder}/package.json`, manifest);
    fs.mkdirSync(project.file(`${folder}/node_modules`));
    fs.mkdirSync(project.file('node_modules'), { recursive: true });
    fs.symlinkSync(`../${folder}`, project.file(`node_modules/${manifest.name}`));
    return { folder, manifest };
  });
  project.write('package.json', { ...MANIFEST, workspaces: count > 0 ? ['parts/*'] : undefined });
  return workspaces;
}

function addPnpmProject(project, count, workspaces) {
  // pnpm sorts its entries.
  const chain = chainOf(count).sort(([a], [b]) => (`${a}@` < `${b}@` ? -1 : 1));
  const importer = (folder) =>
    `  ${folder}:\n    dependencies:\n      package-0:\n        specifier: ^1\n        version: 1.0.0\n`;
  const lock = (versionOf) =>
    [
      "lockfileVersion: '9.0'\n",
      'importers:\n',
      ...['.', ...workspaces.map(({ folder }) => folder)].map(importer),
      'packages:\n',
      ...chain.map(
        ([name]) => `  ${name}@${versionOf(name)}:\n    resolution: {integrity: ${INTEGRITY}}\n`,
      ),
      'snapshots:\n',
      ...chain.map(
        ([name, next]) =>
          `  ${name}@${versionOf(name)}:\n    dependencies:\n      ${next}: ${versionOf(next)}\n`,
      ),
    ].join('\n');
  addPackages(project, chainOf(1));
  if (workspaces.length > 0) project.write('pnpm-workspace.yaml', 'packages:\n  - parts/*\n');
  project.write('node_modules/.pnpm/lock.yaml', lock(asInstalled));
  project.write('node_modules/.modules.yaml', '');
  return lock;
}

function addYarnClassicProject(project, count) {
  const chain = chainOf(count);
  const entry = (name, next, version) =>
    `${name}@^1:\n  version "${version}"\n  resolved "${sourceOf(name, version)}"\n` +
    `  integrity ${INTEGRITY}\n  dependencies:\n    ${next} "^1"\n`;
  addPackages(project, chain);
  project.write('node_modules/.yarn-integrity', {
    lockfileEntries: Object.fromEntries(
      chain.map(([name]) => [`${name}@^1`, sourceOf(name, '1.0.0')]),
    ),
  });
  return (versionOf) => chain.map(([name, next]) => entry(name, next, versionOf(name))).join('\n');
}

function addYarnBerryProject(project, count, workspaces) {
  const chain = chainOf(count);
  const entry = (key, locator, version, next) =>
    `"${key}":\n  version: ${version}\n  resolution: "${locator}"\n  dependencies:\n    ${next}: "npm:^1"\n` +
    `  checksum: 10c0/${'a'.repeat(128)}\n  languageName: node\n  linkType: hard\n`;
  const own = [{ folder: '.', manifest: MANIFEST }, ...workspaces].map(
    ({ folder, manifest }) => `${manifest.name}@workspace:${folder}`,
  );
  const located = (locator) =>
    `"${locator}":\n  locations:\n    - "node_modules/${locator.split('@')[0]}"\n`;
  addPackages(project, chain);
  project.write('.yarnrc.yml', 'nodeLinker: node-modules\n');
  project.write(
    'node_modules/.yarn-state.yml',
    [...own, ...chain.map(([name]) => `${name}@npm:1.0.0`)].map(located).join('\n'),
  );
  return (versionOf) =>
    [
      '__metadata:\n  version: 8\n',
      ...chain.map(([name, next]) =>
        entry(`${name}@npm:^1`, `${name}@npm:${versionOf(name)}`, versionOf(name), next),
      ),
      ...own.map((locator) => entry(locator, locator, '0.0.0-use.local', 'package-0')),
    ].join('\n');
}

function addBunProject(project, count, workspaces) {
  const chain = chainOf(count);
  const entry = (name, next, version) =>
    `    "${name}": ["${name}@${version}", "", { "dependencies": { "${next}": "^1" } }, "${INTEGRITY}"],\n`;
  addPackages(project, chain);
  return (versionOf) =>
    [
      '{\n  "lockfileVersion": 1,\n  "workspaces": {',
      ...[{ folder: '', manifest: MANIFEST }, ...workspaces].map(
        ({ folder, manifest }) => `    "${folder}": ${JSON.stringify(manifest)},`,
      ),
      '  },\n  "packages": {',
      ...chain.map(([name, next]) => entry(name, next, versionOf(name))),
      ...workspaces.map(
        ({ folder, manifest: { name } }) => `    "${name}": ["${name}@workspace:${folder}"],\n`,
      ),
      '  }\n}\n',
    ].join('\n');
}

function addDenoProject(project, count) {
  const chain = chainOf(count);
  const entry = (name, next, version) => [
    `${name}@${version}`,
    { integrity: INTEGRITY, dependencies: [next] },
  ];
  addPackages(project, chain);
  return (versionOf) => ({
    version: '5',
    specifiers: { 'npm:package-0@1': '1.0.0' },
    npm: Object.fromEntries(chain.map(([name, next]) => entry(name, next, versionOf(name)))),
    workspace: { packageJson: { dependencies: ['npm:package-0@1'] } },
  });
}

function addComposerProject(project, count) {
  const entry = (name, next, version) => ({
    name,
    version,
    source: { type: 'git', url: sourceOf(name, version), reference: 'a'.repeat(40) },
    dist: { type: 'zip', url: sourceOf(name, version), reference: 'a'.repeat(40) },
    require: { [next]: '^1' },
    description: 'A package. '.repeat(50),
  });
  const lock = (versionOf) => ({
    packages: chainOf(count).map(([name, next]) => entry(name, next, versionOf(name))),
  });
  const packages = lock(asInstalled).packages.map((item) => {
    project.write(`vendor/made-up/${item.name}/composer.json`, '');
    return { ...item, 'install-path': `../made-up/${item.name}` };
  });
  project.write('vendor/composer/installed.json', { packages });
  return lock;
}

/** Ruby is only looked at, never run, so a folder in its shape will do. */
function addBundlerProject(project, count) {
  const ruby = project.at('..');
  const chain = chainOf(count).map((names) => names.map((name) => name.replace('-', '_')));
  ruby.write('bin/ruby', '', 0o755);
  for (const [name] of chain) {
    ruby.write(`lib/ruby/gems/3.1.0/specifications/${name}-1.0.0.gemspec`, '');
  }
  return (versionOf) => {
    const release = (name) => `${name} (${versionOf(name.replace('_', '-'))})`;
    return [
      'GEM\n  specs:',
      ...chain.map(([name, next]) => `    ${release(name)}\n      ${next} (~> 1.0)`),
      '\nDEPENDENCIES\n  package_0\n\nCHECKSUMS',
      ...chain.map(([name]) => `  ${release(name)} sha256=${DIGEST}`),
    ].join('\n');
  };
}

/** As in real ones, a Python lock file is mostly the lists of each package's wheels. */
function addPythonProject(project, count, entry) {
  const chain = chainOf(count);
  const packages = '.venv/lib/python3.12/site-packages';
  project.write('.venv/pyvenv.cfg', 'version = 3.12.0\n');
  for (const [name] of chain) {
    project.write(`${packages}/${name.replace('-', '_')}-1.0.0.dist-info/METADATA`, '');
  }
  project.write('pyproject.toml', '[project]\ndependencies = ["package-0"]\n');
  return (versionOf) => chain.map(([name, next]) => entry(name, next, versionOf(name)));
}

function addUvProject(project, count) {
  const entry = (name, next, version, source = 'registry = "https://example.com"') =>
    `[[package]]\nname = "${name}"\nversion = "${version}"\nsource = { ${source} }\n` +
    `dependencies = [\n    { name = "${next}" },\n]\nwheels = [\n` +
    `    { url = "${sourceOf(name, version)}", hash = "sha256:${DIGEST}", size = 1 },\n`.repeat(
      WHEELS,
    ) +
    ']\n';
  const entries = addPythonProject(project, count, entry);
  const root = entry('project', 'package-0', '1', 'virtual = "."');
  return (versionOf) => ['version = 1\n', root, ...entries(versionOf)].join('\n');
}

function addPoetryProject(project, count) {
  const entry = (name, next, version) =>
    `[[package]]\nname = "${name}"\nversion = "${version}"\noptional = false\nfiles = [\n` +
    `    {file = "${name}-${version}-py3-none-any.whl", hash = "sha256:${DIGEST}"},\n`.repeat(
      WHEELS,
    ) +
    `]\n\n[package.dependencies]\n${next} = "*"\n`;
  const entries = addPythonProject(project, count, entry);
  return (versionOf) => [...entries(versionOf), '[metadata]\nlock-version = "2.1"\n'].join('\n');
}

function addPipenvProject(project, count) {
  const hashes = Array(WHEELS).fill(`sha256:${DIGEST}`);
  const entry = (name, _next, version) => [name, { hashes, version: `==${version}` }];
  const entries = addPythonProject(project, count, entry);
  return (versionOf) => ({
    _meta: { 'pipfile-spec': 6 },
    default: Object.fromEntries(entries(versionOf)),
  });
}

/** Each manager with its lock file, what installs a project, and how many packages make about 5 MB. */
export const PROJECTS = [
  ['npm', 'package-lock.json', addNpmProject, 16_000],
  ['pnpm', 'pnpm-lock.yaml', addPnpmProject, 24_000],
  ['yarn classic', 'yarn.lock', addYarnClassicProject, 20_000],
  ['yarn berry', 'yarn.lock', addYarnBerryProject, 16_500],
  ['bun', 'bun.lock', addBunProject, 27_000],
  ['Deno', 'deno.lock', addDenoProject, 25_000],
  ['Composer', 'composer.lock', addComposerProject, 5000],
  ['Bundler', 'Gemfile.lock', addBundlerProject, 34_000],
  ['uv', 'uv.lock', addUvProject, 1200],
  ['Poetry', 'poetry.lock', addPoetryProject, 1500],
  ['Pipenv', 'Pipfile.lock', addPipenvProject, 2400],
].map(([manager, lockFile, add, largeCount]) => ({
  manager,
  lockFile,
  largeCount,
  /** Returns what makes the lock file. */
  install: (project, count, workspaces = 0) =>
    add(project, count, addWorkspaces(project, workspaces)),
}));
