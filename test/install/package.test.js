import { PACKAGE } from '../support/sandbox.js';
import { assert, plainRepo, run, scenario, shows } from '../support/scenario.js';

/** Packs what is built. npm's own packing would build again, under the feet of the other tests. */
function pack(repo) {
  repo.run(
    `rm ../bin/gitsw; mkdir ../source; cd '${PACKAGE}'; cp -R dist docs hooks templates README.md LICENSE '${repo.file('../source')}'`,
  );
  repo.write('../source/package.json', {
    ...JSON.parse(repo.read(`${PACKAGE}/package.json`)),
    scripts: {},
  });
  return repo.file(`../${repo.at('..').out('npm pack --silent ./source')}`);
}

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

run();
