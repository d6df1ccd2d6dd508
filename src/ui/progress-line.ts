import tty from 'node:tty';
import { STDERR } from './output.ts';
import { isPlainTerminal } from './plain-terminal.ts';
import { progressOf } from './progress.ts';

/** Names a step, and returns the function that is told how far it has got. */
export type Progress = (step: string) => (done: number, total: number) => void;

const REDRAW_MS = 100;
const ERASE_LINE = '\r\x1b[K';

/** A terminal gets one line that counts up and then goes. A log gets a line now and then. */
export async function withProgress<T>(work: (progress: Progress) => Promise<T>): Promise<T> {
  if (!tty.isatty(STDERR) || isPlainTerminal()) return work(loggedProgress);
  try {
    return await work(drawnProgress);
  } finally {
    process.stderr.write(ERASE_LINE);
  }
}

function loggedProgress(step: string): ReturnType<Progress> {
  const report = progressOf(step);
  return (done, total) => report(done / total);
}

function drawnProgress(step: string): ReturnType<Progress> {
  const draw = (text: string): void => {
    process.stderr.write(ERASE_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
  };
  let drawnAt = 0;
  draw(`${step}...`);
  return (done, total) => {
    if (done < total && Date.now() - drawnAt < REDRAW_MS) return;
    drawnAt = Date.now();
    draw(`${step}: ${done}/${total}`);
  };
}
