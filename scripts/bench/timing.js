import { spawnSync } from 'node:child_process';

const WARM_UPS = 2;

/** Runs commands one after the other, with no shell around them. Returns the milliseconds that they took. */
export function time(repo, commands) {
  const started = performance.now();
  for (const command of commands) {
    const [program, ...args] = command.split(' ');
    const { status, stderr } = spawnSync(program, args, { cwd: repo.path, env: repo.sandbox.env, stdio: ['ignore', 'ignore', 'pipe'] });
    if (status !== 0) throw new Error(`${command} failed in ${repo.path}: ${stderr}`);
  }
  return performance.now() - started;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** The median of each contender, which take turns so that a busy moment costs them all. */
export async function race(rounds, contenders) {
  const samples = contenders.map(() => []);
  for (let round = -WARM_UPS; round < rounds; round++) {
    for (const [position, contender] of contenders.entries()) {
      const sample = await contender();
      if (round >= 0) samples[position].push(sample);
    }
  }
  return samples.map(median);
}

export function printRow(...cells) {
  console.log(`| ${cells.join(' | ')} |`);
}

export function printHeading(title, ...columns) {
  console.log(`\n${title}\n`);
  printRow(...columns);
  printRow(...columns.map(() => '---'));
}

export function ms(value) {
  return `${value.toFixed(value < 20 ? 1 : 0)} ms`;
}
