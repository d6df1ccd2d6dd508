import { filtersOf } from '../../git/objects/blobs.ts';
import { sameEntry } from '../../git/objects/trees.ts';
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { ignoredNow } from '../../git/work-tree/ignore.ts';
import { readStatus } from '../../git/work-tree/status.ts';
import { isPause, type Stash } from '../../state/ownership.ts';
import { discountAlwaysModified } from '../files/always-modified.ts';
import { type Capture, capture, widen } from '../files/capture.ts';
import { foldersToGiveBack } from '../files/folders.ts';
import { describeInUse, findFilesInUse } from '../files/in-use.ts';
import { describeObstacles, findObstaclesTo } from '../files/obstacles.ts';
import { type DesiredFiles, isInPlace } from '../files/swap.ts';
import { findMisfits, splitOff } from './leftover.ts';
import { mergeWork } from './merge.ts';
import {
  ABSENT,
  filterPaths,
  mapPaths,
  matchesIndex,
  needsNoMerge,
  type PathState,
  pathsWhere,
  sameWork,
  type Snapshot,
  type SnapshotEntry,
  stagedEntry,
} from '../snapshot.ts';
import { describeMissingFilter, isConverted, isNamedFilter } from '../store/raw-files.ts';
import { recordRef } from '../store/records.ts';
import { reviveStagedLfsFiles } from '../store/revive.ts';
import { loadSnapshot } from '../store/storage.ts';

/** What restoring a stash would do, worked out without touching a file. */
export interface RestorePlan extends Partial<Blockage> {
  stash: Stash;
  current: Capture;
  target: DesiredFiles;
  conflicts: RepoPath[];
  /** Merged files that went through a filter, which may have dropped part of them. */
  filtered: RepoPath[];
  /** Merged files that a merge driver made something else of than git would have. */
  overruled: RepoPath[];
  /** The untracked files that stay stashed, because their place is taken. */
  heldBack?: Snapshot;
}

interface Blockage {
  /** Why the stash cannot be restored at all. */
  blocked: string;
  /** What the user can do about that. By default, move something away. */
  remedy?: string;
}

/** With `whole`, an untracked file that does not fit is a conflict like any other. */
export async function planRestore(
  repo: Repo,
  head: string,
  stash: Stash,
  { whole = false, only }: { whole?: boolean; only?: RepoPath[] } = {},
): Promise<RestorePlan> {
  const stored = await loadSnapshot(repo, stash);
  const all = only ? splitOff(stored, only)[1] : stored;
  const current = await captureFilesOf(repo, head, all);
  // A pause comes back whole and exactly as it was, or not at all.
  const isExact = isPause(stash);
  const misfits = whole || isExact ? [] : await findMisfits(repo, current, all);
  const isSplit = misfits.length > 0 && misfits.length < all.paths.size;
  const [stashed, heldBack] = isSplit ? splitOff(all, misfits) : [all];

  const plain = filterPaths(stashed.paths, (theirs, file) => fitsAsItIs(current, theirs, file));
  const target = { paths: plain, ...foldersToGiveBack(repo, stashed) };
  const unmerged = { stash, current, target, conflicts: [], filtered: [], overruled: [] };
  const changed = pathsWhere(stashed.paths, (_, file) => !plain.has(file));
  if (isExact && changed.length > 0)
    return { ...unmerged, blocked: describeObstacles(changed, 'changed file') };
  if (isExact && head !== stashed.base) return { ...unmerged, blocked: 'HEAD has moved' };
  const plan = changed.length > 0 ? await withMerge(repo, unmerged, stashed) : unmerged;

  const missingFilter = await describeMissingFilter(repo, stashed);
  if (missingFilter !== undefined)
    return { ...plan, blocked: missingFilter, remedy: 'Set it up or unlock it' };
  await reviveStagedLfsFiles(repo, recordRef(stash.id), stashed);
  return { ...plan, heldBack, ...(await findBlockage(repo, plan)) };
}

/** The files whose conflict markers would be written into work that is not committed either. */
export function conflictsInNewerWork({ conflicts, current }: RestorePlan): RepoPath[] {
  return conflicts.filter((file) => {
    const ours = current.paths.get(file) ?? ABSENT;
    return ours.work && !(matchesIndex(ours) && sameEntry(stagedEntry(ours), ours.base));
  });
}

async function captureFilesOf(repo: Repo, head: string, stashed: Snapshot): Promise<Capture> {
  const committed = head === stashed.base ? mapPaths(stashed.paths, ({ base }) => base) : undefined;
  const current = await capture(repo, head, [...stashed.paths.keys()], {
    committed,
    trustsCommittedBytes: true,
  });
  const toMerge = pathsWhere(stashed.paths, (theirs, file) => !fitsAsItIs(current, theirs, file));
  return discountAlwaysModified(repo, current, toMerge);
}

function fitsAsItIs(current: Capture, stashed: SnapshotEntry, file: RepoPath): boolean {
  return needsNoMerge(current.paths.get(file) ?? ABSENT, stashed);
}

async function withMerge(repo: Repo, plan: RestorePlan, stashed: Snapshot): Promise<RestorePlan> {
  const { changed } = await readStatus(repo, { untracked: false });
  const merged = await mergeWork(repo, await widen(repo, plan.current, changed), stashed);
  // A file that looks new may be a renamed one, which the merge has given the branch's changes.
  const isRenamedAndMerged = (theirs: PathState, file: RepoPath): boolean => {
    const { base, index, work } = merged.current.paths.get(file) ?? ABSENT;
    const result = merged.paths.get(file) ?? ABSENT;
    if (base ?? index ?? work) return false;
    return (
      !sameEntry(result.work, theirs.work) || !sameEntry(stagedEntry(result), stagedEntry(theirs))
    );
  };
  const plain = filterPaths(plan.target.paths, (theirs, file) => !isRenamedAndMerged(theirs, file));
  for (const file of merged.conflicts) plain.delete(file);
  const paths = new Map([...merged.paths, ...plain]);
  return {
    ...plan,
    current: merged.current,
    target: { ...plan.target, paths },
    conflicts: merged.conflicts,
    filtered: await filteredAmong(repo, stashed, paths),
    overruled: merged.overruled.filter((file) => !plain.has(file)),
  };
}

async function findBlockage(
  repo: Repo,
  { current, target }: RestorePlan,
): Promise<Blockage | undefined> {
  const now = (file: RepoPath): PathState => current.paths.get(file) ?? ABSENT;
  const replaced = filterPaths(
    target.paths,
    ({ work }, file) => now(file).work && !isInPlace(now(file).work, work),
  );
  const tracked = pathsWhere(replaced, (_, file) => now(file).index);
  const untracked = filterPaths(replaced, (_, file) => !now(file).index);

  const overwritten = pathsWhere(untracked, ({ work }, file) => !sameWork(now(file).work, work));
  const ignored = await ignoredNow(repo, overwritten);
  if (ignored.length > 0) return { blocked: describeObstacles(ignored, 'ignored file') };
  const obstacles = findObstaclesTo(repo, current, target.paths);
  if (obstacles.length > 0) return { blocked: describeObstacles(obstacles, 'file') };
  const inUse = findFilesInUse(repo, tracked, [...untracked.keys()]);
  return inUse.length > 0 ? { blocked: describeInUse(inUse), remedy: 'Stop it' } : undefined;
}

async function filteredAmong(
  repo: Repo,
  stashed: Snapshot,
  restored: Map<RepoPath, PathState>,
): Promise<RepoPath[]> {
  const rewritten = pathsWhere(
    stashed.paths,
    ({ work }, file) => isConverted(work) && work?.raw !== restored.get(file)?.work?.raw,
  );
  return pathsWhere(await filtersOf(repo, rewritten), mayLoseContent);
}

/** Takes the value of a file's `filter` attribute. Git LFS keeps every byte; other filters are there to drop some. */
export function mayLoseContent(filter: string): boolean {
  return isNamedFilter(filter) && filter !== 'lfs';
}
