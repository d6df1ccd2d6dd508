import { fileURLToPath } from 'node:url';
import { BIN } from './sandbox.js';
import { assert } from './scenario.js';

const FAULTS = fileURLToPath(new URL('faults.cjs', import.meta.url));

const KILLER = fileURLToPath(new URL('kill-at.cjs', import.meta.url));

/** Kills a command just before the first call to the file system that matches. */
export function killAt(repo, words, call) {
  const command = `exec node --require '${KILLER}' '${BIN}' ${words}`;
  assert.is(repo.attempt(command, { KILL_AT: call.source }).code, 'SIGKILL', `no call was ${call}`);
}

/** Kills a command at each of its steps, or at every `stride`th, each time in a new copy. */
export function killAtEachStep(original, words, check, { stride = 1, env = {} } = {}) {
  const command = `exec node --require '${FAULTS}' '${BIN}' ${words}`;
  const repo = original.at('../copy');
  const reset = () => original.run('rm -rf ../copy; cp -Rp . ../copy');
  reset();
  const steps = Number(
    repo
      .out(command, { ...env, FAULT: 'kill' })
      .split('\n')
      .at(-1),
  );
  assert.ok(steps > 15, `only ${steps} steps were counted`);
  for (let at = stride; at <= steps; at += stride) {
    reset();
    repo.attempt(command, { ...env, FAULT: 'kill', FAULT_AT: String(at) });
    try {
      check(repo);
    } catch (error) {
      error.message = `At step ${at} of ${steps}: ${error.message}`;
      throw error;
    }
  }
}
