import { countStorePacks } from '../git/objects/store.ts';
import { everyGitDir, type Repo } from '../git/repo.ts';
import { migrateOldRefs } from '../stash/store/migrate.ts';
import { erasePast, idOfRef, removedWithGit } from '../stash/store/recoverable.ts';
import { RECOVERY_MS, sweepLog } from '../state/log/log.ts';
import { listOwnedStashes } from '../state/ownership.ts';
import { updateState } from '../state/state-file.ts';
import type { State } from '../state/state.ts';
import { forEachKind } from './kept/kinds.ts';

const MOST_PACKS = 50;

/** Lets go of what has been recoverable for long enough. It runs once a day. */
export async function expirePastWork(repo: Repo): Promise<void> {
  await migrateOldRefs(repo);
  const expired = await updateState(repo, (state) => findExpired(repo, state));
  for (const worktree of everyGitDir(repo)) sweepLog(worktree);
  const going = [...expired, ...(await forEachKind((kind) => kind.listSurplus?.(repo)))];
  if (going.length > 0 || countStorePacks(repo) > MOST_PACKS) await erasePast(repo, going);
}

/** Also takes out of `state` whatever it says of things that are gone. */
async function findExpired(repo: Repo, state: State): Promise<string[]> {
  const now = Date.now();
  const refs = await forEachKind((kind) => kind.listExpiring?.(repo));
  const listed = await listOwnedStashes(repo, state);
  const listedIds = new Set(listed.map(({ id }) => id));
  const unlisted = refs.filter((ref) => !listedIds.has(idOfRef(ref)));

  // Git does not record when it dropped a stash, so the 30 days start when gitsw notices.
  state.past = new Map(
    unlisted.map(idOfRef).map((id) => [id, state.past.get(id) ?? removedWithGit(now)]),
  );
  state.applied = new Set(listed.filter(({ applied }) => applied).map(({ oid }) => oid));
  state.marks = new Map([...state.marks].filter(([key]) => listed.some(({ oid }) => oid === key)));
  state.expiredAt = now;
  return unlisted.filter(
    (ref) => now - Date.parse(state.past.get(idOfRef(ref))?.at ?? '') > RECOVERY_MS,
  );
}
