// A restore into a work tree that has changed since.
import { fingerprint } from '../support/fingerprint.js';
import { LINES, adviceIn, assert, run, scenario, shows } from '../support/scenario.js';
import { inTerminal } from '../support/terminal.js';

const modeOf = (repo, file) => repo.out(`ls -ld ${file}`).slice(0, 10);

scenario('a stash stays when a merge driver may have dropped part of it', (repo) => {
  repo.run('git config merge.ours.driver true');
  repo.commit({ '.gitattributes': 'app.js merge=ours\n' });
  repo.run('echo mine >> app.js; echo u > untracked; git sw feature; GITSW=0 git switch -q main');
  repo.commit({ 'app.js': `top\n${LINES}` });
  const { stderr } = repo.run('GITSW=0 git switch -q feature; git sw main');
  shows(stderr, 'A merge driver decided what app.js holds', 'The stash is kept');
  shows(repo.out(adviceIn(stderr, 'gitsw stash show')), '+mine');
  assert.equal([repo.status, repo.stashes.length], ['?? untracked', 1]);
});

scenario('a merge driver that merges as git does keeps no stash back', (repo) => {
  repo.run("git config merge.own.driver 'git merge-file %A %O %B'");
  repo.commit({ '.gitattributes': 'app.js merge=own\n' });
  repo.run('echo mine >> app.js; gitsw stash push');
  repo.commit({ 'app.js': `top\n${LINES}` });
  repo.run('gitsw stash pop');
  assert.equal([repo.read('app.js'), repo.stashes], [`top\n${LINES}mine\n`, []]);
});

scenario('a filter with a relative path is found while .gitattributes changes', (repo) => {
  repo.write('rot', '#!/bin/sh\ntr a-z n-za-m\n', 0o755);
  repo.run('git config filter.rot.clean ./rot; git config filter.rot.smudge ./rot');
  repo.commit({ '.gitattributes': 'lib/secret filter=rot\n', 'lib/secret': 'hello\n' });
  repo.run("echo more >> lib/secret; echo '*.png binary' >> .gitattributes");
  const before = fingerprint(repo);
  repo.run('gitsw stash push');
  assert.equal([repo.read('lib/secret'), repo.status], ['hello\n', '']);
  repo.run('gitsw stash pop');
  assert.fixture(fingerprint(repo), before);
});

scenario('pop asks before it writes conflict markers into newer work', async (repo) => {
  repo.run('echo stashed > app.js; gitsw stash push; echo newer > app.js');
  const { stderr } = repo.exits(1, 'gitsw stash pop');
  shows(stderr, 'There is newer uncommitted work in app.js');
  const terminal = inTerminal(repo, 'gitsw stash pop');
  await terminal.answer('Write conflict markers into it?', '\r');
  assert.equal([await terminal.exitCode(), repo.read('app.js')], [1, 'newer\n']);
  repo.exits(1, adviceIn(stderr, 'gitsw stash pop'));
  shows(repo.read('app.js'), '<<<<<<<', 'newer', '=======', 'stashed');
});

scenario('untracked files whose place is taken stay stashed, and the rest comes back', (repo) => {
  repo.run('echo x >> app.js; mkdir out; for file in notes a b out/c; do echo old > $file; done');
  const before = fingerprint(repo);
  repo.run('git sw feature; echo new > a; mkdir b; echo new > b/debug.log; echo new > out');
  const { stderr } = repo.run('git sw main --no-stash');
  shows(stderr, 'conflict with this branch in a, b, out/c.', 'Restored the rest');
  assert.equal([repo.read('notes'), repo.read('a')], ['old\n', 'new\n']);
  assert.is(repo.out('git stash show -u --name-only'), 'a\nb\nout/c');

  repo.run('gitsw undo');
  assert.equal([repo.branch, repo.stashes], ['feature', ['git-switch: main']]);
  const advice = adviceIn(repo.run('git switch main').stderr, 'gitsw stash pop');
  repo.run(`rm -r a b out; ${advice}`);
  assert.fixture(fingerprint(repo), before);
  assert.equal(repo.stashes, []);
});

if (process.platform !== 'win32') {
  scenario('a folder keeps the mode that its user last chose', (repo) => {
    repo.commit({ 'only-here/a': 'a\n' });
    repo.run('chmod 700 only-here; echo x >> only-here/a; echo x >> lib/util.js');
    repo.run('mkdir -m 700 logs; touch logs/debug.log logs/notes');
    repo.run('git sw feature; chmod 700 lib; chmod 755 logs; git sw main');
    const modes = ['lib', 'logs', 'only-here'].map((folder) => modeOf(repo, folder));
    assert.equal(modes, ['drwx------', 'drwxr-xr-x', 'drwx------']);
  });
}

run();
