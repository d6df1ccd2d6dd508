import { Interrupted } from './errors.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
let pending = false;
const watchers = new Set<() => void>();

/** Runs `work` with signals noted instead of fatal, so that it can stop at a safe point. */
export async function deferInterrupts<T>(
  work: () => Promise<T>,
  onSignal?: () => void,
): Promise<T> {
  const note = (): void => {
    pending = true;
    onSignal?.();
    for (const watcher of watchers) watcher();
  };
  for (const signal of SIGNALS) process.on(signal, note);
  try {
    return await work();
  } finally {
    for (const signal of SIGNALS) process.off(signal, note);
  }
}

/** Calls `watcher` at each signal that is noted, without deferring any itself. Returns how to stop. */
export function watchInterrupts(watcher: () => void): () => void {
  watchers.add(watcher);
  return () => void watchers.delete(watcher);
}

/** A safe point. Each signal is thrown once, which leaves the clean-up free to run. */
export function stopIfInterrupted(): void {
  if (!pending) return;
  pending = false;
  throw new Interrupted();
}

/** Puts off an interruption that came at a bad moment until the next safe point. */
export function interruptLater(): void {
  pending = true;
}

export function clearInterrupt(): void {
  pending = false;
}
