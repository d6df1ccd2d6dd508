// Once a stash has left the list, `git gc` may take its objects out of the repository.
import { runCleanFilter } from '../../git/objects/blobs.ts';
import { writeCommits } from '../../git/objects/fast-import.ts';
import { areWhole, typesOf } from '../../git/objects/packs.ts';
import { hasStoreRef } from '../../git/objects/store.ts';
import { resolveRevision } from '../../git/objects/trees.ts';
import { fromBytes, type RepoPath } from '../../git/paths.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import type { PathState, Snapshot } from '../snapshot.ts';
import { unpackRecord } from './kept-commits.ts';
import { migrateOldRefs } from './migrate.ts';
import { stagedOnlyLfsFiles } from './raw-files.ts';
import {
  blobsOf,
  copyBlobs,
  hasRecord,
  listRecords,
  recordRef,
  STAGED_LFS_FOLDER,
  withRecordFiles,
} from './records.ts';
import { writeStashCommits } from './stash-commits.ts';
import { loadSnapshot } from './storage.ts';

/**
 * Copies a stash's objects back from the store. If its base commit is gone too, the stash gets a
 * new commit id.
 */
export async function reviveStash(repo: Repo, stash: Stash): Promise<Stash> {
  if (!hasRecord(repo, stash)) await migrateOldRefs(repo);
  const isWhole = await areWhole(repo, [stash.oid]);
  if (!hasRecord(repo, stash)) {
    if (isWhole) return stash;
    throw new Failure(`The stash of '${stash.madeOn}' has been erased. Nothing was changed.`);
  }
  const { base, paths } = await loadSnapshot(repo, stash);
  await reviveBlobs(repo, paths);
  if (isWhole) return stash;
  // A pause has the commits that its operation had made.
  await unpackRecord(repo, recordRef(stash.id));
  const hasBase = await areWhole(repo, [base]);
  return writeStashCommits(repo, { base: hasBase ? base : null, paths }, stash, []);
}

/** Copies into the repository the blobs that git needs for these paths. Raw bytes stay in the store. */
export async function reviveBlobs(repo: Repo, paths: Map<RepoPath, PathState>): Promise<void> {
  const wanted = blobsOf(paths);
  const present = await typesOf(repo, wanted);
  const missing = wanted.filter((oid) => !present.has(oid));
  if (missing.length === 0) return;
  await withScratch(repo, async (scratch) => {
    await writeCommits(repo, [], [...(await copyBlobs(repo, scratch, missing)).values()]);
  });
}

/** Hands Git LFS the staged versions again, in case it has pruned them. */
export async function reviveStagedLfsFiles(
  repo: Repo,
  record: string,
  { paths }: Snapshot,
): Promise<void> {
  const staged = await stagedOnlyLfsFiles(repo, paths);
  if (staged.length === 0 || !hasStoreRef(repo, record)) return;
  const names = new Map(staged.map((file) => [fromBytes(`${STAGED_LFS_FOLDER}/${file}`), file]));
  const isStaged = (name: RepoPath): boolean => names.has(name);
  await withRecordFiles(repo, record, isStaged, async (copies) => {
    for (const [name, file] of names) {
      const copy = copies.get(name);
      if (copy) await runCleanFilter(repo, copy, file);
    }
  });
}

/** The commit that the stash was made on. Undefined if `git gc` has removed that commit. */
export async function realBaseOf(
  repo: Repo,
  { id, parents: [base] }: Stash,
): Promise<string | undefined> {
  const recorded = (await listRecords(repo, id))[0]?.parents[0] ?? base;
  if (recorded === base) return base;
  // A stash that was revived without its base stands on a commit that has no parent.
  return (await resolveRevision(repo, `${base}^`)) === undefined ? undefined : base;
}
