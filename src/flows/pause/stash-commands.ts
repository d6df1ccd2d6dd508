// What the stash commands do differently for a paused operation.
import type { Repo } from '../../git/repo.ts';
import { withAutostash } from '../../stash/pause/git-state.ts';
import { addWaitingStash } from '../../stash/store/catalog.ts';
import { loadSnapshot, storeSnapshot } from '../../stash/store/storage.ts';
import { logChanges, startAction } from '../../state/journal.ts';
import { branchNameOf, isPause, type Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { info } from '../../ui/output.ts';
import { shellWord } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import { movePauseToNewBranch } from './resuming.ts';

/** Such as "stash" or "paused rebase". */
export function kindOfStash(stash: Stash): string {
  return isPause(stash) ? `paused ${stash.operation}` : 'stash';
}

export function requireNotPause(stash: Stash): void {
  if (!isPause(stash)) return;
  const resume = `git sw ${shellWord(branchNameOf(stash))}`;
  throw new Failure(`That is a paused ${stash.operation}, which comes back only whole: ${resume}`);
}

export function requireSendable(stash: Stash): void {
  if (isPause(stash)) throw new Failure(`A paused ${stash.operation} stays with its branch.`);
}

/** Giving up an operation does not give up the changes from before it, as `--abort` does not. */
export async function keepAutostash(repo: Repo, dropped: Stash): Promise<void> {
  const [, autostash] = await withAutostash(repo, dropped);
  if (!autostash) return;
  const snapshot = await loadSnapshot(repo, autostash);
  const details = { note: 'autostash', isOnDisk: false };
  const stash = await storeSnapshot(repo, snapshot, dropped.branch, details);
  logChanges(repo, { type: 'listing', stash, isListed: true });
  await addWaitingStash(repo, stash);
  info(`Kept the autostash of the ${dropped.operation}, as a stash of '${branchNameOf(dropped)}'.`);
}

/** A pause is resumed by a switch, so its new branch must be there first. Returns false for any other stash. */
export async function makeBranchForPause(repo: Repo, stash: Stash, name: string): Promise<boolean> {
  if (!isPause(stash)) return false;
  await exclusively(repo, () => {
    startAction(repo, 'stash branch');
    return movePauseToNewBranch(repo, stash, name);
  });
  return true;
}
