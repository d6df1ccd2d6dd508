import { setRef } from '../git/refs.ts';
import type { Repo } from '../git/repo.ts';
import { addToStashList, removeFromStashList } from '../git/stash-list.ts';
import {
  type Stash,
  addClaim,
  listClaims,
  listOwnedStashes,
  ownedAmong,
  removeClaims,
} from '../state/ownership.ts';
import { readState, updateState } from '../state/state-file.ts';
import { type RetirementReason, amendRecord } from '../state/state.ts';
import { STASH_REFS } from './storage.ts';

export async function listStashes(repo: Repo): Promise<Stash[]> {
  return listOwnedStashes(repo, await readState(repo));
}

/** Puts a stored stash on the stash list, for its branch. */
export async function enlist(repo: Repo, { oid, id, message, branch, held }: Stash): Promise<void> {
  await updateState(repo, async (state) => {
    await settleAll([
      addToStashList(repo, oid, message),
      ...(branch === null ? [] : [addClaim(repo, { branch, oid })]),
    ]);
    if (branch !== null) amendRecord(state, branch, { stash_id: oid });
    if (held) state.held.add(oid);
    state.retired.delete(id);
  });
}

/** Takes a stash off the list, if it is on it, and starts the time for which it stays recoverable. */
export async function retire(
  repo: Repo,
  { oid, id, branch }: Stash,
  reason: RetirementReason,
): Promise<void> {
  if (id === oid) await setRef(repo, STASH_REFS + id, oid);
  await updateState(repo, async (state) => {
    const left = await removeFromStashList(repo, oid);
    await removeClaims(repo, (claim) => claim.oid === oid);
    const stashes = ownedAmong(left, await listClaims(repo), state);
    for (const [name, record] of state.branches) {
      if (record.stash_id === oid || name === branch)
        record.stash_id = stashes.find((stash) => stash.branch === name)?.oid ?? null;
    }
    state.held.delete(oid);
    state.released.delete(oid);
    state.retired.set(id, { at: new Date().toISOString(), reason, branch });
  });
}

/** A held stash stays listed, but is restored only on request. */
export async function setHeld(repo: Repo, { oid }: Stash, held: boolean): Promise<void> {
  await updateState(repo, (state) => (held ? state.held.add(oid) : state.held.delete(oid)));
}

/** Claims the stashes that are tied to a branch by name alone, so that they follow it from now on. */
export async function adoptStashes(repo: Repo, branches: string[]): Promise<void> {
  const claimed = new Set((await listClaims(repo)).map(({ oid }) => oid));
  const loose = (await listStashes(repo)).flatMap(({ oid, branch }) =>
    branch !== null && branches.includes(branch) && !claimed.has(oid) ? { oid, branch } : [],
  );
  if (loose.length === 0) return;
  await updateState(repo, async (state) => {
    for (const claim of loose) await addClaim(repo, claim);
    state.released.clear();
  });
}

/** Moves every claim from git's config to the state file, where a later install finds it. */
export async function releaseStashes(repo: Repo): Promise<void> {
  if ((await listClaims(repo)).length === 0) return;
  await updateState(repo, async (state) => {
    for (const { oid, branch } of await listOwnedStashes(repo, state))
      if (branch !== null) state.released.set(oid, branch);
  });
  await removeClaims(repo, () => true);
}

/** Unlike Promise.all, leaves nothing running when it fails, so that a rollback sees the outcome. */
async function settleAll(work: Promise<void>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(work))
    if (outcome.status === 'rejected') throw outcome.reason;
}
