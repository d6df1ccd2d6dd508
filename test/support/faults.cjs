// Loaded into gitsw with `node --require`. Each git call that ends and each change to a file is a step.
// At step FAULT_AT it causes the FAULT; without one, it prints how many steps there were.
const childProcess = require('node:child_process');
const fs = require('node:fs');

const { FAULT, FAULT_AT } = process.env;
const { appendFileSync, writeFileSync, renameSync } = fs;
let [steps, depth] = [0, 0];

function step(isWrite) {
  if (++steps !== Number(FAULT_AT)) return;
  if (FAULT === 'kill') process.kill(0, 'SIGKILL');
  if (FAULT === 'interrupt') process.kill(0, 'SIGINT');
  if (FAULT === 'full disk' && isWrite)
    throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' });
  if (FAULT === 'append') appendFileSync('app.js', 'saved by the editor\n');
  if (FAULT === 'replace') {
    writeFileSync('../draft', 'saved by the editor\n');
    renameSync('../draft', 'app.js');
  }
}

for (const name of [
  'writeFileSync',
  'renameSync',
  'linkSync',
  'symlinkSync',
  'mkdirSync',
  'unlinkSync',
  'rmSync',
  'rmdirSync',
  'chmodSync',
]) {
  const original = fs[name];
  fs[name] = (...args) => {
    // Node's own functions call each other.
    try {
      if (depth++ === 0) step(!/^(unlink|rm)/.test(name));
      return original(...args);
    } finally {
      depth--;
    }
  };
}

const { spawn, spawnSync } = childProcess;
childProcess.spawnSync = (...args) => {
  const result = spawnSync(...args);
  step(false);
  return result;
};
childProcess.spawn = (...args) => spawn(...args).on('exit', () => step(false));
process.on('exit', () => FAULT || console.log(steps));
