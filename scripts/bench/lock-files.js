// Projects of made-up packages, each of which needs the next. All are installed at 1.0.0, and locked at `versionOf(name)`.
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
  for (const [name] of chain)
    project.write(`node_modules/${name}/package.json`, { version: '1.0.0' });
}

export function addNpmProject(project, count) {
  const chain = chainOf(count);
  const entry = (name, version) => ({
    version,
    resolved: sourceOf(name, version),
    integrity: INTEGRITY,
    license: 'MIT',
    engines: { node: '>=18' },
  });
  const packages = (versionOf) =>
    Object.fromEntries(
      chain.map(([name]) => [`node_modules/${name}`, entry(name, versionOf(name))]),
    );
  const lock = (versionOf) => ({
    lockfileVersion: 3,
    packages: { '': MANIFEST, ...packages(versionOf) },
  });
  project.write('package-lock.json', lock(asInstalled));
  project.write('node_modules/.package-lock.json', {
    lockfileVersion: 3,
    packages: packages(asInstalled),
  });
  addPackages(project, chain);
  return lock;
}

function addPnpmProject(project) {
  // pnpm sorts its entries.
  const chain = chainOf(24_000).sort(([a], [b]) => (`${a}@` < `${b}@` ? -1 : 1));
  const lock = (versionOf) =>
    `lockfileVersion: '9.0'\n\nimporters:\n\n  .:\n    dependencies:\n      package-0:\n        specifier: ^1\n        version: 1.0.0\n\npackages:\n\n${chain
      .map(
        ([name]) => `  ${name}@${versionOf(name)}:\n    resolution: {integrity: ${INTEGRITY}}\n\n`,
      )
      .join(
        '',
      )}snapshots:\n\n${chain.map(([name, next]) => `  ${name}@${versionOf(name)}:\n    dependencies:\n      ${next}: ${versionOf(next)}\n\n`).join('')}`;
  project.write('node_modules/.pnpm/lock.yaml', lock(asInstalled));
  project.write('node_modules/.modules.yaml', '');
  return lock;
}

function addYarnClassicProject(project) {
  const chain = chainOf(20_000);
  const entry = (name, next, version) =>
    `${name}@^1:\n  version "${version}"\n  resolved "${sourceOf(name, version)}"\n  integrity ${INTEGRITY}\n  dependencies:\n    ${next} "^1"\n`;
  project.write('package.json', MANIFEST);
  project.write('node_modules/.yarn-integrity', {
    lockfileEntries: Object.fromEntries(
      chain.map(([name]) => [`${name}@^1`, sourceOf(name, '1.0.0')]),
    ),
  });
  return (versionOf) => chain.map(([name, next]) => entry(name, next, versionOf(name))).join('\n');
}

function addYarnBerryProject(project) {
  const chain = chainOf(16_500);
  const entry = (name, next, version) =>
    `"${name}@npm:^1":\n  version: ${version}\n  resolution: "${name}@npm:${version}"\n  dependencies:\n    ${next}: "npm:^1"\n  checksum: 10c0/${'a'.repeat(128)}\n  languageName: node\n  linkType: hard\n`;
  project.write(
    'node_modules/.yarn-state.yml',
    chain
      .map(([name]) => `"${name}@npm:1.0.0":\n  locations:\n    - "node_modules/${name}"\n`)
      .join('\n'),
  );
  return (versionOf) =>
    [
      '__metadata:\n  version: 8\n',
      ...chain.map(([name, next]) => entry(name, next, versionOf(name))),
    ].join('\n');
}

function addBunProject(project) {
  const chain = chainOf(27_000);
  addPackages(project, chain);
  return (versionOf) =>
    `{\n  "lockfileVersion": 1,\n  "workspaces": {\n    "": ${JSON.stringify(MANIFEST)},\n  },\n  "packages": {\n${chain
      .map(
        ([name, next]) =>
          `    "${name}": ["${name}@${versionOf(name)}", "", { "dependencies": { "${next}": "^1" } }, "${INTEGRITY}"],\n`,
      )
      .join('\n')}  }\n}\n`;
}

/** Each installs a project, and returns what makes its lock file of about 5 MB. */
export const LARGE_PROJECTS = [
  ['npm', 'package-lock.json', (project) => addNpmProject(project, 16_000)],
  ['pnpm', 'pnpm-lock.yaml', addPnpmProject],
  ['yarn classic', 'yarn.lock', addYarnClassicProject],
  ['yarn berry', 'yarn.lock', addYarnBerryProject],
  ['bun', 'bun.lock', addBunProject],
];
