import { fileURLToPath } from 'node:url';
import { BIN } from './sandbox.js';
import { assert } from './scenario.js';

const FAULTS = fileURLToPath(new URL('faults.cjs', import.meta.url));

/** Kills a command at each of its steps, each time in a new copy. */
export function killAtEachStep(original, words, check) {
  const command = `exec node --require '${FAULTS}' '${BIN}' ${words}`;
  const repo = original.at('../copy');
  const reset = () => original.run('rm -rf ../copy; cp -Rp . ../copy');
  reset();
  const steps = Number(repo.out(command, { FAULT: 'kill' }).split('\n').at(-1));
  assert.ok(steps > 15, `only ${steps} steps were counted`);
  for (let at = 1; at <= steps; at++) {
    reset();
    repo.attempt(command, { FAULT: 'kill', FAULT_AT: String(at) });
    try {
      check(repo);
    } catch (error) {
      throw new Error(`At step ${at} of ${steps}: ${error.message}`, { cause: error });
    }
  }
}
