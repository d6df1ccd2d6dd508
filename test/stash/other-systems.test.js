// What Windows does, as far as it can be brought about anywhere.
import { fileURLToPath } from 'node:url';
import { fingerprint } from '../support/fingerprint.js';
import { BIN } from '../support/sandbox.js';
import { assert, run, scenario } from '../support/scenario.js';

const FAULTS = fileURLToPath(new URL('../support/windows-faults.cjs', import.meta.url));

scenario('a switch gets by without hard links, and outlasts a busy file', (repo) => {
  const gitsw = `node --require '${FAULTS}' '${BIN}'`;
  repo.run('echo x >> app.js; rm lib/util.js; echo key > key; chmod 600 key');
  const before = fingerprint(repo);
  repo.run(`${gitsw} feature`);
  assert.is(repo.status, '');
  repo.run(`${gitsw} main`);
  assert.fixture(fingerprint(repo), before);
});

scenario("a branch's own git is never run, even where PATH leads into the work tree", (repo) => {
  for (const program of ['git', 'ps', 'lsof'])
    repo.write(program, `#!/bin/sh\necho ${program} >> ../ran\n`, 0o755);
  repo.run('git add -A; git commit -qm programs; git branch same; echo x >> app.js');
  repo.run(`PATH=".:$PWD:$PATH" '${process.execPath}' '${BIN}' same`);
  assert.equal([repo.branch, repo.status, repo.has('../ran')], ['same', '', false]);
});

run();
