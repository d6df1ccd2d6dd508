import { type Repo, worktreeData } from '../git/repo.ts';
import { finishAction, withJournal } from '../state/journal.ts';
import { hasJournal } from '../state/journal-file.ts';
import { deferInterrupts, stopIfInterrupted } from '../system/interrupt.ts';
import { Busy, withLock } from '../system/lock.ts';

const PATIENCE_MS = 3000;

interface ExclusiveOptions {
  /** The user has switched with git, so an interrupted switch is not taken up again. */
  switchedSince?: boolean;
  patienceMs?: number;
}

/**
 * Runs `work` as the only gitsw in this worktree, after settling what an earlier one left.
 * An action that `work` starts goes to the log afterwards, as far as it got.
 */
export function exclusively<T>(
  repo: Repo,
  work: () => Promise<T>,
  { switchedSince = false, patienceMs = PATIENCE_MS }: ExclusiveOptions = {},
): Promise<T> {
  const recoverAndWork = async (): Promise<T> => {
    if (hasJournal(repo)) await (await import('./recover.ts')).recover(repo, { switchedSince });
    const result = await work().finally(() => finishAction(repo));
    stopIfInterrupted();
    return result;
  };
  const locked = (): Promise<T> => withJournal(repo, () => deferInterrupts(recoverAndWork));
  return withLock(worktreeData(repo, 'lock'), patienceMs, locked, { isLongHeld: true });
}

/** Finishes or reverses what a killed gitsw left. Taking the lock is all that this needs. */
export function settleJournal(repo: Repo, options?: ExclusiveOptions): Promise<void> {
  return exclusively(repo, () => Promise.resolve(), options);
}

/** For commands that only read. A journal is left alone while its gitsw is still running. */
export async function recoverIfNeeded(repo: Repo): Promise<void> {
  if (!hasJournal(repo)) return;
  try {
    await settleJournal(repo, { patienceMs: 0 });
  } catch (error) {
    if (!(error instanceof Busy)) throw error;
  }
}
