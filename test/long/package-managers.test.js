import { projectWith, tarball, testManager } from '../support/projects.js';
import { assert, run, scenario, shows } from '../support/scenario.js';
import { bunProgram, provide, tool } from '../support/tools.js';

const berry = (linker) => ({
  name: `yarn berry with ${linker}`,
  lockFile: 'yarn.lock',
  add: 'yarn install',
  install: 'yarn install --immutable',
  setUp(repo) {
    provide(repo, 'yarn', tool('yarn-berry/bin/yarn.js'));
    repo.write(
      '.yarnrc.yml',
      `nodeLinker: ${linker}\nenableTelemetry: false\nenableNetwork: false\n`,
    );
    repo.write('yarn.lock', '');
  },
});
const bun = (linker) => ({
  name: `bun, ${linker}`,
  lockFile: 'bun.lock',
  add: 'bun install',
  install: 'bun install --frozen-lockfile',
  setUp(repo) {
    provide(repo, 'bun', bunProgram());
    repo.write('bunfig.toml', `telemetry = false\n[install]\nlinker = "${linker}"\n`);
  },
});
const PNPM = {
  name: 'pnpm',
  lockFile: 'pnpm-lock.yaml',
  add: 'pnpm install',
  install: 'pnpm install --frozen-lockfile',
  setUp: (repo) => provide(repo, 'pnpm', tool('pnpm/bin/pnpm.cjs')),
};
const YARN = {
  name: 'yarn classic',
  lockFile: 'yarn.lock',
  add: 'yarn install',
  install: 'yarn install --frozen-lockfile',
  setUp(repo) {
    provide(repo, 'yarn', tool('yarn/bin/yarn.js'));
    repo.write('.yarnrc', 'disable-self-update-check true\n');
  },
};

[PNPM, YARN, berry('node-modules'), berry('pnp'), bun('hoisted'), bun('isolated')].forEach(
  testManager,
);

scenario(
  'pnpm: installing a part with --prod or --filter is not stale',
  (repo) => {
    repo.write('pnpm-workspace.yaml', 'packages: [parts/*]\n');
    for (const name of ['one', 'two'])
      repo.write(`parts/${name}/package.json`, {
        name,
        dependencies: { [`${name}-dep`]: tarball(repo, `${name}-dep`, '1.0.0') },
        devDependencies: { dev: tarball(repo, 'dev', '1.0.0') },
      });
    repo.run('pnpm install');
    for (const part of ['--prod', '--filter one'])
      assert.is(
        repo.out(
          `rm -rf node_modules parts/*/node_modules; pnpm install ${part} >&2; gitsw deps --check`,
        ),
        '',
        part,
      );
  },
  () => projectWith(PNPM),
);

const BERRY = berry('node-modules');
scenario(
  "yarn classic is not left to overwrite berry's lock file",
  (repo) => {
    provide(repo, 'yarn', tool('yarn/bin/yarn.js'));
    shows(repo.exits(1, 'git sw -y feature').stderr, 'error: ');
    assert.is(repo.status, '');
  },
  () => projectWith(BERRY),
);

run();
