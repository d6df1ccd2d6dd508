import { assertWorks, copyPackage, pack } from '../support/package.js';
import { assert, plainRepo, run, scenario, shows } from '../support/scenario.js';

scenario(
  'the packed tarball installs through npx, and needs nothing of it afterwards',
  (repo) => {
    const tarball = pack(repo);
    shows(repo.out(`tar tzf ${tarball}`), 'dist/THIRD-PARTY-NOTICES.md');
    repo.run(
      `npx --yes --package=${tarball} gitsw install; rm -rf ~/.npm ../source; echo "stash: always" > .gitswrc; git add .; git commit -qm config; git branch -f feature`,
    );
    assert.is(
      repo.out(
        'echo wip >> app.js; git switch -q feature; git status -s; git sw main; git status -s',
      ),
      ' M app.js',
    );
  },
  plainRepo,
);

scenario(
  'with "prepare": "gitsw install", a teammate clones, runs npm install and has it all',
  (repo) => {
    repo.commit({
      'package.json': {
        scripts: { prepare: 'gitsw install' },
        devDependencies: { gitsw: `file:${pack(repo)}` },
      },
      '.npmrc': 'package-lock=false\n',
    });
    repo.run('git clone -q . ../teammate');
    const teammate = repo.at('../teammate');
    assert.is(teammate.run('npm install --silent').all, '');
    assert.is(
      teammate.out(
        'git status -s; echo wip >> app.js; git sw feature; git switch -q main; git status -s',
      ),
      ' M app.js',
    );
  },
  plainRepo,
);

scenario(
  'a global install of the tarball puts gitsw on the PATH, for the shell integration',
  (repo) => {
    repo.run(`npm install -g --ignore-scripts --prefix .. ${pack(repo)}; gitsw install`);
    repo.run('gitsw shell-init bash | bash -n');
    assertWorks(repo);
  },
  plainRepo,
);

scenario(
  'a package that came as source and cannot build says why, and fails no install around it',
  (repo) => {
    const gitsw = `${copyPackage(repo)}/bin/gitsw.cjs`;
    const { stdout, stderr } = repo.exits(1, `${gitsw} install`);
    shows(stderr, 'builds itself once', 'error: gitsw could not be built', 'same command again');
    assert.is(stdout, '');
    repo.run(`${gitsw} install`, { npm_lifecycle_event: 'prepare' });
    assert.is(repo.out('ls ../source | grep dist || true'), '');
  },
  plainRepo,
);

run();
