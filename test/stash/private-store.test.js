import fs from 'node:fs';
import { fingerprint } from '../support/fingerprint.js';
import { PURGE } from '../support/format-1.js';
import { adviceIn, assert, lacks, run, scenario, shows } from '../support/scenario.js';
import { inTerminal } from '../support/terminal.js';

const WORK =
  'echo staged >> app.js; git add app.js; echo more >> app.js; echo TOKEN > key; chmod 600 key';
const ROT13 = 'tr A-Za-z N-ZA-Mn-za-m';

const objectsOf = (repo, gitDir) =>
  repo.out(`git --git-dir=${gitDir} cat-file --batch-all-objects --batch`);
const pastOf = (repo) => JSON.parse(repo.out('gitsw stash list --all --json'));
const storeKilobytes = (repo) => Number(repo.out('du -sk .git/gitsw-store | cut -f1'));

scenario('with no work waiting, the refs and a mirror are as without gitsw', (repo) => {
  const before = repo.out('git branch gone; git rev-list --all');
  repo.run(`${WORK}; git sw feature; git sw main; git sw feature --discard; git sw -d gone --yes`);
  assert.is(repo.out('git rev-list --all'), before);
  repo.run('git init -q --bare ../mirror; git push -q --mirror ../mirror');
  lacks(objectsOf(repo, '../mirror'), 'TOKEN');
});

scenario("the store is its owner's, or the group's in a shared repository", (repo) => {
  repo.run(`${WORK}; cp -Rp . ../group; git sw feature`);
  assert.is(repo.out('find .git/gitsw-store -perm -040 -o -perm -004'), '');
  const shared = repo.at('../group');
  shared.run('git config core.sharedRepository group; git sw feature');
  assert.is(shared.out('find .git/gitsw-store ! -perm -040 -o -perm -004'), '');
});

scenario('past work outlives its branch, git gc, and an uninstall', (repo) => {
  repo.run('git sw -c topic');
  repo.commit({ 'app.js': `topic\n${repo.read('app.js')}` });
  repo.run(
    `${WORK}; git sw main --discard; git branch -D topic; ${PURGE}; gitsw uninstall; gitsw install`,
  );
  const [{ id }] = pastOf(repo);
  shows(repo.out(`gitsw stash show ${id} -p`), '+staged', '+TOKEN');
  repo.run(`gitsw stash branch rescued ${id}`);
  assert.is(repo.status, 'MM app.js\n?? key');
  assert.match(repo.read('app.js'), /^line 1\n[^]*staged\nmore\n$/);
  assert.equal(
    [repo.has('lib/util.js'), fs.statSync(repo.file('key')).mode & 0o777],
    [true, 0o600],
  );
});

scenario('undo lists restored and dropped work again after git gc', (repo) => {
  repo.run(WORK);
  const before = fingerprint(repo);
  repo.run(
    `git sw feature; git sw main; git gc -q --prune=now; git sw undo; gitsw stash drop main`,
  );
  repo.run('git gc -q --prune=now; git sw undo; git sw main; git fsck --no-dangling');
  assert.fixture(fingerprint(repo), before);
});

scenario(
  'a deleted branch outlives the branch that it grew from, and copies no history',
  (repo) => {
    repo.commit({ 'history.txt': 'COMMITTED' });
    repo.run('git sw -c lower; echo 1 > one; git add .; git commit -qm one; git sw -c upper');
    repo.commit({ two: '2' });
    const tip = repo.out('git rev-parse HEAD');
    repo.run(`git sw main; git sw -d upper --force --yes; git branch -D lower; ${PURGE}`);
    repo.run(
      'git init -q --bare ../scratch; git -C .git/gitsw-store cat-file blob "$(git -C .git/gitsw-store for-each-ref --format="%(refname)"):commits.pack" | git -C ../scratch unpack-objects',
    );
    lacks(objectsOf(repo, '../scratch'), 'COMMITTED');
    const advice = adviceIn(repo.out('gitsw stash list --all'), 'gitsw stash branch');
    repo.run(advice.replace('<name>', 'rescued').replace('<commit>', tip.slice(0, 12)));
    assert.is(repo.out('git fsck --no-dangling; git rev-parse rescued'), tip);
  },
);

scenario('the same work, stashed again, takes next to no more room', (repo) => {
  repo.run('head -c 2000000 /dev/urandom > big.bin; git sw feature; git sw main');
  const once = storeKilobytes(repo);
  repo.run('for round in 1 2 3; do git sw feature; git sw main; done');
  assert.ok(storeKilobytes(repo) < once + 100, `${once} kB grew to ${storeKilobytes(repo)} kB`);
});

scenario("a filter's plain text is kept nowhere, and is not written without the filter", (repo) => {
  const unlock = `git config filter.crypt.clean '${ROT13}'; git config filter.crypt.smudge '${ROT13}'`;
  repo.run(`${unlock}; echo 'secret filter=crypt' > .git/info/attributes; echo PLAINTEXT > secret`);
  repo.run('git sw feature; git config --remove-section filter.crypt');
  lacks(objectsOf(repo, '.git') + objectsOf(repo, '.git/gitsw-store'), 'PLAINTEXT');
  const { stderr } = repo.run('git sw main');
  assert.is(repo.has('secret'), false);
  repo.run(`${unlock}; ${adviceIn(stderr, 'gitsw stash pop')}`);
  assert.is(repo.read('secret'), 'PLAINTEXT\n');
});

scenario('line ends come back although the setting has changed meanwhile', (repo) => {
  repo.run(String.raw`git config core.autocrlf true; printf 'a\r\nb\r\n' > notes; git sw feature`);
  lacks(objectsOf(repo, '.git/gitsw-store'), 'a\r\nb');
  lacks(repo.run('git config core.autocrlf false; git sw main').stderr, 'warning');
  assert.is(repo.read('notes'), 'a\r\nb\r\n');
});

scenario('it works offline in a blobless clone', (repo) => {
  repo.run(
    'git config uploadpack.allowFilter true; git clone -q --filter=blob:none "file://$PWD" ../clone',
  );
  const clone = repo.at('../clone');
  clone.run(
    'gitsw install; git branch topic; git branch old origin/feature; git remote set-url origin file:///absent',
  );
  clone.run(`${WORK}; git rm -q lib/util.js`);
  const before = fingerprint(clone);
  clone.run('git sw topic; git sw -d old --force --yes; git sw undo; git sw main');
  clone.run('git sw topic --discard; git gc -q --prune=now; git sw undo');
  assert.fixture(fingerprint(clone), before);
});

scenario('forget erases past work, frees its room and leaves waiting work', async (repo) => {
  repo.run('echo TOKEN > key; head -c 1000000 /dev/urandom > big; git sw feature --discard');
  repo.run(
    'echo waiting > notes; git sw main; echo other > other; gitsw stash push; gitsw stash drop',
  );
  const [waiting, other, secret] = pastOf(repo);
  shows(repo.exits(1, `gitsw stash forget ${waiting.id} --yes`).stderr, 'is waiting work');
  shows(
    repo.exits(1, `gitsw stash forget ${secret.id} nothing --yes`).stderr,
    'nothing was erased',
  );
  repo.exits(2, 'gitsw stash forget');
  const again = adviceIn(
    repo.exits(1, `gitsw stash forget ${secret.id}`).stderr,
    'gitsw stash forget',
  );
  repo.run(adviceIn(repo.run(again).stderr, 'git gc'));
  lacks(objectsOf(repo, '.git') + objectsOf(repo, '.git/gitsw-store'), 'TOKEN');
  assert.ok(storeKilobytes(repo) < 500);
  assert.equal(
    pastOf(repo).map(({ id }) => id),
    [waiting.id, other.id],
  );

  const terminal = inTerminal(repo, 'gitsw stash forget --all');
  await terminal.answer('Erase 1 piece of past work for good?', 'y');
  assert.is(await terminal.exitCode(), 0);
  repo.run('git sw undo');
  assert.equal([repo.branch, repo.read('notes')], ['feature', 'waiting\n']);
});

run();
