import { type IndexEntry, sameIndexEntry } from '../git/work-tree/index-entries.ts';
import type { RepoPath } from '../git/paths.ts';
import { type TreeEntry, plainEntry, sameEntry } from '../git/objects/trees.ts';

/** A file in the work tree. Its mode and oid are what `git add` would record. */
export interface WorkEntry extends TreeEntry {
  /** The blob of its bytes as they are on disk. Without it, the file is whatever a checkout would write. */
  raw?: string;
  /** Absent for a symbolic link. */
  permissions?: number;
  /** The file's path as the disk spells it, where that differs in case or in how accents are written. */
  spelling?: RepoPath;
  /** For a large per-branch file: the blobs that hold it, since the store has none of the whole. */
  pieces?: Piece[];
}

export type Piece = [oid: string, size: number];

export interface PathState {
  index: IndexEntry | null;
  work: WorkEntry | null;
}

export interface SnapshotEntry extends PathState {
  base: TreeEntry | null;
}

/** The exact state of some paths, over the commit `base`. */
export interface Snapshot {
  base: string;
  paths: Map<RepoPath, SnapshotEntry>;
  /** The folders around and in place of `paths`, with their permissions. */
  folders: Map<RepoPath, number>;
  folderFacts?: Map<RepoPath, FolderFacts>;
}

export interface FolderFacts {
  /** When the folder was made, which tells it from a later folder of the same name. */
  born: string;
  group: number;
}

export const ABSENT: SnapshotEntry = { base: null, index: null, work: null };

/** What a commit made now would hold for the path. */
export function stagedEntry({ index }: PathState): TreeEntry | null {
  return index?.intentToAdd ? null : plainEntry(index);
}

export function cleanState(entry: TreeEntry | null): PathState {
  return { index: plainEntry(entry), work: plainEntry(entry) };
}

/** Whether the work tree holds what is staged. A file that a sparse checkout leaves out counts as such. */
export function matchesIndex(state: PathState): boolean {
  return (
    sameEntry(state.work, stagedEntry(state)) ||
    (state.work === null && state.index?.skipWorktree === true)
  );
}

/** Compares bytes and permissions where both sides know them. */
export function sameWork(a: WorkEntry | null, b: WorkEntry | null): boolean {
  return a?.raw && b?.raw ? a.raw === b.raw && a.permissions === b.permissions : sameEntry(a, b);
}

export function sameState(a: PathState, b: PathState): boolean {
  return sameIndexEntry(a.index, b.index) && sameWork(a.work, b.work);
}

/** Whether the path has no change here that the stashed state lacks. */
export function needsNoMerge(ours: SnapshotEntry, theirs: SnapshotEntry): boolean {
  const staged = stagedEntry(ours);
  if (!sameEntry(staged, theirs.base) && !sameEntry(staged, stagedEntry(theirs))) return false;
  // After a late rule for line ends, git calls a file modified that has the very bytes of its blob.
  const isVerbatim =
    staged !== null && ours.work?.raw === staged.oid && ours.work.mode === staged.mode;
  return matchesIndex(ours) || isVerbatim || sameEntry(ours.work, theirs.work);
}

export function mapPaths<T, U>(
  paths: Map<RepoPath, T>,
  convert: (value: T, file: RepoPath) => U,
): Map<RepoPath, U> {
  return new Map([...paths].map(([file, value]) => [file, convert(value, file)]));
}

export function filterPaths<T>(
  paths: Map<RepoPath, T>,
  isWanted: (value: T, file: RepoPath) => unknown,
): Map<RepoPath, T> {
  return new Map([...paths].filter(([file, value]) => isWanted(value, file)));
}

export function pathsWhere<T>(
  paths: Map<RepoPath, T>,
  isWanted: (value: T, file: RepoPath) => unknown,
): RepoPath[] {
  return [...paths].filter(([file, value]) => isWanted(value, file)).map(([file]) => file);
}
