import { assert, lacks, run, scenario, shows } from '../support/scenario.js';
import { KEYS, inTerminal } from '../support/terminal.js';

const DUMB = { env: { TERM: 'dumb' } };
const MAGIT = { env: { INSIDE_EMACS: '28.2,magit' } };

scenario('a dumb terminal gets a numbered choice, and no escape code', async (repo) => {
  repo.run('echo x >> app.js');
  const terminal = inTerminal(repo, 'git switch feature', DUMB);
  await terminal.answer('[1]:', `7${KEYS.enter}`);
  await terminal.answer(/\[1\]: 7\n.*\[1\]:/, `b${KEYS.enter}`);
  assert.equal([await terminal.exitCode(), repo.status], [0, ' M app.js']);
  shows(terminal.text, "1) Leave them on 'main'", "2) Bring them to 'feature'");
  lacks(terminal.raw, '\x1b');
});

scenario('a plain question takes no for Enter, and stops at Ctrl-C or Ctrl-D', async (repo) => {
  for (const [keys, code] of [
    [KEYS.enter, 1],
    [KEYS.ctrlC, 130],
    ['\x04', 1],
    [`yes${KEYS.enter}`, 0],
  ]) {
    assert.is(repo.out('git branch --list feature'), '  feature');
    const terminal = inTerminal(repo, 'exec gitsw -d feature --force', DUMB);
    await terminal.answer('[y/N]', keys);
    assert.is(await terminal.exitCode(), code);
  }
  assert.is(repo.out('git branch --list feature'), '');
});

scenario('keys that were typed ahead do not answer a plain question', async (repo) => {
  const terminal = inTerminal(repo, 'git sw -d feature --force', DUMB);
  terminal.type(`y${KEYS.enter}y`);
  await terminal.answer('[y/N]', KEYS.enter);
  assert.equal([await terminal.exitCode(), repo.out('git branch -l feature')], [1, '  feature']);
});

scenario('the plain picker filters by a name, and picks by a number', async (repo) => {
  repo.run('git branch fix/one; git branch fix/two');
  const terminal = inTerminal(repo, 'git sw', DUMB);
  await terminal.answer(/main +\(current\)[^]*\[1\]:/, `zzz${KEYS.enter}`);
  await terminal.answer('No branch matches', `fix${KEYS.enter}`);
  await terminal.answer(/1\) fix\/one\n +2\) fix\/two\nType/, `2${KEYS.enter}`);
  assert.equal([await terminal.exitCode(), repo.branch], [0, 'fix/two']);
  lacks(terminal.raw, '\x1b');
});

scenario('under magit, the picker and a choice are yes-or-no questions', async (repo) => {
  repo.run('git branch other; echo x >> app.js');
  const terminal = inTerminal(repo, 'git sw', MAGIT);
  await terminal.answer("Switch to 'feature'? [Y/n]", 'n\n');
  await terminal.answer("Switch to 'other'? [y/N]", 'y\n');
  await terminal.answer('Stash them for this branch? [Y/n]', 'n\n');
  await terminal.answer("Bring them to 'other'? [y/N]", 'y\n');
  assert.equal([await terminal.exitCode(), repo.branch, repo.status], [0, 'other', ' M app.js']);
  lacks(terminal.raw, '\x1b');
});

run();
