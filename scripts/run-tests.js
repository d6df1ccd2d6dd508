// Runs test files side by side, the slowest first, and adds up their results.
//   node scripts/run-tests.js [--long] [--record] [part of a path]...
// --record writes how long each file took to test/durations.json, which decides the order.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const MOST_AT_ONCE = 8;
const folder = fileURLToPath(new URL('../test', import.meta.url));
const durationsFile = path.join(folder, 'durations.json');
const durations = JSON.parse(fs.readFileSync(durationsFile, 'utf8'));
const { values: flags, positionals: filters } = parseArgs({
  options: { long: { type: 'boolean', default: false }, record: { type: 'boolean' } },
  allowPositionals: true,
});

function listFiles() {
  return fs
    .readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && (entry.name === 'long') === flags.long)
    .flatMap(({ name }) => fs.readdirSync(path.join(folder, name)).map((file) => `${name}/${file}`))
    .filter((file) => file.endsWith('.test.js'))
    .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)));
}

/** A slow file that starts last keeps one core busy while the others idle. A new one may be slow. */
function slowestFirst(files) {
  const secondsOf = (file) => durations[file] ?? Number.MAX_SAFE_INTEGER;
  return files.toSorted((a, b) => secondsOf(b) - secondsOf(a));
}

async function runFile(file) {
  const started = Date.now();
  const child = spawn(process.execPath, [path.join(folder, file)], {
    env: { ...process.env, NO_COLOR: '1' },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (output += chunk));
  const [code] = await once(child, 'close');
  const seconds = Math.round((Date.now() - started) / 1000);
  return { file, output, seconds, ...countTests(output, code) };
}

function countTests(output, code) {
  const count = (label) => Number(new RegExp(`^ +${label}: +(\\d+)`, 'm').exec(output)?.[1] ?? 0);
  const passed = count('Passed');
  const reasons = output.match(/skipped: .*/g) ?? [];
  const skipped = Math.max(reasons.length, count('Skipped'));
  // A file that crashes, or has no test, is a failure too.
  const isBroken = code !== 0 || passed + skipped === 0;
  const failed = count('Total') - passed || (isBroken ? 1 : 0);
  return { passed, failed, skipped, reasons };
}

function report({ file, output, seconds, passed, failed, reasons }) {
  console.log(`${failed > 0 ? 'FAIL' : 'ok  '} ${file} (${passed} in ${seconds} s)`);
  if (failed > 0) console.log(output);
  else for (const reason of reasons) console.log(`     ${reason}`);
}

function record(results) {
  const measured = results.map(({ file, seconds }) => [file, seconds]);
  const entries = [...new Map([...Object.entries(durations), ...measured])]
    .filter(([file]) => fs.existsSync(path.join(folder, file)))
    .sort();
  fs.writeFileSync(durationsFile, `${JSON.stringify(Object.fromEntries(entries), null, 2)}\n`);
}

const waiting = slowestFirst(listFiles());
const results = [];
async function runWaitingFiles() {
  while (waiting.length > 0) {
    const result = await runFile(waiting.shift());
    results.push(result);
    report(result);
  }
}
const workers = Math.min(MOST_AT_ONCE, os.availableParallelism());
await Promise.all(Array.from({ length: workers }, runWaitingFiles));
if (flags.record) record(results);

const total = (kind) => results.reduce((sum, result) => sum + result[kind], 0);
const skipped = total('skipped') > 0 ? `, ${total('skipped')} skipped` : '';
console.log(`${total('passed')} passed, ${total('failed')} failed${skipped}`);
process.exitCode = total('failed') > 0 || results.length === 0 ? 1 : 0;
