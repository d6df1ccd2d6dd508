import { findBranch } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { sinkInStashList } from '../../git/stashes/order.ts';
import { addWaitingStash, handOver, listStashes, moveToPast } from '../../stash/store/catalog.ts';
import { reviveStash } from '../../stash/store/revive.ts';
import { type ChangeOf, changesOf } from '../../state/log/action.ts';
import { isOthers } from '../../state/others-stashes.ts';
import { branchNameOf, type Stash } from '../../state/ownership.ts';
import { type ChangeType, Lapsed, type Present } from './change-type.ts';

// Putting stashes back on the list, and with the branch that had them.

export const LISTING_CHANGE: ChangeType<ChangeOf<'listing'>> = {
  describe: ({ stash, isListed }) =>
    isListed
      ? `drop the new stash of '${branchNameOf(stash)}'`
      : `bring back the dropped stash of '${branchNameOf(stash)}'`,

  sayUndone: ({ stash, isListed }, { command }) =>
    isListed ? `Undid the ${command}.` : `The dropped stash of '${branchNameOf(stash)}' is back.`,

  needs: ({ stash }) => [stash.id],

  check(_repo, { stash, isListed }, action, present) {
    // A dropped pause can come back whatever has become of the autostash that its drop listed.
    const isBesideDrop = changesOf(action, 'listing').some((other) => !other.isListed);
    if (isListed && !isBesideDrop) requireWaiting(stash, present);
  },

  async reverse(repo, { stash, isListed, depth }) {
    if (isListed) return moveToPast(repo, stash, 'rolled back');
    await listAgain(repo, stash);
    if (depth !== undefined && isOthers(stash)) await sinkInStashList(repo, stash.oid, depth);
  },
};

export const HANDOVER_CHANGE: ChangeType<ChangeOf<'handover'>> = {
  describe: ({ stash }) => `give the stash back to '${branchNameOf(stash)}'`,
  reverse: (repo, { stash }) => listAgain(repo, stash),
};

export function requireWaiting(stash: Stash, { stashes }: Present): void {
  if (stashes.some(({ id, applied }) => id === stash.id && !applied)) return;
  throw new Lapsed('its stash has been restored or dropped since');
}

/** Makes a stash waiting work of the branch that it names, or an orphan if that branch is gone. */
export async function listAgain(repo: Repo, past: Stash): Promise<void> {
  const listed = (await listStashes(repo)).find(({ id }) => id === past.id);
  const branch = past.branch !== null && (await findBranch(repo, past.branch)) ? past.branch : null;
  if (!listed) await addWaitingStash(repo, { ...(await reviveStash(repo, past)), branch });
  else if (listed.branch !== branch) await handOver(repo, listed, branch);
}
