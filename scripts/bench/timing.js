import { spawnSync } from 'node:child_process';

const WARM_UPS = 2;

/**
 * The milliseconds that commands take, by bash's clock: starting a process from this Node would add
 * to both sides of a ratio. They get a terminal of their own, so gitsw takes them for a person's.
 */
export function time(repo, commands) {
  const work = commands.map((command) => `${command} >/dev/null`).join('; ');
  const line = `set -e; started=$EPOCHREALTIME; ${work}; echo took $started $EPOCHREALTIME`;
  const { status, stdout, stderr } = spawnSync('script', ['-qec', line, '/dev/null'], {
    cwd: repo.path,
    env: { ...repo.sandbox.env, GITSW: '', SHELL: '/bin/bash' },
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  if (status !== 0) throw new Error(`${work} failed in ${repo.path}: ${stdout}${stderr}`);
  const [, started, ended] = /took (\S+) (\S+)/.exec(stdout).map(Number);
  return (ended - started) * 1000;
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
