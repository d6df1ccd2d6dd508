import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { fingerprint } from '../support/fingerprint.js';
import { adviceIn, assert, lacks, plainRepo, run, scenario, shows } from '../support/scenario.js';

scenario('the state file names the newest stash, the lock file and the visit', (repo) => {
  repo.commit({ 'package-lock.json': '{"packages":{}}' });
  repo.run('git sw feature; git sw main --no-install; echo x >> app.js; git sw feature');
  const { main, feature } = repo.state.branches;
  assert.is(main.stash_id, repo.out('git rev-parse stash'));
  assert.is(main.lock_file_hash, createHash('sha256').update('{"packages":{}}').digest('hex'));
  assert.equal([feature.stash_id, feature.lock_file_hash], [null, null]);
  assert.ok(Date.parse(feature.last_visited) > Date.parse(main.last_visited));
});

scenario('a branch gets all of its stashes back', (repo) => {
  repo.run('echo one > one; gitsw stash push; echo two > two; git sw feature');
  shows(repo.out('git sw -l'), 'main (2 stashes present');
  repo.run('git sw main');
  assert.equal([repo.status, repo.stashes], ['?? one\n?? two', []]);
});

scenario('a stash follows a rename, and not a new branch with the old name', (repo) => {
  repo.run(
    'echo x >> app.js; git sw feature; git branch -m main trunk; git branch main trunk; git sw main',
  );
  assert.is(repo.status, '');
  repo.run('git switch trunk');
  assert.is(repo.status, ' M app.js');
});

scenario(
  'the stash of a deleted branch is an orphan, which is restored only on request',
  (repo) => {
    repo.run('git sw -c topic; echo x >> app.js; git sw main; git branch -D topic');
    shows(repo.out('git sw -l'), 'topic (stash orphaned');
    const { stderr } = repo.run('git sw -c topic');
    assert.is(repo.status, '');
    repo.run(adviceIn(stderr, 'gitsw stash pop'));
    assert.is(repo.status, ' M app.js');
  },
);

scenario(
  'a stash that was popped with git is missing until the next visit, and never applied again',
  (repo) => {
    repo.run('echo x >> app.js; git sw feature; git stash pop -q; git checkout -q app.js');
    shows(repo.out('git sw -l'), 'main (stash missing, last visited just now)');
    repo.run('git sw main');
    assert.is(repo.status, '');
    assert.is(repo.out('git sw -l'), 'No branches with stashed changes.');
  },
);

scenario("the user's own stashes keep their order", (repo) => {
  repo.run(
    'echo 1 >> app.js; git stash push -qm first; echo x >> app.js; git sw feature; echo 2 >> app.js; git stash push -qm second; git sw main',
  );
  assert.equal(repo.stashes, ['On feature: second', 'On main: first']);
  shows(repo.read('app.js'), /^x$/m);
});

scenario('work on a detached HEAD is listed, and restored only on request', (repo) => {
  const { stderr } = repo.run(
    'git switch -q --detach; echo x >> app.js; git sw feature; git switch -q --detach main',
  );
  assert.is(repo.status, '');
  shows(repo.out('git sw -l'), 'HEAD (stash detached');
  repo.run(adviceIn(stderr, 'gitsw stash pop'));
  assert.is(repo.status, ' M app.js');
});

for (const [damage, text] of Object.entries({
  'cut short': '{"branches": {"ma',
  empty: '',
  'of the wrong shape': '{"branches": {"main": 7}}',
})) {
  scenario(`a state file that is ${damage} is set aside, and costs no stash`, (repo) => {
    repo.run('echo x >> app.js; git sw feature');
    repo.write('.git/git-switch.json', text);
    shows(
      repo.run('git switch main').stderr,
      'warning: git-switch.json was damaged',
      'Restored stashed changes.',
    );
    assert.is(repo.out('cat .git/git-switch.json.damaged-*'), text);
    assert.equal(Object.keys(repo.state.branches).sort(), ['feature', 'main']);
  });
}

scenario(
  "the Rust gitsw's state and stashes are taken over",
  (repo) => {
    repo.run(
      'git switch -q feature; echo staged >> app.js; git add app.js; echo more >> app.js; echo new > new',
    );
    const before = fingerprint(repo);
    repo.run('git stash push -qu -m "git-switch: feature"; git switch -q main');
    const feature = {
      stash_id: repo.out('git rev-parse stash'),
      lock_file_hash: null,
      last_visited: '2026-03-03T15:45:00.123456789Z',
      theirs: 1,
    };
    repo.write('.git/git-switch.json', { branches: { feature }, version: 'kept' });
    shows(
      repo.out('gitsw install; git sw -l'),
      /feature \(stash present, last visited \d+ days ago\)/,
    );
    repo.run('git sw feature');
    assert.fixture(fingerprint(repo), before);
    assert.equal(
      [repo.stashes, repo.state.version, repo.state.branches.feature.theirs],
      [[], 'kept', 1],
    );
  },
  plainRepo,
);

scenario('what is restored or discarded outlives git gc, and is pruned after 30 days', (repo) => {
  repo.run(
    'echo restored >> app.js; git sw feature; git sw main; echo discarded > notes; git sw feature --discard',
  );
  repo.run('git reflog expire --expire=now --all; git gc -q --prune=now');
  const [discarded, restored] = JSON.parse(repo.out('gitsw stash list --all --json'));
  assert.equal([discarded.state, restored.state], ['discarded', 'restored']);

  const { state } = repo;
  const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
  [state.retired[discarded.id].at, state.retired[restored.id].at, state.pruned_at] = [
    daysAgo(29),
    daysAgo(31),
    daysAgo(2),
  ];
  repo.write('.git/git-switch.json', state);
  repo.run('git sw main; git gc -q --prune=now');
  lacks(repo.out('git -C .git/gitsw-store for-each-ref'), restored.id);
  repo.run(`gitsw stash apply ${discarded.id}`);
  assert.is(repo.read('notes'), 'discarded\n');
});

scenario('the commands in the manual get work back with stock git alone', (repo) => {
  const manual = fs.readFileSync(new URL('../../docs/safety.md', import.meta.url), 'utf8');
  const [listed, gone, exact, branch] = [
    ...manual
      .slice(manual.indexOf('## Getting work back with git alone'))
      .matchAll(/```sh\n([^]*?)```/g),
  ].map(([, commands]) => commands);
  repo.run(
    `git config core.autocrlf input; printf 'a\\r\\n' >> app.js; git add app.js; printf 'note\\r\\nend\\n' > notes.md`,
  );
  const before = repo.status;
  const tip = repo.out('git rev-parse feature');
  repo.run('git sw -c topic; git sw -d feature --force --yes; gitsw uninstall; git switch -q main');
  repo.run(listed);
  assert.is(repo.status, before);

  repo.run(
    'git stash clear; git reset -q --hard; git clean -qf; git reflog expire --expire=now --all; git gc -q --prune=now',
  );
  const idUnder = (refs) =>
    repo.out(`git -C .git/gitsw-store for-each-ref --format='%(refname:lstrip=2)' ${refs}`);
  const id = idUnder('refs/stashes');
  const [findStore] = gone.split('\n');
  repo.run(gone.replaceAll('<id>', id));
  assert.is(repo.status, before);
  repo.run(`${findStore}; ${exact.replaceAll('<id>', id)}`);
  assert.is(repo.read('notes.md'), 'note\r\nend\n');
  repo.run(`${findStore}; ${branch.replaceAll('<id>', idUnder('refs/branches'))}`);
  assert.is(repo.out('git fsck --connectivity-only --no-dangling; git rev-parse rescued'), tip);
});

run();
