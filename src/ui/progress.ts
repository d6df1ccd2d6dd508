import { info, isTerminal, messagesSoFar, STDERR } from './output.ts';
import { isPlainTerminal } from './plain-terminal.ts';

/** Names a step, and returns the function that is told how far it has got. */
export type Progress = (step: string) => (done: number, total: number) => void;

const REDRAW_MS = 100;
const ERASE_LINE = '\r\x1b[K';
const PAUSE_MS = 1500;
const SILENCE_MS = 1000;

/** Takes how far some work has got, as a share of 1, and says so now and then. Quick work says nothing. */
export function progressOf(what: string): (share: number) => void {
  let saidAt = Date.now();
  return (share) => {
    if (Date.now() - saidAt < PAUSE_MS) return;
    saidAt = Date.now();
    info(`${what} ${Math.floor(share * 100)}%`);
  };
}

/**
 * For work whose length git does not tell. As with git's progress, only a terminal gets it.
 * A lone git call blocks the timer, so the message may have to wait for the end of that call.
 * Work that has printed a message may be asking a question by now, so nothing is added then.
 */
export async function sayIfSlow<T>(message: string, work: () => Promise<T>): Promise<T> {
  const saidBefore = messagesSoFar();
  const timer = setTimeout(() => {
    if (isTerminal(STDERR) && messagesSoFar() === saidBefore) info(message);
  }, SILENCE_MS);
  try {
    return await work();
  } finally {
    clearTimeout(timer);
  }
}

/** A terminal gets one line that counts up and then goes. A log gets a line now and then. */
export async function withProgress<T>(work: (progress: Progress) => Promise<T>): Promise<T> {
  if (!isTerminal(STDERR) || isPlainTerminal()) return work(loggedProgress);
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

/** Such as "312 MB". */
export function byteSize(bytes: number): string {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  if (bytes >= 1e6) return `${Math.round(bytes / 1e6)} MB`;
  return `${Math.ceil(bytes / 1e3)} kB`;
}
