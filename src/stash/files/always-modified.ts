// After a late rule for line ends or Git LFS, or under a filter that rewrites, git calls a file
// modified however often it is checked out.
import { checkOutInto } from '../../git/objects/blobs.ts';
import { sameEntry } from '../../git/objects/trees.ts';
import { onDisk, type RepoPath } from '../../git/paths.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import {
  filterPaths,
  mapPaths,
  matchesIndex,
  pathsWhere,
  type SnapshotEntry,
  stagedEntry,
} from '../snapshot.ts';
import type { Capture } from './capture.ts';
import { sameContent } from './disk.ts';

/** Those of `files` that git calls modified, though they are byte for byte what a checkout writes. */
export async function findAlwaysModified(
  repo: Repo,
  { paths }: Capture,
  files: RepoPath[],
): Promise<RepoPath[]> {
  const isWanted = new Set(files);
  const suspects = filterPaths(
    paths,
    (entry, file) => isWanted.has(file) && differsOnlyOnDisk(entry),
  );
  if (suspects.size === 0) return [];
  return withScratch(repo, async (folder) => {
    await checkOutInto(repo, folder, mapPaths(suspects, stagedEntry));
    return pathsWhere(suspects, (_, file) =>
      sameContent(onDisk(folder, file), onDisk(repo.top, file)),
    );
  });
}

/** The capture, with any always-modified file among `files` counted as unchanged. */
export async function discountAlwaysModified(
  repo: Repo,
  current: Capture,
  files: RepoPath[],
): Promise<Capture> {
  const isUnchanged = new Set(await findAlwaysModified(repo, current, files));
  const paths = mapPaths(current.paths, (entry, file) =>
    isUnchanged.has(file) && entry.work
      ? { ...entry, work: { ...entry.work, ...entry.base } }
      : entry,
  );
  return { ...current, paths };
}

function differsOnlyOnDisk(entry: SnapshotEntry): boolean {
  const { base, work } = entry;
  const isRegularFile = work?.permissions !== undefined && work.mode === base?.mode;
  return isRegularFile && sameEntry(stagedEntry(entry), base) && !matchesIndex(entry);
}
