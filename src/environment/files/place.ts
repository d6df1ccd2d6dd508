// Writes stored per-branch files to the work tree, through the engine that stashes use.
import { ancestorsOf, childOf, onDisk, type RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import type { Capture } from '../../stash/files/capture.ts';
import { lookInto, statsOf } from '../../stash/files/disk.ts';
import { findObstacles, gitDirectoriesAbove } from '../../stash/files/obstacles.ts';
import { rewrite } from '../../stash/files/rewrite.ts';
import { mapPaths, type PathState } from '../../stash/snapshot.ts';
import type { FileChanges } from '../../stash/branch-files/following.ts';
import type { FileOwner } from '../../state/file-owner.ts';
import { withoutTracked } from './find.ts';
import type { FileMatcher } from './globs.ts';
import { recordOwner } from './owner.ts';

/**
 * The `wanted` changes that can be made. A file that git tracks is left out. A file is `blocked` if
 * it would replace something that `current` lacks, or lie beyond a link.
 */
export async function planPlacement(
  repo: Repo,
  current: Capture,
  wanted: FileChanges,
): Promise<{ changes: FileChanges; blocked: RepoPath[] }> {
  const isLeaving = (file: RepoPath): boolean => wanted.get(file) === null;
  const isFree = freePlaceTest(repo, isLeaving);
  const untracked = await withoutTracked(repo, [...wanted.keys()]);
  const writable = untracked.filter((file) => current.paths.has(file) || isFree(file));
  const changes: FileChanges = new Map(writable.map((file) => [file, wanted.get(file) ?? null]));
  return { changes, blocked: untracked.filter((file) => !changes.has(file)) };
}

/** Tests for a path at which a new file can be written without harm. */
export function freePlaceTest(repo: Repo, isLeaving: FileMatcher): FileMatcher {
  const look = lookInto(repo.top);
  return (file) => {
    const isTaken = look(file)?.isDirectory() === false;
    const hasObstacle = findObstacles(repo, [file], isLeaving).length > 0;
    return !isTaken && !hasObstacle && !isInOtherRepository(repo, file);
  };
}

/** Whether a folder above the file is another repository, a submodule or a git directory. */
function isInOtherRepository(repo: Repo, file: RepoPath): boolean {
  const hasDotGit = (folder: RepoPath): boolean =>
    statsOf(onDisk(repo.top, childOf(folder, '.git'))) !== undefined;
  return ancestorsOf(file).some(hasDotGit) || gitDirectoriesAbove(repo, [file]).length > 0;
}

/** Writes the files, which are `owner`'s from then on. The files that they replace must be stored already. */
export async function placeFiles(
  repo: Repo,
  current: Capture,
  changes: FileChanges,
  { owner, folders }: { owner: FileOwner; folders: Map<RepoPath, number> },
): Promise<void> {
  const stamps = new Map(current.stamps);
  const written = mapPaths(changes, (work) => ({ index: null, work }));
  if (changes.size > 0) {
    const look = lookInto(repo.top);
    const arriving = [...changes].filter(([, work]) => work).map(([file]) => file);
    const needed = new Set(arriving.flatMap(ancestorsOf));
    const missing = [...folders].filter(([folder]) => needed.has(folder) && !look(folder));
    const target = { paths: written, folders: new Map(missing) };
    const swapped = await rewrite(repo, current, target, { kind: 'copy', owner });
    for (const { path, newStamp } of swapped) stamps.set(path, newStamp);
  }
  const paths = new Map<RepoPath, PathState>([...current.paths, ...written]);
  recordOwner(repo, owner, { paths, stamps });
}
