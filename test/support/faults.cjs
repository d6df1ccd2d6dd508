// Loaded into gitsw with `node --require`. Each git call that ends and each change to a file is a step.
// At step FAULT_AT it causes the FAULT. Without FAULT_AT, it prints how many steps that fault has.
const childProcess = require('node:child_process');
const fs = require('node:fs');

const { FAULT, FAULT_AT } = process.env;
const { appendFileSync, existsSync, lstatSync, writeFileSync, renameSync } = fs;
const GIT_QUERY =
  /^(cat-file|check-attr|check-ignore|diff-tree|for-each-ref|log|ls-files|ls-tree|merge-base|rev-list|rev-parse|show-ref|var)$/;
let steps = 0;
let depth = 0;

/** A kill leaves the same behind on either side of a step that changes nothing. Only a write can find the disk full. */
function matters(effect) {
  if (FAULT === 'kill') return effect !== 'none';
  return FAULT !== 'full disk' || effect === 'write';
}

function step(effect) {
  if (!matters(effect) || ++steps !== Number(FAULT_AT)) return;
  if (FAULT === 'kill') process.kill(0, 'SIGKILL');
  if (FAULT === 'interrupt') process.kill(0, 'SIGINT');
  if (FAULT === 'full disk')
    throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' });
  if (FAULT === 'append') appendFileSync('app.js', 'saved by the editor\n');
  if (FAULT === 'replace') {
    writeFileSync('../draft', 'saved by the editor\n');
    renameSync('../draft', 'app.js');
  }
}

function isThere(file) {
  try {
    return Boolean(lstatSync(file));
  } catch {
    return false;
  }
}

function effectOnFile(name, file) {
  if (/^(unlink|rm)/.test(name)) return isThere(file) ? 'removal' : 'none';
  return name === 'mkdirSync' && existsSync(file) ? 'none' : 'write';
}

function effectOfProgram([, words]) {
  const isQuery = Array.isArray(words) && words.some((word) => GIT_QUERY.test(word));
  return isQuery ? 'none' : 'unknown';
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
      if (depth++ === 0) step(effectOnFile(name, args[0]));
      return original(...args);
    } finally {
      depth--;
    }
  };
}

const { spawn, spawnSync } = childProcess;
childProcess.spawnSync = (...args) => {
  const result = spawnSync(...args);
  step(effectOfProgram(args));
  return result;
};
childProcess.spawn = (...args) => spawn(...args).on('exit', () => step(effectOfProgram(args)));
process.on('exit', () => FAULT_AT || console.log(steps));
