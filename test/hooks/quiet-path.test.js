import { fileURLToPath } from 'node:url';
import { REF_FORMAT } from '../support/sandbox.js';
import { assert, run, scenario, shows } from '../support/scenario.js';

const SPY = fileURLToPath(new URL('../support/spy.cjs', import.meta.url));
/** gitsw remembers git's config only once its files are two seconds old. */
const SETTLE = 'sleep 2.1';

function withProject(repo) {
  const packages = { 'node_modules/a': { version: '1.0.0' } };
  repo.write('node_modules/.package-lock.json', { packages });
  repo.write('node_modules/a/package.json', { version: '1.0.0' });
  repo.commit({ 'package-lock.json': { packages }, '.gitswrc': 'recentLimit: 5\n' });
  repo.run('git branch other; git sw feature; echo wip >> app.js; git sw main');
  repo.write(
    '../bin/node',
    `#!/bin/sh\nSPY='${repo.file('../spy.json')}' exec '${process.execPath}' --require '${SPY}' "$@"\n`,
    0o755,
  );
}

/** What the Node that a command started did; undefined if it started none. */
function spyOn(repo, command) {
  repo.run(`rm -f ../spy.json; : > ../trace; ${command}`, { GIT_TRACE: repo.file('../trace') });
  if (!repo.has('../spy.json')) return undefined;
  const { programs, files, builtIn } = JSON.parse(repo.read('../spy.json'));
  return {
    gits: repo.read('../trace').match(/(?<=built-in: git )\S+/g) ?? [],
    programs,
    heavy: [
      ...files.filter((file) => /vendor\/|lock\.json$/.test(file)),
      ...builtIn.filter((name) => /^NativeModule (crypto|tty)$/.test(name)),
    ],
  };
}

scenario(
  'a switch with nothing to do loads no library and reads no lock file; where refs are files it starts one git, and -r none',
  (repo) => {
    withProject(repo);
    repo.run(`${SETTLE}; git switch other; git switch main`);
    const quiet = spyOn(repo, 'git switch other');
    // Only git reads a reftable: its refs, HEAD's reflog and the stash list.
    const gits = REF_FORMAT === 'files' ? [] : ['for-each-ref', 'log', 'log'];
    assert.equal(quiet.gits.sort(), [...gits, 'status', 'switch']);
    assert.equal([quiet.programs.sort(), quiet.heavy], [gits.map((name) => `git ${name}`), []]);
    const listing = REF_FORMAT === 'files' ? [] : ['for-each-ref', 'for-each-ref', 'log', 'log'];
    const recent = spyOn(repo, 'git sw -r');
    assert.equal(recent.gits.sort(), listing);
    assert.equal(
      recent.programs.sort(),
      listing.map((name) => `git ${name}`),
    );
    assert.equal(recent.heavy, []);
    shows(
      spyOn(
        repo,
        'touch package-lock.json; echo "recentLimit: 6" > .gitswrc; git switch main',
      ).heavy.join(),
      'vendor/cosmiconfig',
      'package-lock.json',
    );
  },
);

if (REF_FORMAT === 'files') {
  scenario('a round trip with a staged, an edited and an untracked file starts 24 gits', (repo) => {
    repo.run('echo x >> app.js; git add app.js; echo x >> lib/util.js; echo x > new.txt');
    repo.run(`git sw feature; git sw main; ${SETTLE}; git sw -s`);
    repo.run('git sw feature; git sw main', { GIT_TRACE: repo.file('../trace') });
    const gits = repo.read('../trace').match(/(?<=built-in: git )\S+/g);
    assert.is(gits.length, 24, gits.join(' '));
  });
}

scenario('a status that fails is not taken for a clean work tree', (repo) => {
  repo.run('git config gitsw.stash always; echo x >> app.js');
  repo.write('../core/git', `#!/bin/sh\nprintf '# branch.head feature\\0'; exit 1\n`, 0o755);
  const [from, to] = repo.out('GITSW=0 git switch -q feature; git rev-parse main @').split('\n');
  repo.run(`.git/hooks/post-checkout ${from} ${to} 1`, { GIT_EXEC_PATH: repo.file('../core') });
  assert.equal([repo.status, repo.stashes], ['', ['git-switch: main']]);
});

scenario('a checkout of files, an amend and a bisect start no Node', (repo) => {
  withProject(repo);
  assert.is(
    spyOn(repo, 'git checkout -- app.js; git restore app.js; git commit --amend -m again'),
    undefined,
  );
  assert.is(
    spyOn(
      repo,
      'git commit --allow-empty -m last; git bisect start HEAD HEAD~2; git bisect good; git bisect reset',
    ),
    undefined,
  );
});

scenario(
  'what is remembered for speed is forgotten when config, stashes or lock files change',
  (repo) => {
    withProject(repo);
    const recent = () => JSON.parse(repo.out('git sw -r --json'));
    repo.run(`${SETTLE}; git switch other; git switch main`);
    assert.equal(
      recent().map(({ stash }) => stash),
      [false, false, true],
    );
    repo.run('git stash drop');
    assert.equal(
      recent().map(({ stash }) => stash),
      [false, false, false],
    );
    assert.is(JSON.parse(repo.out('git -c gitsw.recentLimit=1 sw -r --json')).length, 1);
    repo.run('git config --global gitsw.recentLimit 2');
    assert.is(recent().length, 2);
    repo.run(
      'mkdir -p web/node_modules; cp package-lock.json web; git add web; git config gitsw.stash never',
    );
    shows(repo.run('git switch other').stderr, 'web/package-lock.json: 1 added');
  },
);

run();
