// How the state of a path is spelled in manifests, swap plans and undo records.
import type { IndexEntry } from '../../git/index-entries.ts';
import { type RepoPath, fromBytes } from '../../git/paths.ts';
import type { PathState, WorkEntry } from '../snapshot.ts';

export interface StoredTreeEntry {
  mode: string;
  oid: string;
}

export interface StoredIndexEntry extends StoredTreeEntry {
  intentToAdd?: true;
  assumeUnchanged?: true;
  skipWorktree?: true;
  stages?: Record<string, StoredTreeEntry>;
}

interface StoredWorkEntry extends StoredTreeEntry {
  raw?: string;
  permissions?: number;
  spelling?: string;
}

export interface StoredPathState {
  index: StoredIndexEntry | null;
  work: StoredWorkEntry | null;
}

export function storePathState({ index, work }: PathState): StoredPathState {
  return { index: storeIndexEntry(index), work: storeWorkEntry(work) };
}

export function loadPathState({ index, work }: StoredPathState): PathState {
  return { index: loadIndexEntry(index), work: loadWorkEntry(work) };
}

export function storeIndexEntry(entry: IndexEntry | null): StoredIndexEntry | null {
  if (!entry) return null;
  const { mode, oid, intentToAdd, assumeUnchanged, skipWorktree, stages } = entry;
  return { mode, oid, intentToAdd, assumeUnchanged, skipWorktree, stages };
}

export function loadIndexEntry(stored: StoredIndexEntry | null): IndexEntry | null {
  if (!stored) return null;
  const { mode, oid, intentToAdd, assumeUnchanged, skipWorktree, stages } = stored;
  return { mode, oid, intentToAdd, assumeUnchanged, skipWorktree, stages };
}

function storeWorkEntry(entry: WorkEntry | null): StoredWorkEntry | null {
  if (!entry) return null;
  const { mode, oid, raw, permissions, spelling } = entry;
  return { mode, oid, raw, permissions, spelling };
}

function loadWorkEntry(stored: StoredWorkEntry | null): WorkEntry | null {
  if (!stored) return null;
  const { mode, oid, raw, permissions } = stored;
  const spelling = stored.spelling === undefined ? undefined : fromBytes(stored.spelling);
  return { mode, oid, raw, permissions, spelling };
}

export type StoredFolders = [folder: string, permissions: number][];

export function loadFolders(stored: StoredFolders): [RepoPath, number][] {
  return stored.map(([folder, permissions]) => [fromBytes(folder), permissions]);
}
