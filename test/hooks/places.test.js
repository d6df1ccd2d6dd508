import path from 'node:path';
import { assert, run, scenario, shows } from '../support/scenario.js';

/** Both entrances work from this folder. */
function roundTrip(folder, file, { git = 'git', from = 'main', env } = {}) {
  folder.run(
    `echo wip >> '${file}'; ${git} sw feature; ! grep -q wip '${file}' || exit 9; ${git} switch ${from}; grep -q wip '${file}'`,
    env,
  );
}

/** A PATH with the system's tools and no Node. */
function pathWithoutNode(repo) {
  repo.run(
    'mkdir ../tools; for tool in git sh grep; do ln -s "$(command -v $tool)" ../tools; done',
  );
  return { PATH: repo.file('../tools') };
}

scenario('from a subfolder, and with git -C', (repo) => {
  roundTrip(repo.at('lib'), 'util.js');
  roundTrip(repo.at('..'), 'repo/differs.txt', { git: 'git -C repo' });
});

scenario('after the repository has moved to a path with spaces and quotes', (repo) => {
  repo.run(`mv ../repo "../it's a \\$place"`);
  roundTrip(repo.at("../it's a $place"), 'app.js');
});

scenario('in a linked worktree', (repo) => {
  repo.run('git worktree add -q -b topic ../other');
  roundTrip(repo.at('../other/lib'), 'util.js', { from: 'topic' });
});

scenario('in a worktree of a bare repository', (repo) => {
  repo.run(
    'git clone -q --bare . ../bare.git; git -C ../bare.git worktree add -q ../tree main; cd ../tree; gitsw install',
  );
  roundTrip(repo.at('../tree'), 'app.js');
  shows(
    repo.at('../bare.git').exits(1, 'git sw feature').stderr,
    'error: This is a bare repository',
  );
});

scenario('in a submodule, whose updates it leaves alone', (repo) => {
  repo.run(
    'git clone -q --bare . ../inner.git; git submodule add -q ../inner.git sub; git commit -qm sub; cd sub; gitsw install',
  );
  roundTrip(repo.at('sub'), 'app.js');
  assert.is(
    repo.run('git -C sub switch -q feature 2>/dev/null; git submodule -q update').stderr,
    '',
  );
  shows(repo.read('sub/app.js'), 'wip');
});

scenario('with a git directory outside the work tree', (repo) => {
  repo.run('mv .git ../elsewhere.git');
  roundTrip(repo, 'app.js', {
    env: { GIT_DIR: repo.file('../elsewhere.git'), GIT_WORK_TREE: repo.path },
  });
});

scenario('with a git that does not speak English', (repo) => {
  roundTrip(repo, 'app.js', { env: { LANGUAGE: 'de' } });
  shows(
    repo.at('..').exits(1, 'gitsw main', { LANGUAGE: 'de' }).stderr,
    'Not inside a git repository.',
  );
});

scenario('with a read-only git directory, listings work and a switch loses nothing', (repo) => {
  repo.run('git sw feature; echo x >> app.js; echo "stash: ask" > .gitswrc; chmod -R a-w .git');
  repo.dropPrivileges();
  shows(
    repo.out('git sw -r; git sw -s; git sw -l'),
    '[1] feature',
    'Changes: 1 modified',
    'No branches',
  );
  assert.match(repo.exits(1, 'git sw main').stderr, /^error: .*\n$/);
  shows(repo.status, ' M app.js');
});

scenario('with no Node on PATH, hooks use the one that ran the install', (repo) => {
  roundTrip(repo, 'app.js', { env: pathWithoutNode(repo) });
});

scenario(
  "with that Node gone, they use a version manager's, and pass over one that is too old",
  (repo) => {
    const env = { ...pathWithoutNode(repo), N_PREFIX: '/absent', HOMEBREW_PREFIX: '/absent' };
    repo.write(
      '.git/gitsw/current',
      `${repo.read('.git/gitsw/current').split('\n')[0]}\n/absent/node\n`,
    );
    assert.is(
      repo.run('git switch -q feature', env).stderr,
      'warning: gitsw did not run, because it found no Node 20 or later.\n',
    );

    const versions = path.join(repo.sandbox.home, '.nvm/versions/node');
    repo.write(
      '../old.cjs',
      "Object.defineProperty(process.versions, 'node', { value: '18.0.0' })",
    );
    repo.write(
      `${versions}/v18.0.0/bin/node`,
      `#!/bin/sh\nexec '${process.execPath}' --require '${repo.file('../old.cjs')}' "$@"\n`,
      0o755,
    );
    repo.run(
      `mkdir -p ${versions}/v20.0.0/bin; ln -s '${process.execPath}' ${versions}/v20.0.0/bin/node; git switch -q main`,
    );
    roundTrip(repo, 'app.js', { env });
  },
);

scenario("a branch's own node is never picked up from a relative PATH", (repo) => {
  repo.write('bin/node', '#!/bin/sh\ntouch ../pwned\n', 0o755);
  repo.run('PATH=bin:$PATH git switch -q feature');
  assert.equal([repo.has('../pwned'), 'feature' in repo.state.branches], [false, true]);
});

scenario('nor is its git, nor a node that PATH names inside the work tree', (repo) => {
  const git = repo.out('command -v git');
  for (const name of ['git', 'node'])
    repo.write(`bin/${name}`, '#!/bin/sh\ntouch ../pwned\n', 0o755);
  repo.run(`PATH=bin:$PWD/bin:$PATH '${git}' switch -q feature`);
  assert.equal([repo.has('../pwned'), 'feature' in repo.state.branches], [false, true]);
});

scenario(
  "gitsw's own refs and indexes fire nobody's hooks, whether files or config define them",
  (repo) => {
    for (const event of ['reference-transaction', 'post-index-change']) {
      repo.write(`../${event}`, `#!/bin/sh\necho ${event} >> '${repo.file('../fired')}'\n`, 0o755);
      repo.run(
        `cp ../${event} .git/hooks; git config hook.on-${event}.event ${event}; git config hook.on-${event}.command '${repo.file(`../${event}`)}'`,
      );
    }
    repo.run(
      'echo wip >> app.js; git add app.js; rm ../fired; echo new > new.txt; gitsw stash push; gitsw stash pop',
    );
    assert.equal([repo.status, repo.has('../fired')], ['M  app.js\n?? new.txt', false]);
  },
);

run();
