import { type Import, type NewCommit, writeCommits } from '../../git/objects/fast-import.ts';
import { diffTrees, readTree, type TreeEntry } from '../../git/objects/trees.ts';
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { ID_TRAILER, type Stash, type StashParents } from '../../state/ownership.ts';
import {
  ABSENT,
  filterPaths,
  mapPaths,
  type PathState,
  type Snapshot,
  type SnapshotEntry,
  stagedEntry,
} from '../snapshot.ts';

/** The commits of a stash in git's shape, the stash itself last. A null `base` starts at position 0. */
export function stashCommits(
  paths: Snapshot['paths'],
  base: string | null,
  { message, madeOn, time }: Pick<Stash, 'message' | 'madeOn' | 'time'>,
): NewCommit[] {
  const commits: NewCommit[] = [];
  const add = (commit: Omit<NewCommit, 'time'>): number => commits.push({ ...commit, time }) - 1;

  const basePaths = mapPaths(paths, (entry) => entry.base);
  const start =
    base ?? add({ message: 'the changed files, as they were', parents: [], files: basePaths });
  const index = add({
    message: `index on ${madeOn}`,
    parents: [start],
    files: mapPaths(paths, stagedEntry),
  });
  const parents = [start, index];
  const untracked = filterPaths(paths, ({ index, work }) => work && !index);
  if (untracked.size > 0) {
    const files = mapPaths(untracked, (entry) => entry.work);
    parents.push(add({ message: `untracked files on ${madeOn}`, parents: [], files }));
  }
  add({ message, parents, files: mapPaths(paths, trackedWork) });
  return commits;
}

/** Writes a stash's commits to the repository. The same input gives the same ids. */
export async function writeStashCommits(
  repo: Repo,
  { base, paths }: { base: string | null; paths: Snapshot['paths'] },
  stash: Omit<Stash, 'oid' | 'parents'>,
  blobs: Import['blobs'],
): Promise<Stash> {
  const message = `${stash.message}\n\n${ID_TRAILER}: ${stash.id}`;
  const oids = await writeCommits(repo, stashCommits(paths, base, { ...stash, message }), blobs);
  const [oid] = oids.splice(-1) as [string];
  const parents = (base === null ? oids : [base, ...oids]) as StashParents;
  return { ...stash, oid, parents };
}

/** For a stash without a manifest: one from the Rust gitsw, or one whose record was deleted. */
export async function snapshotOfCommits(repo: Repo, { oid, parents }: Stash): Promise<Snapshot> {
  const [base, indexCommit, untrackedCommit] = parents;
  const [staged, changed, untracked] = await Promise.all([
    diffTrees(repo, base, indexCommit),
    diffTrees(repo, base, oid),
    untrackedCommit === undefined ? [] : readTree(repo, untrackedCommit),
  ]);
  const paths = new Map<RepoPath, SnapshotEntry>();
  for (const { path, before, after } of changed) {
    paths.set(path, { base: before, index: before, work: after });
  }
  for (const { path, before, after } of staged) {
    paths.set(path, { base: before, work: before, ...paths.get(path), index: after });
  }
  for (const [file, work] of untracked) paths.set(file, { ...(paths.get(file) ?? ABSENT), work });
  return { base, paths, folders: new Map() };
}

function trackedWork(state: PathState): TreeEntry | null {
  const isLeftOutBySparseCheckout = state.index?.skipWorktree && !state.work;
  return isLeftOutBySparseCheckout ? stagedEntry(state) : state.index && state.work;
}
