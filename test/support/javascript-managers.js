import { fileURLToPath } from 'node:url';
import { publish, startRegistry } from './registry.js';
import { assert, plainRepo, scenario } from './scenario.js';
import { bunProgram, provide, tool } from './tools.js';

const LOADED = fileURLToPath(new URL('loaded.cjs', import.meta.url));

const npm = (strategy) => ({
  name: `npm, ${strategy}`,
  lockFile: 'package-lock.json',
  add: 'npm install',
  link: '*',
  setUp: (repo) => repo.write('.npmrc', `install-strategy=${strategy}\n`),
});
const pnpm = (linker) => ({
  name: `pnpm, ${linker}`,
  lockFile: 'pnpm-lock.yaml',
  add: 'pnpm install --config.confirmModulesPurge=false',
  setUp(repo) {
    provide(repo, 'pnpm', tool('pnpm/bin/pnpm.cjs'));
    repo.write('pnpm-workspace.yaml', `packages: [parts/*]\nnodeLinker: ${linker}\n`);
  },
});
const berry = (linker) => ({
  name: `yarn berry, ${linker}`,
  lockFile: 'yarn.lock',
  add: 'yarn install',
  setUp(repo) {
    provide(repo, 'yarn', tool('yarn-berry/bin/yarn.js'));
    repo.write('.yarnrc.yml', `nodeLinker: ${linker}\n`);
    if (!repo.has('yarn.lock')) repo.write('yarn.lock', '');
  },
});
const bun = (linker) => ({
  name: `bun, ${linker}`,
  lockFile: 'bun.lock',
  add: 'bun install',
  setUp(repo) {
    provide(repo, 'bun', bunProgram());
    repo.write('bunfig.toml', `[install]\nlinker = "${linker}"\n`);
  },
});

/** `add` brings the lock file up to date and installs. `link` is the range that names a workspace. */
export const MANAGERS = {
  npm: npm('hoisted'),
  npmLinked: npm('linked'),
  pnpm: pnpm('isolated'),
  pnpmHoisted: pnpm('hoisted'),
  yarn: {
    name: 'yarn classic',
    lockFile: 'yarn.lock',
    add: 'yarn install',
    link: '*',
    setUp: (repo) => provide(repo, 'yarn', tool('yarn/bin/yarn.js')),
  },
  berry: berry('node-modules'),
  berryPnp: berry('pnp'),
  berryPnpm: berry('pnpm'),
  bun: bun('hoisted'),
  bunIsolated: bun('isolated'),
  deno: { name: 'deno', lockFile: 'deno.lock', add: 'deno install', setUp: () => undefined },
};

/**
 * A test on a project with workspaces, installed by the real manager from a registry of its own.
 * Both versions of dep are locked: the project and two need 1, and one needs 2.
 */
export function withWorkspaces(manager, sentence, body) {
  const test = async (repo) => {
    await startRegistry(repo);
    for (const version of ['1.0.0', '2.0.0']) {
      publish(repo, 'leaf', version);
      publish(repo, 'dep', version, { dependencies: { leaf: `^${version}` } });
    }
    publish(repo, 'leaf', '3.0.0');
    publish(repo, '@scope/tool', '1.0.0');
    publish(repo, 'plugin', '1.0.0', { peerDependencies: { dep: '*' } });
    manager.setUp(repo);
    repo.write('.gitignore', 'node_modules\n.yarn\n.pnp.*\nmodules\n');
    repo.write('package.json', {
      name: 'app',
      private: true,
      workspaces: ['parts/*'],
      dependencies: { alias: 'npm:leaf@2.0.0', dep: '^1.0.0', plugin: '1.0.0' },
      devDependencies: { '@scope/tool': '^1.0.0' },
    });
    writeWorkspace(repo, 'one', { dep: '^2.0.0' });
    writeWorkspace(repo, 'two', { dep: '^1.0.0' });
    repo.run(manager.add);
    repo.commit();
    assert.is(reasonOf(repo), 'fresh');
    await body(repo);
  };
  scenario(`${manager.name}: ${sentence}`, test, plainRepo);
}

export function writeWorkspace(repo, name, dependencies) {
  repo.write(`parts/${name}/package.json`, { name, version: '1.0.0', dependencies });
}

export function editManifest(repo, fields) {
  repo.write('package.json', { ...JSON.parse(repo.read('package.json')), ...fields });
}

/** What Node itself resolves, as a line for each dependency. */
export function loaded(repo) {
  return repo.out(`node ${repo.has('.pnp.cjs') ? '-r ./.pnp.cjs' : ''} '${LOADED}'`);
}

export function reasonOf(repo, env) {
  const [{ state, reason }] = JSON.parse(repo.attempt('gitsw deps --check --json', env).stdout);
  return state === 'stale' ? reason : [state, reason].filter(Boolean).join(': ');
}
