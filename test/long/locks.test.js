// Locks, kills and power cuts.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import { fingerprint } from '../support/fingerprint.js';
import { killAt } from '../support/kills.js';
import { REF_FORMAT } from '../support/sandbox.js';
import { assert, lacks, run, scenario, shows, skip } from '../support/scenario.js';
import { isInstalled } from '../support/tools.js';

const LOCK = '.git/gitsw-worktree/lock';
const CONTAINER = 'unshare --pid --fork --mount-proc --uts';
const canUnshare = spawnSync('sh', ['-c', `${CONTAINER} true`]).status === 0;
const withContainer = canUnshare ? scenario : (name) => skip(name, 'it needs the right to unshare');

/** Makes a switch that has PAUSED set stop half-way, and run that command there. */
function withPauseInSwitch(repo) {
  repo.write('.git/info/attributes', 'app.js filter=slow\n');
  repo.write('../smudge', '#!/bin/sh\nsh -c "$PAUSED" >&2 </dev/null\nexec cat\n', 0o755);
  repo.run('git config filter.slow.clean cat; git config filter.slow.smudge ../smudge');
  repo.run('echo x >> app.js; echo mine > notes');
}

withContainer('a switch that is under way is left alone by a gitsw in a container', (repo) => {
  withPauseInSwitch(repo);
  const visit = 'hostname elsewhere; gitsw -s; gitsw stash push';
  const cleanEnv = 'env -i PATH="$PATH" HOME="$HOME"';
  repo.run('git sw feature', {
    PAUSED: `${cleanEnv} ${CONTAINER} sh -c '${visit}' > ../said 2>&1`,
  });
  shows(repo.read('../said'), 'Another gitsw');
  lacks(repo.read('../said'), 'Rolled back');
  assert.equal([repo.branch, repo.status, repo.stashes], ['feature', '', ['git-switch: main']]);
});

withContainer('a switch that died with its container is rolled back at once', (repo) => {
  withPauseInSwitch(repo);
  const before = fingerprint(repo);
  // When the first process of a container ends, the kernel kills the others.
  const untilPaused = 'git sw feature & until [ -e ../paused ]; do sleep 0.05; done';
  repo.run(`${CONTAINER} sh -c '${untilPaused}'`, { PAUSED: 'touch ../paused; sleep 600' });
  assert.ok(repo.has(LOCK));
  shows(repo.run('gitsw -s').stderr, 'Rolled back');
  assert.fixture(fingerprint(repo), before);
});

scenario('a lock without /proc lapses although its process id is in use again', (repo) => {
  const holder = `${process.pid}++${os.hostname()}`;
  repo.run(`mkdir -p ${LOCK}; touch -t 202001010000 '${LOCK}/${holder}'; git sw feature`);
  assert.is(repo.branch, 'feature');
});

scenario(
  "another machine's lock holds while it beats, even with a clock that is years off",
  (repo) => {
    const holder = `${LOCK}/1+1+elsewhere+token+boot+1`;
    const beat = (day) => `touch -c -t 202001${day}0000 ${holder}`;
    repo.run(`mkdir -p ${LOCK}; touch ${holder}; ${beat(10)}`);
    // The holder outlasts the time for which a silent one is watched, and then lets go.
    const holding = `for day in $(seq 11 28); do ${beat('${day}')}; sleep 0.25; done; rm ${holder}`;
    repo.run(`(${holding}) & holding=$!; git sw feature; wait $holding`);
    assert.is(repo.branch, 'feature');
  },
);

scenario("a config lock that a killed gitsw held is cleared, and nobody else's", (repo) => {
  repo.run('echo x >> app.js');
  killAt(repo, 'feature', /renameSync \S*config\.lock/);
  assert.ok(repo.has('.git/config.lock'));
  repo.run('rm -f .git/refs/stash.lock; gitsw -s; git config some.key value');
  assert.is(repo.status, ' M app.js');

  const { stderr } = repo.exits(1, 'touch .git/config.lock; git sw feature');
  shows(stderr, "Git's config is locked");
  assert.ok(repo.has('.git/config.lock'), "another program's lock stays");
});

const FLUSHES = 'objects, refs and the stash list are flushed before the first file is moved';
if (isInstalled('strace', FLUSHES)) {
  scenario(FLUSHES, (repo) => {
    repo.run('echo x >> app.js; strace -f -y -o ../calls -e trace=fsync,/^rename git sw feature');
    const calls = fs.readFileSync(repo.file('../calls'), 'utf8');
    const beforeMove = calls.slice(0, calls.indexOf('swap/old-0'));
    const flushed = [...beforeMove.matchAll(/fsync\(\d+<.*?\/\.git\/(.*?)>/g)].map(
      ([, file]) => file,
    );
    const list = REF_FORMAT === 'files' ? [/^refs\/stash/, /^logs\/refs\/stash$/] : [/^reftable/];
    const store = [/store\/objects\/pack\/./, /store\/objects\/pack$/, /store\/refs\/stashes\/./];
    for (const file of [/^objects\//, ...store, /store\/refs\/stashes$/, ...list])
      assert.ok(
        flushed.some((name) => file.test(name)),
        `${file} is not among ${flushed}`,
      );
  });
}

run();
