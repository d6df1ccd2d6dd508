// Runs test files side by side, and adds up their results.
//   node scripts/run-tests.js [--long] [part of a path]...
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('../test', import.meta.url));
const isLong = process.argv.includes('--long');
const filters = process.argv.slice(2).filter((word) => word !== '--long');
const files = fs
  .readdirSync(folder)
  .filter((name) => name !== 'tools' && name !== 'support' && (name === 'long') === isLong)
  .flatMap((name) => fs.readdirSync(path.join(folder, name)).map((file) => `${name}/${file}`))
  .filter(
    (file) =>
      file.endsWith('.test.js') &&
      (filters.length === 0 || filters.some((filter) => file.includes(filter))),
  );
const totals = { passed: 0, failed: 0 };

function runFile(file) {
  const started = Date.now();
  const child = spawn(process.execPath, [path.join(folder, file)], {
    env: { ...process.env, NO_COLOR: '1' },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (output += chunk));
  return new Promise((resolve) => {
    child.on('close', (code) => {
      const count = (label) =>
        Number(new RegExp(`^ +${label}: +(\\d+)`, 'm').exec(output)?.[1] ?? 0);
      const passed = count('Passed');
      // A file that crashes, or runs no test, is a failure too.
      const failed = count('Total') - passed || (code !== 0 || passed === 0 ? 1 : 0);
      totals.passed += passed;
      totals.failed += failed;
      console.log(
        `${failed > 0 ? 'FAIL' : 'ok  '} ${file} (${passed} in ${Math.round((Date.now() - started) / 1000)} s)${failed > 0 ? `\n${output}` : ''}`,
      );
      resolve();
    });
  });
}

await Promise.all(
  Array.from({ length: Math.min(8, os.availableParallelism()) }, async () => {
    while (files.length > 0) await runFile(files.shift());
  }),
);
console.log(`${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 || totals.passed === 0 ? 1 : 0;
