import { fingerprint } from '../support/fingerprint.js';
import { LINES, adviceIn, assert, run, scenario, shows } from '../support/scenario.js';
import { KEYS, inTerminal } from '../support/terminal.js';

const edited = (...edits) =>
  edits.reduce((text, [line, word]) => text.replace(`line ${line}\n`, `${word}\n`), LINES);

/** Stashes the work on main, changes main behind its back, and ends on feature. */
function moveMain(repo, files, commit = 'git commit -qm moved') {
  repo.run('git sw feature; GITSW=0 git switch -q main');
  for (const [name, text] of Object.entries(files)) repo.write(name, text);
  repo.run(`export GITSW=0; git add -A; ${commit}; git switch -q feature`);
}

function conflict(repo) {
  repo.write('app.js', edited([1, 'mine']));
  repo.write('notes', 'notes\n');
  moveMain(repo, { 'app.js': edited([1, 'theirs']) });
}

for (const [how, commit] of [
  ['a commit', undefined],
  ['an amend', 'git commit -q --amend -m moved'],
]) {
  scenario(`after ${how}, work is merged and what was staged stays staged`, (repo) => {
    repo.write('app.js', edited([6, 'staged']));
    repo.run('git add app.js');
    repo.write('app.js', edited([6, 'staged'], [12, 'unstaged']), 0o600);
    repo.run('echo n > new; git add -N new; echo u > untracked');
    moveMain(repo, { 'app.js': edited([1, 'moved']) }, commit);
    shows(repo.run('git sw main').stderr, 'done: Restored stashed changes.');
    assert.is(`${repo.out('git show :app.js')}\n`, edited([1, 'moved'], [6, 'staged']));
    assert.is(repo.read('app.js'), edited([1, 'moved'], [6, 'staged'], [12, 'unstaged']));
    assert.is(repo.status, 'MM app.js\n A new\n?? untracked');
    shows(repo.out('ls -l app.js'), '-rw-------');
    assert.equal(repo.stashes, []);
  });
}

scenario(
  'after a rebase that drops a commit, that commit does not come back with the work',
  (repo) => {
    repo.commit({ 'app.js': edited([1, 'dropped']) });
    repo.write('app.js', edited([1, 'dropped'], [12, 'mine']));
    repo.run('git sw feature; git branch -f main main~; git sw main');
    assert.is(repo.read('app.js'), edited([12, 'mine']));
  },
);

scenario('work follows a file that the branch renamed', (repo) => {
  repo.write('app.js', edited([12, 'mine']));
  moveMain(repo, {}, 'git mv app.js main.js; git commit -qm renamed');
  repo.run('git sw main');
  assert.is(repo.status, ' M main.js');
});

scenario("a file that the work renamed gets the branch's changes to it", (repo) => {
  repo.run('git mv app.js main.js');
  repo.write('main.js', edited([12, 'mine']));
  moveMain(repo, { 'app.js': edited([1, 'moved']) });
  repo.run('git sw main');
  assert.is(repo.read('main.js'), edited([1, 'moved'], [12, 'mine']));
  assert.is(`${repo.out('git show :main.js')}\n`, edited([1, 'moved']));
});

scenario('without a terminal a conflict is skipped, and the advice applies it', (repo) => {
  conflict(repo);
  const { stderr } = repo.run('git sw main');
  assert.is(repo.status, '', 'nothing is half applied');
  repo.exits(1, adviceIn(stderr, 'gitsw stash pop'));
  shows(repo.read('app.js'), '<<<<<<<', 'theirs', '=======', 'mine', '>>>>>>>');
  assert.is(repo.status, 'UU app.js\n?? notes');
  assert.equal(repo.stashes, ['git-switch: main']);
});

scenario(
  'Apply writes markers and keeps the stash, which is not applied a second time',
  async (repo) => {
    conflict(repo);
    const terminal = inTerminal(repo, 'git sw main');
    await terminal.answer('Abort, and go back', KEYS.enter);
    assert.is(await terminal.exitCode(), 0);
    assert.is(repo.status, 'UU app.js\n?? notes');
    repo.commit({ 'app.js': 'resolved\n' });
    shows(repo.run('git sw feature; git sw main').stderr, 'already applied');
    assert.is(repo.status, '');
    assert.equal(repo.stashes, ['git-switch: main']);
  },
);

scenario('Skip switches and keeps the stash', async (repo) => {
  conflict(repo);
  const terminal = inTerminal(repo, 'git sw main');
  await terminal.answer('Abort, and go back', KEYS.down + KEYS.enter);
  assert.is(await terminal.exitCode(), 0);
  assert.equal([repo.branch, repo.status, repo.stashes], ['main', '', ['git-switch: main']]);
});

for (const [command, code] of [
  ['git sw main --stash', 1],
  ['git -c gitsw.stash=always switch main', 0],
]) {
  scenario(`Abort goes back as things were, after ${command}`, async (repo) => {
    conflict(repo);
    repo.run(
      'echo here >> feature.txt; git stash -q; echo x >> lib/util.js; git add lib; echo u > untracked',
    );
    const before = fingerprint(repo) + repo.stashes;
    const terminal = inTerminal(repo, command);
    await terminal.answer('Abort, and go back', KEYS.down + KEYS.down + KEYS.enter);
    assert.is(await terminal.exitCode(), code);
    assert.fixture(fingerprint(repo) + repo.stashes, before);
  });
}

scenario('an untracked file that is now tracked is a conflict, unless it is the same', (repo) => {
  repo.run('echo mine > a; echo same > b');
  moveMain(repo, { a: 'theirs\n', b: 'same\n' });
  shows(repo.run('git sw main').stderr, 'conflict with this branch in a.');
  assert.equal([repo.read('a'), repo.stashes.length], ['theirs\n', 1]);
});

scenario('a restore merges with changes that were brought along', (repo) => {
  repo.write('app.js', edited([12, 'stashed']));
  repo.run('git sw feature');
  repo.write('app.js', edited([1, 'brought']));
  repo.run('git sw main --no-stash');
  assert.is(repo.read('app.js'), edited([1, 'brought'], [12, 'stashed']));
});

scenario('an untracked file that came along is not overwritten by a stashed one', (repo) => {
  repo.run('echo stashed > notes; git sw feature; echo brought > notes');
  shows(repo.run('git switch main').stderr, 'conflict');
  assert.equal([repo.read('notes'), repo.stashes.length], ['brought\n', 1]);
});

run();
