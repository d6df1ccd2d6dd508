import { fingerprint } from '../support/fingerprint.js';
import { PURGE, checkAllOpens, format1Repo } from '../support/format-1.js';
import { killAtEachStep } from '../support/kills.js';
import { adviceIn, assert, lacks, run, scenario } from '../support/scenario.js';

const BOTH_STORES =
  'for store in .git .git/gitsw-store; do git --git-dir=$store cat-file --batch-all-objects --batch; done';

scenario(
  'the migration ends the same after a kill at any step',
  (original) => {
    const STORED =
      'gitsw stash list --all; git for-each-ref; cd .git/gitsw-store; git fsck --no-dangling; git show-ref';
    original.run('cp -Rp . ../whole');
    const withoutAges = (repo) => repo.out(STORED).replace(/\(.*\)/g, '');
    const expected = withoutAges(original.at('../whole'));
    killAtEachStep(original, 'stash list --all', (repo) =>
      assert.fixture(withoutAges(repo), expected),
    );
    checkAllOpens(original.at('../copy'));
  },
  format1Repo,
);

scenario(
  'an erasure that is killed at any step spares waiting work, and can be repeated',
  (original) => {
    original.run('echo TOKEN > key; git sw feature --discard; echo mine > notes; chmod 600 notes');
    const before = fingerprint(original);
    original.run('git sw main');
    killAtEachStep(original, 'stash forget --all --yes', (repo) => {
      repo.run('gitsw stash forget --all --yes; git gc -q --prune=now; git sw feature');
      lacks(repo.out(BOTH_STORES), 'TOKEN');
      assert.fixture(fingerprint(repo), before);
    });
  },
);

scenario(
  "git-crypt's plain text is stored nowhere, and is not written while it is locked",
  (repo) => {
    repo.run('git-crypt init; git-crypt export-key ../key');
    repo.commit({ '.gitattributes': 'secret filter=git-crypt\n', secret: 'old\n' });
    repo.run('git branch other; echo HUNTER2 > secret; git sw other; git-crypt lock');
    const { stderr } = repo.run('git sw main');
    lacks(repo.read('secret') + repo.out(BOTH_STORES), 'HUNTER2');
    repo.run(`git-crypt unlock ../key; ${adviceIn(stderr, 'gitsw stash pop')}`);
    assert.is(repo.read('secret'), 'HUNTER2\n');
  },
);

scenario("Git LFS's files stay out of git's objects, and outlive its pruning", (repo) => {
  repo.run('git lfs install --local --skip-repo; git lfs track "*.bin"');
  repo.commit({ 'a.bin': 'committed' });
  repo.run('git branch other; echo STAGED > a.bin; git add a.bin; echo WORKING > a.bin');
  const before = fingerprint(repo);
  repo.run(`git sw other --discard; git gc -q --prune=now; git lfs prune`);
  lacks(
    repo.out('git cat-file --batch-all-objects --batch; cat .git/lfs/objects/*/*/*'),
    /STAGED|WORKING/,
  );
  repo.run('git sw undo');
  assert.fixture(fingerprint(repo), before);
  assert.is(repo.out('git cat-file --filters :a.bin'), 'STAGED');
});

scenario('after git filter-repo, arriving restores the work or says how', (repo) => {
  repo.commit({ junk: 'junk' });
  repo.run('echo mine >> app.js; echo notes > notes; git sw feature');
  repo.run(`git filter-repo --quiet --force --invert-paths --path junk; ${PURGE}`);
  const { stderr } = repo.run('git sw main');
  if (!repo.has('notes')) repo.run(adviceIn(stderr, 'gitsw stash (?:pop|apply)'));
  assert.is(repo.status, ' M app.js\n?? notes');
});

run();
