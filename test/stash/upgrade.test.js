import { fingerprint } from '../support/fingerprint.js';
import { checkAllOpens, expectedOf, format1Repo } from '../support/format-1.js';
import { assert, run, scenario, shows } from '../support/scenario.js';

scenario(
  'all that 0.1.0 stored opens after an install',
  (repo) => {
    repo.run('gitsw install');
    assert.is(repo.out('git for-each-ref refs/gitsw'), '');
    checkAllOpens(repo);
  },
  format1Repo,
);

scenario(
  'it is moved on first use, from packed refs too',
  (repo) => {
    repo.run('git pack-refs --all');
    checkAllOpens(repo);
  },
  format1Repo,
);

scenario(
  'a switch that 0.1.0 left unfinished is finished, and can be undone',
  (fixture) => {
    const repo = fixture.at('../interrupted');
    shows(repo.run('gitsw -s').stderr, "Finishing an interrupted switch to 'feature'");
    repo.run('gitsw undo');
    assert.fixture(fingerprint(repo), expectedOf(repo).main);
  },
  format1Repo,
);

scenario('a journal from a newer gitsw is left alone', (repo) => {
  repo.write('.git/gitsw-worktree/journal.json', { version: 99 });
  shows(repo.exits(1, 'git sw feature').stderr, 'written by a newer gitsw');
  assert.ok(repo.has('.git/gitsw-worktree/journal.json'));
});

run();
