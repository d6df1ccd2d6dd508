// gitsw writes a stash's link itself, and remembers the config and the stash list as it left them.
import { REF_FORMAT } from '../support/sandbox.js';
import { assert, run, scenario } from '../support/scenario.js';

const SETTLE = 'sleep 2.1; git sw -s';

function remembered(repo, name) {
  return JSON.parse(repo.read(`.git/gitsw-cache/main/${name}.json`)).entries[0].value;
}

scenario('a link is written into the config exactly as git would write it', (repo) => {
  for (const name of ['main', 'caf\u00e9"s', 'untracked']) {
    repo.run(`git switch -qC '${name}'; echo x >> app.js`);
    if (name !== 'untracked') repo.run(`git config 'branch.${name}.remote' .`);
    repo.run("git config 'later.key' value; cp .git/config ../expected; git sw feature");
    repo.run(`git config -f ../expected --add 'branch.${name}.gitswstash' $(git rev-parse stash)`);
    assert.is(repo.read('.git/config'), repo.read('../expected'));
  }
});

scenario('a link stays with its branch in a config that was edited by hand', (repo) => {
  const endings = [
    '\tremote = .\n  [other]\n\tkey = value\n',
    '\tdescription = one \\\n[two]\n',
    '\tremote = . # no newline',
  ];
  const config = repo.read('.git/config');
  for (const ending of endings) {
    repo.write('.git/config', `${config}[branch "main"]\n${ending}`);
    const before = repo.out('git config --local --list');
    repo.run('echo x >> app.js; git sw feature');
    const link = `branch.main.gitswstash=${repo.out('git rev-parse stash')}`;
    assert.is(repo.out('git config --local --list'), `${before}\n${link}`);
    repo.run('git sw main');
  }
});

scenario('what is remembered after a stash and a restore is what git would say', (repo) => {
  repo.run('git branch other; echo mine >> app.js; git stash -qm mine');
  const names = REF_FORMAT === 'files' ? ['git-config', 'stash-list'] : ['git-config'];
  for (const step of ['echo x > new.txt; git sw feature', 'git sw main']) {
    repo.run(`${SETTLE}; ${step}`);
    const amended = names.map((name) => remembered(repo, name));
    repo.run(`rm -r .git/gitsw-cache/main; ${SETTLE}`);
    assert.equal(
      amended,
      names.map((name) => remembered(repo, name)),
    );
  }
});

scenario("someone else's edit of the config is seen, before and after gitsw's own", (repo) => {
  const limit = () => JSON.parse(repo.out('git sw -r --json')).length;
  repo.run(`git config gitsw.recentLimit 2; git sw feature; git sw main; ${SETTLE}`);
  repo.run('echo x >> app.js; git sw feature; git config gitsw.recentLimit 1');
  assert.is(limit(), 1);

  // This hook runs after gitsw has read the config, and before it removes the link.
  repo.write('../hooks/post-checkout', '#!/bin/sh\ngit config gitsw.recentLimit 2\n', 0o755);
  repo.run(`git config core.hooksPath ../hooks; ${SETTLE}; git sw main`);
  assert.is(limit(), 2);
});

run();
