import { eraseFromStore } from '../../git/objects/store.ts';
import type { Repo } from '../../git/repo.ts';
import { listOthersStashes } from '../../state/others-stashes.ts';
import { listOwnedStashes, type Stash } from '../../state/ownership.ts';
import { readState, updateState } from '../../state/state-file.ts';
import type { PastRecord } from '../../state/state.ts';
import { type KeptBranch, listBranchRecords } from './kept-commits.ts';
import { migrateOldRefs } from './migrate.ts';
import { listRecords } from './records.ts';

export interface Recoverable extends Stash {
  past: PastRecord;
}

/** The stashes that have left the list and can still be had, latest first. */
export async function listRecoverable(repo: Repo): Promise<Recoverable[]> {
  await migrateOldRefs(repo);
  const state = await readState(repo);
  const [recorded, listed] = await Promise.all([listRecords(repo), listOwnedStashes(repo, state)]);
  const listedIds = new Set([...listed, ...(await listOthersStashes(repo))].map(({ id }) => id));
  return recorded
    .filter(({ id }) => !listedIds.has(id))
    .map((stash) => ({ ...stash, past: state.past.get(stash.id) ?? removedWithGit(stash.time) }))
    .sort((a, b) => Date.parse(b.past.at) - Date.parse(a.past.at));
}

/** The branches that gitsw deleted or reset and whose commits it still holds, latest first. */
export async function listDeletedBranches(repo: Repo): Promise<KeptBranch[]> {
  await migrateOldRefs(repo);
  return listBranchRecords(repo);
}

/** Deletes refs of the store, and the objects that nothing else needs. */
export async function erasePast(repo: Repo, refs: string[]): Promise<void> {
  await eraseFromStore(repo, refs);
  await updateState(repo, (state) => {
    for (const ref of refs) state.past.delete(idOfRef(ref));
  });
}

export function idOfRef(ref: string): string {
  return ref.slice(ref.lastIndexOf('/') + 1);
}

export function removedWithGit(time: number): PastRecord {
  return { at: new Date(time).toISOString(), reason: 'removed with git', branch: null };
}
