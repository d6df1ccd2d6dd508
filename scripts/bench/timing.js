import { spawnSync } from 'node:child_process';

const WARM_UPS = 2;

/** The milliseconds that commands take, by bash's clock: starting a process from this Node would add to both sides of a ratio. */
export function time(repo, commands) {
  const script = `started=$EPOCHREALTIME; ${commands.map((command) => `${command} >/dev/null`).join('; ')}; echo $started $EPOCHREALTIME`;
  const { status, stdout, stderr } = spawnSync('bash', ['-ec', script], {
    cwd: repo.path,
    env: repo.sandbox.env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  if (status !== 0) throw new Error(`${script} failed in ${repo.path}: ${stderr}`);
  const [started, ended] = stdout.split(' ').map(Number);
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
