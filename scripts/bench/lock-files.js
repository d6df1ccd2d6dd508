// Lock files of made-up packages, each with what its manager would have installed from it.
const INTEGRITY = `sha512-${'A'.repeat(86)}==`;
const named = (count) => Array.from({ length: count }, (_, number) => `package-${number}`);
const sourceOf = (name) => `https://example.com/${name}/-/${name}-1.0.0.tgz`;

export function addNpmProject(project, count) {
  const entry = (name) => ({ version: '1.0.0', resolved: sourceOf(name), integrity: INTEGRITY, license: 'MIT', engines: { node: '>=18' } });
  const packages = Object.fromEntries(named(count).map((name) => [`node_modules/${name}`, entry(name)]));
  project.write('package-lock.json', { lockfileVersion: 3, packages: { '': { dependencies: { 'package-0': '1.0.0' } }, ...packages } });
  project.write('node_modules/.package-lock.json', { lockfileVersion: 3, packages });
  for (const key of Object.keys(packages)) project.write(`${key}/package.json`, { version: '1.0.0' });
}

function addPnpmProject(project) {
  const names = named(24_000);
  const lock = `lockfileVersion: '9.0'\n\nimporters:\n\n  .:\n    dependencies:\n      package-0:\n        specifier: ^1\n        version: 1.0.0\n\npackages:\n\n${
    names.map((name) => `  ${name}@1.0.0:\n    resolution: {integrity: ${INTEGRITY}}\n\n`).join('')
  }snapshots:\n\n${names.map((name, at) => `  ${name}@1.0.0:\n    dependencies:\n      ${names[at + 1] ?? names[0]}: 1.0.0\n\n`).join('')}`;
  project.write('pnpm-lock.yaml', lock);
  project.write('node_modules/.pnpm/lock.yaml', lock);
  project.write('node_modules/.modules.yaml', '');
}

function addYarnClassicProject(project) {
  const names = named(20_000);
  project.write('yarn.lock', names.map((name) => `${name}@^1:\n  version "1.0.0"\n  resolved "${sourceOf(name)}"\n  integrity ${INTEGRITY}\n  dependencies:\n    package-0 "^1"\n`).join('\n'));
  project.write('node_modules/.yarn-integrity', { lockfileEntries: Object.fromEntries(names.map((name) => [`${name}@^1`, sourceOf(name)])) });
}

function addYarnBerryProject(project) {
  const names = named(16_500);
  const entry = (name) => `"${name}@npm:^1":\n  version: 1.0.0\n  resolution: "${name}@npm:1.0.0"\n  dependencies:\n    package-0: "npm:^1"\n  checksum: 10c0/${'a'.repeat(128)}\n  languageName: node\n  linkType: hard\n`;
  project.write('yarn.lock', ['__metadata:\n  version: 8\n', ...names.map(entry)].join('\n'));
  project.write('node_modules/.yarn-state.yml', names.map((name) => `"${name}@npm:1.0.0":\n  locations:\n    - "node_modules/${name}"\n`).join('\n'));
}

/** Each of about 5 MB. */
export const LARGE_PROJECTS = [
  ['npm', 'package-lock.json', (project) => addNpmProject(project, 16_000)],
  ['pnpm', 'pnpm-lock.yaml', addPnpmProject],
  ['yarn classic', 'yarn.lock', addYarnClassicProject],
  ['yarn berry', 'yarn.lock', addYarnBerryProject],
];
