import { readBlob } from '../../git/objects/blobs.ts';
import { onDisk, type RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { hasStore, inStore } from '../../git/objects/store.ts';
import { DETACHED, newRecoveryId, type Stash, stashMessage } from '../../state/ownership.ts';
import { settleAll } from '../../system/settle.ts';
import type { PathState, Snapshot } from '../snapshot.ts';
import { MANIFEST_FILE, parseManifestOf } from './manifest.ts';
import { migrateOldRefs } from './migrate.ts';
import { isConverted } from './raw-files.ts';
import { hasRecord, recordRef, type RecordRequest, writeRecord } from './records.ts';
import { snapshotOfCommits, writeStashCommits } from './stash-commits.ts';

export interface StashDetails extends Pick<RecordRequest, 'extras'> {
  note?: string;
  /** Makes the stash a pause of this operation. */
  operation?: string;
  /** False for files that are stored already, as a part of another stash. */
  isOnDisk?: boolean;
  /** For a stash that was made elsewhere. */
  origin?: Pick<Stash, 'id' | 'time'>;
}

/**
 * Stores a snapshot twice over: in the repository, as a commit shaped like those of `git stash`,
 * and as a record in the private store. Files that have a `raw` id are read from the work tree.
 */
export async function storeSnapshot(
  repo: Repo,
  snapshot: Snapshot,
  branch: string | null,
  { note = '', operation, extras, isOnDisk = true, origin }: StashDetails = {},
): Promise<Stash> {
  const description = {
    id: newRecoveryId(),
    time: Date.now(),
    ...origin,
    message: stashMessage(branch, note),
    branch,
    madeOn: branch ?? DETACHED,
    note,
    applied: false,
    operation,
  };
  const blobs = isOnDisk ? unconvertedFiles(repo, snapshot.paths) : [];
  const stash = writeStashCommits(repo, snapshot, description, blobs);
  await settleAll([stash, writeRecord(repo, { extras, snapshot, isOnDisk, stash })]);
  return stash;
}

export async function loadSnapshot(repo: Repo, stash: Stash): Promise<Snapshot> {
  if (!hasRecord(repo, stash)) await migrateOldRefs(repo);
  const manifest = `${recordRef(stash.id)}:${MANIFEST_FILE}`;
  const text = hasStore(repo) ? await readBlob(inStore(repo), manifest) : undefined;
  return (text && parseManifestOf(stash, text)) ?? snapshotOfCommits(repo, stash);
}

/** Gives a record to a stash that is about to leave the list without one, such as the Rust gitsw's. */
export async function ensureRecord(repo: Repo, stash: Stash): Promise<void> {
  if (hasRecord(repo, stash)) return;
  const snapshot = await loadSnapshot(repo, stash);
  // Loading may have moved the stash's record over from where 0.1.0 kept it.
  if (hasRecord(repo, stash)) return;
  await writeRecord(repo, { snapshot, isOnDisk: false, stash: Promise.resolve(stash) });
}

/**
 * The files that may go into the repository as they are on disk. Git has stored the others through
 * their filters, and their raw bytes may be what a filter exists to keep out.
 */
export function unconvertedFiles(repo: Repo, paths: Iterable<[RepoPath, PathState]>): Buffer[] {
  return [...paths]
    .filter(([, { work }]) => work?.raw && !isConverted(work))
    .map(([file]) => onDisk(repo.top, file));
}
