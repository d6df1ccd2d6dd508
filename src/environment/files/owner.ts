// Keeps the record of whose per-branch files are on the disk, and of what those files held.
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { lookInto, stampOf, statsOf } from '../../stash/files/disk.ts';
import { type PathState, sameWork } from '../../stash/snapshot.ts';
import { claimFileSet, readFileSets } from '../../stash/branch-files/sets.ts';
import type { FileVersion } from '../../stash/branch-files/versions.ts';
import { type FileMap, only } from '../../stash/branch-files/following.ts';
import {
  type FileOwner,
  fileOwnerFile,
  readFileOwner,
  writeFileOwner,
} from '../../state/file-owner.ts';
import { newRecoveryId } from '../../state/ownership.ts';

/** Until there is a record, the files can only be those of the branch that was last checked out. */
export async function requireFileOwner(repo: Repo, lastBranch: string | null): Promise<FileOwner> {
  const recorded = readFileOwner(repo);
  if (recorded) return recorded;
  const set = lastBranch === null ? newRecoveryId() : await claimFileSet(repo, lastBranch);
  const owner = { set, files: [] };
  writeFileOwner(repo, owner);
  return owner;
}

/** What `requireFileOwner` would return, without writing anything. */
export async function peekFileOwner(repo: Repo, lastBranch: string | null): Promise<FileOwner> {
  const set = (await readFileSets(repo)).get(lastBranch ?? '') ?? newRecoveryId();
  return readFileOwner(repo) ?? { set, files: [] };
}

/** Whether the files on the disk are all the branch's, with no switch of them due. */
export async function belongsTo(
  repo: Repo,
  owner: FileOwner,
  branch: string | null,
): Promise<boolean> {
  if (branch === null || owner.strays || owner.held || owner.away) return false;
  return (await readFileSets(repo)).get(branch) === owner.set;
}

/** Writes the owner's record, with a stamp for each file that has not changed since it was `seen`. */
export function recordOwner(
  repo: Repo,
  owner: FileOwner,
  seen: { paths: Map<RepoPath, PathState>; stamps: Map<RepoPath, string> },
): void {
  const placed = owner.placed?.map(({ file, work }) => {
    const stamp = strictStampOf(repo, file);
    const isUntouched = stamp.startsWith(`${seen.stamps.get(file)}:`);
    const isAsPlaced = sameWork(work, seen.paths.get(file)?.work ?? null);
    return { file, work, stamp: isUntouched && isAsPlaced ? stamp : undefined };
  });
  writeFileOwner(repo, { ...owner, placed, of: undefined });
}

/** The files as gitsw last put them in place or stored them. */
export function placedFiles({ placed, of, files }: FileOwner, versions: FileVersion[]): FileMap {
  if (placed) return new Map(placed.map(({ file, work }) => [file, work]));
  const version = versions.find(({ id }) => id === of);
  return version ? only(version.files, (file) => files.includes(file)) : new Map<never, never>();
}

/** The files that need not be read again. */
export function findUnchanged(repo: Repo, { placed = [] }: FileOwner): FileMap {
  const look = lookInto(repo.top);
  const recordedAt = statsOf(fileOwnerFile(repo))?.mtimeNs ?? 0n;
  // As with git's index: a second write within one tick of the disk's clock would leave the same stamp.
  const isOlderThanRecord = (file: RepoPath): boolean => (look(file)?.mtimeNs ?? 0n) < recordedAt;
  const unchanged = placed.filter(
    ({ file, stamp }) => stamp && stamp === strictStampOf(repo, file) && isOlderThanRecord(file),
  );
  return new Map(unchanged.map(({ file, work }) => [file, work]));
}

/** Tells a file from a later state of it, also if a program has set its modification time back. */
function strictStampOf(repo: Repo, file: RepoPath): string {
  const stats = lookInto(repo.top)(file);
  return `${stampOf(stats)}:${stats?.ctimeNs}`;
}
