import type { Repo } from '../../git/repo.ts';
import {
  addOnTopOfStashList,
  addToStashList,
  removeFromStashList,
} from '../../git/stashes/order.ts';
import { isOthers } from '../../state/others-stashes.ts';
import {
  addBranchLink,
  ID_TRAILER,
  isPause,
  listBranchLinks,
  listOwnedStashes,
  ownedAmong,
  removeBranchLinks,
  type Stash,
} from '../../state/ownership.ts';
import { addPause, removePause } from '../../state/pauses.ts';
import { readState, updateState } from '../../state/state-file.ts';
import { amendBranchRecord, type PastReason } from '../../state/state.ts';
import { settleAll } from '../../system/settle.ts';
import { ensureRecord } from './storage.ts';

export async function listStashes(repo: Repo): Promise<Stash[]> {
  return listOwnedStashes(repo, await readState(repo));
}

/** Puts a stored stash on the stash list, for its branch. */
export async function addWaitingStash(repo: Repo, stash: Stash): Promise<void> {
  const { oid, id, applied } = stash;
  const branch = isOthers(stash) ? null : stash.branch;
  await updateState(repo, async (state) => {
    await settleAll([
      addToItsList(repo, stash),
      ...(branch === null ? [] : [addBranchLink(repo, state, { branch, oid })]),
    ]);
    if (branch !== null && !isPause(stash)) amendBranchRecord(state, branch, { stash_id: oid });
    if (applied) state.applied.add(oid);
    state.past.delete(id);
  });
}

function addToItsList(repo: Repo, stash: Stash): Promise<void> {
  if (isPause(stash)) return addPause(repo, stash, stash.operation);
  if (isOthers(stash)) return addOnTopOfStashList(repo, stash);
  const { oid, id, parents, message } = stash;
  // A commit has its time in whole seconds, and the Rust gitsw's commits have no id of their own.
  const time = Math.floor(stash.time / 1000) * 1000;
  const body = id === oid ? '' : `${ID_TRAILER}: ${id}\n`;
  return addToStashList(repo, { oid, parents, time, message, body });
}

/** Takes a stash off the list, if it is on it, and starts the time for which it stays recoverable. */
export async function moveToPast(repo: Repo, stash: Stash, reason: PastReason): Promise<void> {
  const { oid, id, branch } = stash;
  await ensureRecord(repo, stash);
  await updateState(repo, async (state) => {
    removePause(repo, stash);
    const left = await removeFromStashList(repo, oid);
    await removeBranchLinks(repo, (link) => link.oid === oid);
    const stashes = await ownedAmong(repo, left, state);
    for (const [name, record] of state.branches) {
      if (record.stash_id === oid || name === branch)
        record.stash_id = stashes.find((stash) => stash.branch === name)?.oid ?? null;
    }
    state.applied.delete(oid);
    state.savedLinks.delete(oid);
    state.marks.delete(oid);
    state.past.set(id, { at: new Date().toISOString(), reason, branch });
  });
}

/** Makes a listed stash the waiting work of `branch`, or of none. */
export async function handOver(repo: Repo, { oid }: Stash, branch: string | null): Promise<void> {
  await updateState(repo, async (state) => {
    await removeBranchLinks(repo, (link) => link.oid === oid);
    if (branch !== null) await addBranchLink(repo, state, { branch, oid });
  });
}

/** An applied stash stays listed, but is restored only on request. */
export async function recordApplied(repo: Repo, { oid, applied }: Stash): Promise<void> {
  await updateState(repo, (state) =>
    applied ? state.applied.add(oid) : state.applied.delete(oid),
  );
}

/** Links the stashes that are tied to a branch by name alone, so that they follow it from now on. */
export async function adoptStashes(repo: Repo, branches: string[]): Promise<void> {
  const linked = new Set((await listBranchLinks(repo)).map(({ oid }) => oid));
  const loose = (await listStashes(repo)).flatMap(({ oid, branch }) =>
    branch !== null && branches.includes(branch) && !linked.has(oid) ? { oid, branch } : [],
  );
  if (loose.length === 0) return;
  await updateState(repo, async (state) => {
    for (const link of loose) await addBranchLink(repo, state, link);
    state.savedLinks.clear();
  });
}

/** Moves every link from git's config to the state file, where a later install finds it. */
export async function saveBranchLinks(repo: Repo): Promise<void> {
  if ((await listBranchLinks(repo)).length === 0) return;
  await updateState(repo, async (state) => {
    for (const { oid, branch } of await listOwnedStashes(repo, state))
      if (branch !== null) state.savedLinks.set(oid, branch);
  });
  await removeBranchLinks(repo, () => true);
}
