import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { PACKAGE } from './sandbox.js';
import { assert } from './scenario.js';

const manifest = JSON.parse(fs.readFileSync(path.join(PACKAGE, 'package.json'), 'utf8'));
const NETWORK_VARIABLE = /^((https?|no)_proxy|NODE_EXTRA_CA_CERTS|SSL_CERT_(FILE|DIR))$/i;

/** The package as a clone has it, unbuilt. From here on, the sandbox has no gitsw on its PATH. */
export function copyPackage(repo) {
  const source = repo.file('../source');
  const names = [...manifest.files, 'package.json', 'package-lock.json', '.gitignore', '.yarnrc'];
  for (const name of names.filter((name) => name !== 'dist')) {
    const file = path.join(PACKAGE, name);
    if (fs.existsSync(file)) fs.cpSync(file, path.join(source, name), { recursive: true });
  }
  fs.rmSync(path.join(repo.sandbox.bin, 'gitsw'));
  return source;
}

/** Packs what is built. npm's own packing would build again, under the feet of the other tests. */
export function pack(repo) {
  const source = copyPackage(repo);
  fs.cpSync(path.join(PACKAGE, 'dist'), path.join(source, 'dist'), { recursive: true });
  repo.write('../source/package.json', { ...manifest, scripts: {} });
  return repo.file(`../${repo.at('..').out('npm pack --silent ./source')}`);
}

export function gitUrlOfPackage(repo) {
  const source = repo.at(copyPackage(repo));
  source.run('git init -q');
  source.commit();
  return `git+file://${source.path}`;
}

let npmSettings;

/** Lets every package manager in the sandbox reach the registry that npm is set up for. */
export function goOnline(repo) {
  npmSettings ??= JSON.parse(execSync('npm config list --json', { encoding: 'utf8' }));
  const { registry, cache, userconfig } = npmSettings;
  const network = Object.entries(process.env).filter(([name]) => NETWORK_VARIABLE.test(name));
  Object.assign(repo.sandbox.env, Object.fromEntries(network), {
    npm_config_offline: 'false',
    npm_config_prefer_offline: 'true',
    npm_config_registry: registry,
    npm_config_userconfig: userconfig,
    npm_config_cache: cache,
    YARN_NPM_REGISTRY_SERVER: registry,
    YARN_ENABLE_TELEMETRY: '0',
  });
}

/** Work stays behind with the alias, and comes back through the hooks. */
export function assertWorks(repo) {
  repo.run('git add -A; git commit -q --allow-empty -m setup; git branch -f feature');
  assert.is(repo.out('echo wip >> app.js; git sw feature; git status -s'), '');
  assert.is(repo.out('GITSW=1 git switch -q main; git status -s'), ' M app.js');
}
