// Every route in docs/install.md, with the real package managers and the registry.
import { assertWorks, gitUrlOfPackage, goOnline, pack } from '../support/package.js';
import { assert, lacks, plainRepo, run, scenario, shows } from '../support/scenario.js';
import { bunProgram, provide, tool } from '../support/tools.js';

const MANAGERS = {
  npm: {
    add: (source) => `npm install -D ${source}`,
    exec: 'npx gitsw',
  },
  pnpm: {
    program: () => tool('pnpm/bin/pnpm.cjs'),
    add: (source) => `pnpm add -D ${source}`,
    forGit: allowPnpmToBuild,
    exec: 'pnpm exec gitsw',
  },
  'yarn 1': {
    program: () => tool('yarn/bin/yarn.js'),
    add: (source) => `yarn add -D --registry "$npm_config_registry" ${source}`,
    exec: 'yarn gitsw',
  },
  'yarn 4': {
    program: () => tool('yarn-berry/bin/yarn.js'),
    add: (source) => `yarn add -D gitsw@${source}`,
    forGit: disguiseAsRemote,
    exec: 'yarn gitsw',
  },
  bun: {
    program: bunProgram,
    add: (source) => `bun add -d ${source}`,
    exec: 'bun run gitsw',
  },
};

/** pnpm refuses at first, and prints the lines that allow it. */
function allowPnpmToBuild(repo, url) {
  const [lines] = /^onlyBuiltDependencies:\n.*\n/m.exec(repo.exits(1, `pnpm add -D ${url}`).all);
  repo.write('pnpm-workspace.yaml', lines);
  return url;
}

/** Yarn 4 takes no git URL without a host, and none that is not approved. Git turns this one back into the folder. */
function disguiseAsRemote(repo, url) {
  const remote = 'https://example.invalid/gitsw.git';
  repo.run(`git config --global url.${url.replace('git+', '')}.insteadOf ${remote}`);
  repo.write('.yarnrc.yml', `approvedGitRepositories:\n  - ${remote}\n`);
  return remote;
}

function test(name, body) {
  scenario(name, body, () => {
    const repo = plainRepo();
    goOnline(repo);
    // A config makes gitsw load its libraries from wherever the package lies.
    repo.commit({ '.gitswrc': 'recentLimit: 3\n' });
    return repo;
  });
}

for (const [name, { program, add, exec, forGit = (_repo, url) => url }] of Object.entries(
  MANAGERS,
)) {
  const sources = { 'a git URL': (repo) => forGit(repo, gitUrlOfPackage(repo)), 'a tarball': pack };
  for (const [sourceName, makeSource] of Object.entries(sources)) {
    test(`${name} installs gitsw as a dev dependency from ${sourceName}`, (repo) => {
      if (program) provide(repo, exec.replace(/ .*/, ''), program());
      repo.commit({
        'package.json': { name: 'app', private: true },
        '.gitignore': 'node_modules\n.yarn\n.pnp.*\n',
      });
      repo.run(add(makeSource(repo)));
      shows(repo.run(`${exec} install`).stderr, 'done: Installed gitsw');
      assertWorks(repo);
    });
  }
}

test('a global install from a git URL is built, and outlives the checkout that npm made', (repo) => {
  repo.run(`npm install -g --prefix .. ${gitUrlOfPackage(repo)}`);
  lacks(repo.run('gitsw install; gitsw shell-init bash | bash -n').stderr, 'builds itself');
  assertWorks(repo);
});

test('npx installs from a git URL, and leaves nothing in the project', (repo) => {
  repo.run(`npx --yes --package=${gitUrlOfPackage(repo)} gitsw install`);
  assert.is(repo.out('git status -s --ignored'), '');
  assertWorks(repo);
});

test('with ignore-scripts, npx still installs from a git URL, and builds only once', (repo) => {
  repo.sandbox.env.npm_config_ignore_scripts = 'true';
  const command = `npx --yes --package=${gitUrlOfPackage(repo)} gitsw install`;
  shows(repo.run(command).stderr, 'builds itself once', 'done: Installed gitsw');
  lacks(repo.run(command).stderr, 'builds itself');
  assertWorks(repo);
});

test('with ignore-scripts, a global install from a git URL works with --install-links', (repo) => {
  repo.sandbox.env.npm_config_ignore_scripts = 'true';
  repo.run(`npm install -g --install-links --prefix .. ${gitUrlOfPackage(repo)}`);
  repo.run('gitsw shell-init bash > ../init.sh; bash -n ../init.sh; gitsw install');
  assertWorks(repo);
});

run();
