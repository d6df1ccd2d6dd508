import { deleteBranch, findBranch } from '../../git/branches.ts';
import { refreshIndex } from '../../git/index-entries.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, headLabel } from '../../git/status.ts';
import { undoRestores } from '../../stash/restore.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { reviveBranchTips } from '../../stash/store/kept-commits.ts';
import {
  type PendingMove,
  amendJournal,
  branchLeft,
  branchReached,
  isAtOrigin,
  readJournal,
} from '../../state/journal.ts';
import { updateState } from '../../state/state-file.ts';
import { Failure } from '../../system/errors.ts';
import { type HeadMove, followBranchOrWarn } from '../branch-files.ts';
import { type Move, lastBranchBefore } from '../history.ts';
import { restoreOwnStash } from '../restoring.ts';
import { argumentsToReach, switchAndLook } from './check-out.ts';
import { undoReset } from './reset.ts';

/** Journals a move from one branch to another for as long as `work` runs. */
export async function whileMoving<T>(
  repo: Repo,
  move: PendingMove,
  work: () => Promise<T>,
): Promise<T> {
  amendJournal(repo, { move });
  try {
    return await work();
  } finally {
    // A rewrite that could not even be rolled back is left, with the move, to the next command.
    if (!readJournal(repo).rewrite) amendJournal(repo, { move: undefined });
  }
}

/** Takes a move back: restored work returns to its stashes, and put-away work to its files. */
export async function undoSwitch(repo: Repo, head: Head, move: Move): Promise<void> {
  const { from, restorations, reset, gitFlags = [] } = move;
  if (reset) await reviveBranchTips(repo, [{ branch: reset.branch, commit: reset.before }]);
  const destination =
    reset?.branch === from.branch
      ? ['--force-create', reset.branch, reset.before]
      : argumentsToReach(from);
  // It is journalled as the switch itself, which recovery can finish or roll back from any point.
  await whileMoving(repo, { ...move, to: head.branch }, async () => {
    await undoRestores(repo, head, restorations);
    const back = await switchAndLook(repo, head, ['--quiet', ...gitFlags, ...destination]);
    if (!isAtOrigin(back, move)) {
      for (const { stash } of restorations) {
        await restoreOwnStash(repo, head, stash, { unattended: true });
      }
      throw new Failure(
        `Git would not switch back to '${headLabel(from)}', ` +
          `so you are still on '${headLabel(head)}'.`,
      );
    }
    if (reset) await undoReset(repo, reset);
    await restoreOwnStash(repo, back, move.putAway);
    await refreshIndex(repo);
    await followBranchOrWarn(repo, await wayBack(repo, move));
  });
  if (move.created) await deleteIfUnused(repo, move.to);
}

/** For the per-branch files. On a detached HEAD they were those of the branch before it. */
export async function wayBack(repo: Repo, move: Move): Promise<HeadMove> {
  const earlier = branchLeft(move) === null ? lastBranchBefore(repo, move) : null;
  const isStillThere = earlier !== null && (await findBranch(repo, earlier)) !== undefined;
  return {
    from: { ...move.to, branch: branchReached(move) },
    to: { ...move.from, branch: isStillThere ? earlier : branchLeft(move) },
  };
}

/** A branch that the switch made goes again, unless it has commits or stashes of its own by now. */
async function deleteIfUnused(repo: Repo, { branch, commit }: Head): Promise<void> {
  if (branch === null || (await findBranch(repo, branch))?.commit !== commit) return;
  if ((await listStashes(repo)).some((stash) => stash.branch === branch)) return;
  await deleteBranch(repo, branch);
  await updateState(repo, (state) => state.branches.delete(branch));
}
