import { findOverruled, mergeSiblings } from '../../git/history/merge.ts';
import { type NewCommit, writeCommits } from '../../git/objects/fast-import.ts';
import { diffTrees, resolveRevision, sameEntry, type TreeEntry } from '../../git/objects/trees.ts';
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import type { IndexEdits } from '../../git/work-tree/index-entries.ts';
import { type Capture, capture, widen } from '../files/capture.ts';
import { filesOf, type Work } from '../work/selection.ts';
import {
  ABSENT,
  filterPaths,
  mapPaths,
  matchesIndex,
  type PathState,
  type Snapshot,
  stagedEntry,
  type WorkEntry,
} from '../snapshot.ts';
import { unconvertedFiles } from '../store/storage.ts';

export interface MergedWork {
  current: Capture;
  paths: Map<RepoPath, PathState>;
  conflicts: RepoPath[];
  /** Where a merge driver may have dropped a change. */
  overruled: RepoPath[];
}

interface Surroundings {
  /** The files whose blobs the repository lacks. */
  unstored?: Buffer[];
  /** Uncommitted work that will lie over the target by then. */
  beside?: Map<RepoPath, PathState>;
}

/**
 * Merges a snapshot into the present files. `known` must cover every path that differs from HEAD.
 * The index and the work tree are merged separately, which keeps staged changes staged.
 */
export async function mergeWork(
  repo: Repo,
  known: Capture,
  stashed: Snapshot,
): Promise<MergedWork> {
  const tree = await resolveRevision(repo, known.base, 'tree');
  const edited = filterPaths(known.paths, (state) => !matchesIndex(state));
  const sides: [NewCommit, NewCommit, NewCommit, NewCommit] = [
    mergeSide(stashed.base, known.paths, stagedEntry, tree),
    mergeSide(stashed.base, stashed.paths, stagedEntry),
    mergeSide(stashed.base, known.paths, inWorkTree, tree),
    mergeSide(stashed.base, stashed.paths, inWorkTree),
  ];
  const unstored = unconvertedFiles(repo, edited);
  const [ourIndex, theirIndex, ourWork, theirWork] = await writeCommits(repo, sides, unstored);
  const [index, work] = await Promise.all([
    mergeSiblings(repo, ourIndex, theirIndex),
    mergeSiblings(repo, ourWork, theirWork),
  ]);
  const [indexChanges, workChanges, ...overruled] = await Promise.all([
    changedEntries(repo, ourIndex, index.tree),
    changedEntries(repo, ourWork, work.tree),
    findOverruled(repo, ourIndex, theirIndex, index),
    findOverruled(repo, ourWork, theirWork, work),
  ]);

  const files = new Set([
    ...stashed.paths.keys(),
    ...indexChanges.keys(),
    ...workChanges.keys(),
    ...work.conflicts.keys(),
  ]);
  const current = await widen(repo, known, files);
  const paths = new Map<RepoPath, PathState>();
  for (const file of files) {
    const ours = current.paths.get(file) ?? ABSENT;
    const theirs = stashed.paths.get(file) ?? ABSENT;
    const staged = indexChanges.get(file);
    const merged = workChanges.get(file);
    const stages = work.conflicts.get(file);
    const state: PathState = {
      index: staged === undefined || index.conflicts.has(file) ? ours.index : staged,
      work: merged === undefined ? ours.work : withDetailsOf(theirs.work, merged),
    };
    // A merge knows nothing of index flags, so the stashed entry is used wherever it fits.
    const fits = state.index ? sameEntry(state.index, theirs.index) : theirs.index?.intentToAdd;
    if (fits) state.index = theirs.index;
    const [anyStage] = Object.values(stages ?? {});
    if (anyStage) state.index = { ...anyStage, stages };
    paths.set(file, state);
  }
  const conflicts = [...new Set([...work.conflicts.keys(), ...index.conflicts.keys()])];
  // Some conflicts, such as those between folder renames, name no file.
  const isNameless = conflicts.length === 0 && !(index.clean && work.clean);
  return {
    current,
    paths,
    overruled: [...new Set(overruled.flat())],
    conflicts: isNameless ? [...stashed.paths.keys()] : conflicts,
  };
}

/** The files in which the work would conflict if it were restored on `target`. Touches none. */
export async function predictConflicts(
  repo: Repo,
  head: string,
  work: Work,
  target: string,
): Promise<RepoPath[]> {
  const current = await capture(repo, head, filesOf(work));
  const unstored = unconvertedFiles(repo, current.paths);
  return predictConflictsOf(repo, current, target, { unstored });
}

/** The files in which a snapshot would conflict if it were restored on `target`. */
export async function predictConflictsOf(
  repo: Repo,
  { base, paths }: Snapshot,
  target: string,
  { unstored = [], beside = new Map() }: Surroundings,
): Promise<RepoPath[]> {
  const tree = await resolveRevision(repo, target, 'tree');
  const sides: [NewCommit, ...NewCommit[]] = [
    mergeSide(base, beside, inWorkTree, tree),
    mergeSide(base, paths, stagedEntry),
    mergeSide(base, paths, inWorkTree),
  ];
  const [ours, ...theirs] = await writeCommits(repo, sides, unstored);
  const merges = await Promise.all(theirs.map((side) => mergeSiblings(repo, ours, side)));
  return [...new Set(merges.flatMap(({ conflicts }) => [...conflicts.keys()]))];
}

/** A commit on `base`, for a merge to start from: the picked version of `paths`, over `tree`. */
function mergeSide(
  base: string,
  paths: Map<RepoPath, PathState>,
  pick: (state: PathState) => TreeEntry | null,
  tree?: string,
): NewCommit {
  return { message: 'merge side', parents: [base], tree, files: mapPaths(paths, pick) };
}

function inWorkTree(state: PathState): TreeEntry | null {
  return matchesIndex(state) ? stagedEntry(state) : state.work;
}

async function changedEntries(repo: Repo, before: string, after: string): Promise<IndexEdits> {
  const changes = await diffTrees(repo, before, after);
  return new Map(changes.map((change) => [change.path, change.after]));
}

/** A merged file keeps the stashed permissions, and the stashed bytes if the merge changed nothing. */
function withDetailsOf(stashed: WorkEntry | null, merged: TreeEntry | null): WorkEntry | null {
  if (sameEntry(stashed, merged)) return stashed;
  return merged && merged.mode === stashed?.mode
    ? { ...merged, permissions: stashed.permissions, spelling: stashed.spelling }
    : merged;
}
