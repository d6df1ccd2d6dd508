import { loadConfig } from '../config/config.ts';
import { refreshIndex } from '../git/index-entries.ts';
import { operationInProgress, requireFreeIndex } from '../git/operations.ts';
import { type Repo, worktreeData } from '../git/repo.ts';
import { headLabel, readHead } from '../git/status.ts';
import { settleRewrite } from '../stash/rewrite.ts';
import { amendJournal, hasJournal, readJournal } from '../state/journal.ts';
import { writeLastMove } from '../state/last-move.ts';
import { remove } from '../system/files.ts';
import { deferInterrupts, stopIfInterrupted } from '../system/interrupt.ts';
import { Busy, withLock } from '../system/lock.ts';
import { info } from '../ui/output.ts';
import { restoreOnArrival, takeBack } from './restoring.ts';
import { stampVisit } from './visit.ts';

const PATIENCE_MS = 3000;
const WORDS = {
  stash: 'stash',
  discard: 'discard',
  restore: 'restore',
  unrestore: 'undo',
  copy: 'copy from a stash',
};

/**
 * Runs `work` as the only gitsw in this worktree, after dealing with whatever an earlier one left
 * unfinished. `switchedSince`: the user has switched with git, so an interrupted switch is not taken up again.
 */
export function exclusively<T>(
  repo: Repo,
  work: () => Promise<T>,
  switchedSince: boolean = false,
  patienceMs: number = PATIENCE_MS,
): Promise<T> {
  return withLock(worktreeData(repo, 'lock'), patienceMs, () =>
    deferInterrupts(async () => {
      if (hasJournal(repo)) await recover(repo, switchedSince);
      const result = await work();
      stopIfInterrupted();
      return result;
    }),
  );
}

/** For commands that only read. A journal whose owner is alive is left to it. */
export async function recoverIfNeeded(repo: Repo): Promise<void> {
  if (!hasJournal(repo)) return;
  await exclusively(repo, () => Promise.resolve(), false, 0).catch((error: unknown) => {
    if (!(error instanceof Busy)) throw error;
  });
}

async function recover(repo: Repo, switchedSince: boolean): Promise<void> {
  await requireFreeIndex(repo);
  remove(worktreeData(repo, 'scratch'));
  const settled = await settleRewrite(repo);
  if (settled)
    info(`${settled.finished ? 'Finished' : 'Rolled back'} an interrupted ${WORDS[settled.kind]}.`);

  const { move } = readJournal(repo);
  const head = await readHead(repo);
  if (move && !switchedSince && !(await operationInProgress(repo))) {
    if (head.branch === move.from.branch) {
      if (await takeBack(repo, head, move.putAway, { unattended: true }))
        info(
          `Rolled back an interrupted switch. You are on '${headLabel(head)}', with your changes.`,
        );
    } else if (head.branch === move.to) {
      info(`Finishing an interrupted switch to '${move.to}'.`);
      writeLastMove(repo, move.from.branch, move.to);
      await restoreOnArrival(repo, head, (await loadConfig(repo)).restore, [], {
        unattended: true,
      });
      await stampVisit(repo, move.from.branch, move.to);
    } else if (move.putAway)
      info(
        `A switch was interrupted. The changes of '${headLabel(move.from)}' are safe: gitsw stash show ${move.putAway.id}`,
      );
  }
  await refreshIndex(repo);
  amendJournal(repo, { move: undefined });
}
