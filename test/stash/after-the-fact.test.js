import { DIRTY_STATES, prepare } from '../support/dirty-states.js';
import { fingerprint } from '../support/fingerprint.js';
import { assert, run, scenario } from '../support/scenario.js';

for (const [name, state] of Object.entries(DIRTY_STATES)) {
  scenario(`plain git switch gives back ${name}`, (repo) => {
    prepare(repo, state);
    // Untracked files alone would stay with the user.
    repo.run('git config gitsw.stash always; echo rule >> .gitignore');
    const before = fingerprint(repo);
    repo.run('git switch feature');
    assert.is(repo.status, '');
    assert.equal(repo.stashes, ['git-switch: main']);
    assert.is(repo.out('git rev-parse stash^'), repo.out('git rev-parse main'));
    repo.run('git switch main');
    assert.fixture(fingerprint(repo), before);
  });
}

run();
