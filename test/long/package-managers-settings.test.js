// What else decides a verdict in JavaScript: other managers, linkers, manifests, patches and links.
import {
  MANAGERS,
  editManifest,
  loaded,
  reasonOf,
  withWorkspaces,
  writeWorkspace,
} from '../support/javascript-managers.js';
import { publish } from '../support/registry.js';
import { adviceIn, assert, lacks, run, shows } from '../support/scenario.js';
import { isInstalled, provide, tool } from '../support/tools.js';

const { npm, npmLinked, pnpm, pnpmHoisted, bun, bunIsolated, deno } = MANAGERS;
const { yarn, berry, berryPnp, berryPnpm } = MANAGERS;
const exported = (repo) => repo.out(`node -p "require('dep')"`);

/** Runs what `gitsw deps --check` advises, after which all must be well. */
function followAdvice(repo) {
  const { stdout } = repo.exits(1, 'gitsw deps --check');
  repo.run(adviceIn(stdout, '(?:gitsw|npm|pnpm|yarn|bun) '));
  assert.is(reasonOf(repo), 'fresh');
}

for (const [manager, other] of [
  [npm, bun],
  [pnpm, bun],
  [yarn, npm],
  [berry, npm],
]) {
  withWorkspaces(manager, `its record is not trusted after ${other.name} has installed`, (repo) => {
    const clean = loaded(repo);
    other.setUp(repo);
    editManifest(repo, { dependencies: { dep: '2.0.0' } });
    repo.run(
      `rm -rf ${manager.lockFile} node_modules/*; ${other.add}; git checkout -q .; git clean -fq`,
    );
    shows(reasonOf(repo), 'dep 2.0.0 → 1.0.0');
    followAdvice(repo);
    // The other manager's links to the workspaces may stay.
    assert.is(loaded(repo).replace(/\ntop.*/g, ''), clean.replace(/\ntop.*/g, ''));
  });
}

for (const [manager, other, reason] of [
  [npm, npmLinked, 'the hoisted linker instead of linked'],
  [pnpmHoisted, pnpm, 'the hoisted linker instead of isolated'],
  [berryPnp, berry, 'the pnp linker instead of node-modules'],
  [berry, berryPnpm, 'the node-modules linker instead of pnpm'],
  [bun, bunIsolated, 'the hoisted linker instead of isolated'],
]) {
  withWorkspaces(
    manager,
    'a change of linker calls for an install, with no terminal too',
    (repo) => {
      const clean = loaded(repo);
      other.setUp(repo);
      shows(reasonOf(repo), reason);
      lacks(repo.run('gitsw deps').stderr, 'not reported again');
      manager.setUp(repo);
      shows(reasonOf(repo), 'linker instead of');
      lacks(repo.run('gitsw deps').stderr, 'not reported again');
      assert.is(loaded(repo), clean);
    },
  );
}

withWorkspaces(pnpmHoisted, 'a linker that only another branch chose does not stand', (repo) => {
  repo.write('pnpm-workspace.yaml', 'packages: [parts/*]\n');
  shows(reasonOf(repo), 'the hoisted linker instead of isolated');
});

for (const [manager, file, setting] of [
  [pnpm, '.npmrc', 'modules-dir=modules\nvirtual-store-dir=../store\n'],
  [yarn, '.yarnrc', '--modules-folder modules\n'],
]) {
  withWorkspaces(manager, 'packages are found where the settings put them', (repo) => {
    repo.write(file, setting);
    repo.run('rm -rf node_modules parts/*/node_modules');
    shows(reasonOf(repo), 'added');
    repo.run(manager.add);
    assert.is(reasonOf(repo), 'fresh');
    repo.run('rm -r modules/dep');
    shows(reasonOf(repo), 'added (dep 1.0.0');
  });
}

for (const [manager, production] of [
  [npm, { NODE_ENV: 'production' }],
  [yarn, { NODE_ENV: 'production' }],
  [pnpm, { npm_config_production: 'true' }],
]) {
  withWorkspaces(manager, 'an install for production is fresh only for production', (repo) => {
    repo.run('rm -rf node_modules; gitsw deps', production);
    assert.is(reasonOf(repo, production), 'fresh');
    assert.is(reasonOf(repo), '1 added (@scope/tool 1.0.0)');
    repo.run('gitsw deps');
    assert.equal([repo.has('node_modules/@scope/tool'), reasonOf(repo)], [true, 'fresh']);
  });
}

for (const manager of [npm, pnpm, yarn, berry, bun]) {
  withWorkspaces(manager, 'a manifest that is ahead of the lock file is not installed', (repo) => {
    const before = loaded(repo);
    writeWorkspace(repo, 'two', { dep: '^2.0.0', leaf: '1.0.0' });
    const { stderr } = repo.exits(1, 'gitsw deps');
    shows(stderr, 'out of step with parts/two/package.json, which asks for ');
    lacks(stderr, 'Running');
    repo.run('git checkout -q .');
    assert.is(loaded(repo), before);
    writeWorkspace(repo, 'three', { leaf: '1.0.0' });
    shows(reasonOf(repo), 'out of step with parts/three/package.json');
    followAdvice(repo);
  });
}

withWorkspaces(pnpm, 'overrides and catalogs are in step until they change', (repo) => {
  const settings = (version) =>
    `packages: [parts/*]\noverrides: { plugin: ^1 }\ncatalog: { dep: ^${version} }\n`;
  repo.write('pnpm-workspace.yaml', settings('1.0.0'));
  writeWorkspace(repo, 'two', { dep: 'catalog:' });
  repo.run(pnpm.add);
  assert.is(reasonOf(repo), 'fresh');
  repo.write('pnpm-workspace.yaml', settings('2.0.0'));
  assert.is(reasonOf(repo), 'out of step with pnpm-workspace.yaml, which asks for dep ^2.0.0');
});

withWorkspaces(bun, 'a catalog is in step until it changes', (repo) => {
  const choose = (dep) =>
    editManifest(repo, { workspaces: { packages: ['parts/*'], catalog: { dep } } });
  choose('^1.0.0');
  writeWorkspace(repo, 'two', { dep: 'catalog:' });
  repo.run(bun.add);
  assert.is(reasonOf(repo), 'fresh');
  choose('^2.0.0');
  assert.is(reasonOf(repo), 'out of step with package.json, which asks for dep ^2.0.0');
  followAdvice(repo);
});

for (const [manager, field] of [
  [npm, 'overrides'],
  [pnpm, 'resolutions'],
  [yarn, 'resolutions'],
  [berry, 'resolutions'],
  [bun, 'overrides'],
]) {
  withWorkspaces(manager, `a version that ${field} choose is fresh once it is locked`, (repo) => {
    editManifest(repo, { [field]: { leaf: '3.0.0' } });
    assert.is(reasonOf(repo), 'out of step with package.json, which overrides leaf with 3.0.0');
    followAdvice(repo);
    repo.run('touch node_modules/.cache');
    assert.is(reasonOf(repo), 'fresh');
    shows(loaded(repo), 'app > dep > leaf 3.0.0');
  });
}

for (const manager of isInstalled('deno', "Deno's local packages") ? [bun, deno] : [bun]) {
  withWorkspaces(manager, 'another folder for a local package is noticed', (repo) => {
    for (const version of ['1.0.0', '2.0.0']) {
      repo.write(`local/${version}/package.json`, { name: 'local', version });
      editManifest(repo, { dependencies: { local: `file:local/${version}` } });
      repo.run(`rm -r node_modules; ${manager.add}; gitsw deps --check`);
      repo.commit();
    }
    repo.run('git checkout -q HEAD~');
    shows(reasonOf(repo), /^1 \w+ \(local /);
    repo.run('gitsw deps');
    assert.is(JSON.parse(repo.read('node_modules/local/package.json')).version, '1.0.0');
  });
}

withWorkspaces(npm, "a workspace's own patches count", (repo) => {
  provide(repo, 'patch-package', tool('patch-package/index.js'));
  editManifest(repo.at('parts/one'), { scripts: { postinstall: 'patch-package' } });
  repo.run(npm.add);
  const patch = patchTo('patched', 'node_modules/dep/index.js').replace('1.0.0', '2.0.0');
  repo.write('parts/one/patches/dep+2.0.0.patch', patch);
  assert.is(reasonOf(repo), 'parts/one/patches/dep+2.0.0.patch is not applied');
  followAdvice(repo);
  assert.is(exported(repo.at('parts/one')), 'patched');
});

for (const manager of [npm, yarn]) {
  withWorkspaces(manager, "patch-package's patches go with the branch", (repo) => {
    repo.run('gitsw install');
    provide(repo, 'patch-package', tool('patch-package/index.js'));
    editManifest(repo, { scripts: { postinstall: 'patch-package --error-on-fail' } });
    repo.commit();
    for (const branch of ['first', 'second']) {
      repo.run(`git switch -qc ${branch} main`);
      repo.commit({ 'patches/dep+1.0.0.patch': patchTo(branch, 'node_modules/dep/index.js') });
    }
    for (const [branch, value, reason] of [
      ['first', 'first', 'patches/dep+1.0.0.patch is not applied'],
      ['second', 'second', 'is not applied'],
      ['main', '1.0.0', "another branch's patches/dep+1.0.0.patch is still applied"],
    ]) {
      shows(repo.run(`git switch -q ${branch}`).stderr, reason);
      followAdvice(repo);
      assert.is(exported(repo), value);
    }
  });
}

for (const manager of [bun, pnpm]) {
  withWorkspaces(manager, 'an edit to one of its own patches is noticed', (repo) => {
    const patchedDependencies = { 'dep@1.0.0': 'patches/dep.patch' };
    editManifest(
      repo,
      manager === bun ? { patchedDependencies } : { pnpm: { patchedDependencies } },
    );
    repo.write('patches/dep.patch', patchTo('first', 'index.js'));
    repo.run(manager.add);
    assert.equal([exported(repo), reasonOf(repo)], ['first', 'fresh']);
    repo.write('patches/dep.patch', patchTo('second', 'index.js'));
    shows(reasonOf(repo), 'patches/dep.patch');
    followAdvice(repo);
    assert.is(exported(repo), 'second');
  });
}

function patchTo(value, file) {
  const lines = [`diff --git a/${file} b/${file}`, `--- a/${file}`, `+++ b/${file}`, '@@ -1 +1 @@'];
  return [...lines, "-module.exports = '1.0.0';", `+module.exports = '${value}';`, ''].join('\n');
}

for (const [manager, link] of [
  [npm, 'mkdir -p ../global/lib; npm_config_prefix=$PWD/../global npm link ../dev'],
  [yarn, '(cd ../dev; yarn link); yarn link dep'],
  [bun, '(cd ../dev; bun link); bun link dep'],
]) {
  withWorkspaces(manager, 'a linked package is not stale, and outlasts an install', (repo) => {
    repo.write('../dev/package.json', { name: 'dep', version: '1.1.0' });
    repo.write('../dev/index.js', "module.exports = 'mine';\n");
    publish(repo, 'extra', '1.0.0');
    repo.run('git switch -qc more');
    writeWorkspace(repo, 'one', { dep: '^2.0.0', extra: '1.0.0' });
    repo.run(
      `${manager.add}; git commit -qam more; git switch -q main; rm -r node_modules; ${manager.add}`,
    );
    repo.run(link);
    assert.equal([exported(repo), reasonOf(repo)], ['mine', 'fresh']);
    shows(repo.run('gitsw more --yes').stderr, 'added (extra 1.0.0', 'Kept your link to dep');
    assert.equal([exported(repo), reasonOf(repo)], ['mine', 'fresh']);
    assert.is(repo.out('ls ../dev'), 'index.js\npackage.json');
  });
}

withWorkspaces(
  npm,
  "a link that another branch's lock file asked for is not the user's",
  (repo) => {
    repo.write('../dev/package.json', { name: 'plugin', version: '9.0.0' });
    repo.run('npm install ../dev; gitsw deps --check; git checkout -q .');
    shows(reasonOf(repo), 'plugin 9.0.0 → 1.0.0');
    lacks(repo.run('gitsw deps').stderr, 'Kept your link');
    shows(loaded(repo), 'app > plugin 1.0.0');
  },
);

withWorkspaces(bun, 'a package that is nested though its key is at the top is found', (repo) => {
  publish(repo, 'user', '1.0.0', { dependencies: { dep: '^2.0.0', addon: '1.0.0' } });
  publish(repo, 'addon', '1.0.0', { peerDependencies: { dep: '^2.0.0' } });
  editManifest(repo, { dependencies: { dep: '1.0.0', user: '1.0.0' } });
  repo.run('bun install');
  repo.write('bun.lock', repo.read('bun.lock').replace('"user/addon":', '"addon":'));
  repo.run('rm -r node_modules; bun install --frozen-lockfile');
  assert.ok(repo.has('node_modules/user/node_modules/addon'));
  assert.is(reasonOf(repo), 'fresh');
});

withWorkspaces(bun, 'another URL for the same version is noticed', (repo) => {
  const registry = repo.sandbox.env.NPM_CONFIG_REGISTRY;
  publish(repo, 'remote', '1.0.0');
  for (const build of ['first', 'second']) {
    repo.write('../packages/package/index.js', `module.exports = '${build}';`);
    repo.run(`tar -C ../packages -czf ../registry/${build}.tgz package`);
    writeWorkspace(repo, 'two', { remote: `${registry}${build}.tgz` });
    repo.run('rm -r node_modules; bun install; gitsw deps --check; git commit -qam remote');
  }
  repo.run('git checkout -q HEAD~ -- .');
  assert.is(reasonOf(repo), '1 updated (remote 1.0.0)');
  followAdvice(repo);
  assert.is(repo.out(`node -p "require('remote')"`), 'first');
});

run();
