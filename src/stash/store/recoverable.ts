import { deleteRefs, listRefs } from '../../git/refs.ts';
import type { Repo } from '../../git/repo.ts';
import { parseStashCommit } from '../../git/stash-list.ts';
import { type Stash, describeStash, listOwnedStashes } from '../../state/ownership.ts';
import { readState, updateState } from '../../state/state-file.ts';
import type { PastRecord, State } from '../../state/state.ts';
import { BRANCH_REFS, MANIFEST_REFS, STASH_REFS } from './storage.ts';

const DAY_MS = 86_400_000;
export const RECOVERY_MS = 30 * DAY_MS;

export interface Recoverable extends Stash {
  past: PastRecord;
}

/** The stashes that have left the list and can still be had, latest first. */
export async function listRecoverable(repo: Repo): Promise<Recoverable[]> {
  const state = await readState(repo);
  const fields = [
    'objectname',
    'parent',
    'committerdate:unix',
    'contents:subject',
    'contents:body',
  ];
  const [stored, listed] = await Promise.all([
    listRefs(repo, fields, [STASH_REFS]),
    listOwnedStashes(repo, state),
  ]);
  const listedIds = new Set(listed.map(({ id }) => id));
  return stored
    .flatMap((record) => describeStash(parseStashCommit(record)) ?? [])
    .filter(({ id }) => !listedIds.has(id))
    .map((stash) => ({
      ...stash,
      past: state.past.get(stash.id) ?? removedWithGit(stash.time),
    }))
    .sort((a, b) => Date.parse(b.past.at) - Date.parse(a.past.at));
}

/** The branches that gitsw deleted and whose commits it still holds, latest first. */
export async function listDeletedBranches(
  repo: Repo,
): Promise<{ branch: string; commit: string; time: number }[]> {
  const [{ past }, refs] = await Promise.all([
    readState(repo),
    listRefs(repo, ['refname', 'objectname'], [BRANCH_REFS]),
  ]);
  return refs.toReversed().map(([ref = '', commit = '']) => {
    const record = past.get(ref.slice(BRANCH_REFS.length));
    return {
      branch: record?.branch ?? '(name unknown)',
      commit,
      time: Date.parse(record?.at ?? '') || Date.now(),
    };
  });
}

/** Once a day, lets go of what has been recoverable for long enough. */
export async function pruneIfDue(repo: Repo, { prunedAt }: State): Promise<void> {
  const now = Date.now();
  if (Math.abs(now - prunedAt) < DAY_MS) return;
  await updateState(repo, async (state) => {
    const [refs, listed] = await Promise.all([
      listRefs(repo, ['refname'], [STASH_REFS, MANIFEST_REFS, BRANCH_REFS]),
      listOwnedStashes(repo, state),
    ]);
    const listedIds = new Set(listed.map(({ id }) => id));
    const unlisted = refs
      .map(([ref = '']) => ({ ref, id: ref.slice(ref.lastIndexOf('/') + 1) }))
      .filter(({ id }) => !listedIds.has(id));
    // Nothing says when git dropped an entry, so its time starts when that is noticed.
    state.past = new Map(unlisted.map(({ id }) => [id, state.past.get(id) ?? removedWithGit(now)]));
    const expired = unlisted.filter(
      ({ id }) => now - Date.parse(state.past.get(id)?.at ?? '') > RECOVERY_MS,
    );
    await deleteRefs(
      repo,
      expired.map(({ ref }) => ref),
    );
    for (const { id } of expired) state.past.delete(id);
    state.applied = new Set(listed.filter(({ applied }) => applied).map(({ oid }) => oid));
    state.prunedAt = now;
  });
}

function removedWithGit(time: number): PastRecord {
  return { at: new Date(time).toISOString(), reason: 'removed with git', branch: null };
}
