import { filtersOf } from '../git/objects/blobs.ts';
import { ignoredNow } from '../git/work-tree/ignore.ts';
import type { RepoPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { readStatus } from '../git/work-tree/status.ts';
import { sameEntry } from '../git/objects/trees.ts';
import { isPause, type Stash } from '../state/ownership.ts';
import { discountAlwaysModified } from './files/always-modified.ts';
import { type Capture, capture, widen } from './files/capture.ts';
import { foldersToGiveBack } from './files/folders.ts';
import { describeInUse, findFilesInUse } from './files/in-use.ts';
import { describeObstacles, findObstaclesTo } from './files/obstacles.ts';
import { type DesiredFiles, isInPlace } from './files/swap.ts';
import { findMisfits, splitOff } from './leftover.ts';
import { mergeWork } from './merge-work.ts';
import {
  ABSENT,
  mapPaths,
  matchesIndex,
  needsNoMerge,
  type PathState,
  sameWork,
  type Snapshot,
  stagedEntry,
} from './snapshot.ts';
import { describeMissingFilter } from './store/raw-files.ts';
import { recordRef } from './store/records.ts';
import { reviveStagedLfsFiles } from './store/revive.ts';
import { loadSnapshot } from './store/storage.ts';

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
  /** Why it cannot be restored at all. */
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
  const misfits = whole || isPause(stash) ? [] : await findMisfits(repo, current, all);
  const isSplit = misfits.length > 0 && misfits.length < all.paths.size;
  const [stashed, heldBack] = isSplit ? splitOff(all, misfits) : [all];

  const unmerged = planWithoutMerge(repo, stash, current, stashed);
  const changed = [...stashed.paths.keys()].filter((file) => !unmerged.target.paths.has(file));
  if (isPause(stash) && changed.length > 0)
    return { ...unmerged, blocked: describeObstacles(changed, 'changed file') };
  if (isPause(stash) && head !== stashed.base) return { ...unmerged, blocked: 'HEAD has moved' };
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
  const toMerge = [...stashed.paths]
    .filter(([file, theirs]) => !needsNoMerge(current.paths.get(file) ?? ABSENT, theirs))
    .map(([file]) => file);
  return discountAlwaysModified(repo, current, toMerge);
}

function planWithoutMerge(
  repo: Repo,
  stash: Stash,
  current: Capture,
  stashed: Snapshot,
): RestorePlan {
  const plain = [...stashed.paths].filter(([file, theirs]) =>
    needsNoMerge(current.paths.get(file) ?? ABSENT, theirs),
  );
  const target = { paths: new Map(plain), ...foldersToGiveBack(repo, stashed) };
  return { stash, current, target, conflicts: [], filtered: [], overruled: [] };
}

async function withMerge(repo: Repo, plan: RestorePlan, stashed: Snapshot): Promise<RestorePlan> {
  const { changed } = await readStatus(repo, { untracked: false });
  const merged = await mergeWork(repo, await widen(repo, plan.current, changed), stashed);
  // A file that looks new may be a renamed one, which the merge has given the branch's changes.
  const isRenamedAndMerged = (file: RepoPath, theirs: PathState): boolean => {
    const { base, index, work } = merged.current.paths.get(file) ?? ABSENT;
    const result = merged.paths.get(file) ?? ABSENT;
    if (base ?? index ?? work) return false;
    return (
      !sameEntry(result.work, theirs.work) || !sameEntry(stagedEntry(result), stagedEntry(theirs))
    );
  };
  const plain = new Map([...plan.target.paths].filter((entry) => !isRenamedAndMerged(...entry)));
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
  const replaced = [...target.paths].flatMap(([file, { work }]) => {
    const ours = current.paths.get(file) ?? ABSENT;
    if (!ours.work || isInPlace(ours.work, work)) return [];
    return { file, isTracked: ours.index !== null, differs: !sameWork(ours.work, work) };
  });
  const tracked = replaced.filter(({ isTracked }) => isTracked).map(({ file }) => file);
  const untracked = replaced.filter(({ isTracked }) => !isTracked);

  const overwritten = untracked.filter(({ differs }) => differs).map(({ file }) => file);
  const ignored = await ignoredNow(repo, overwritten);
  if (ignored.length > 0) return { blocked: describeObstacles(ignored, 'ignored file') };
  const obstacles = findObstaclesTo(repo, current, target.paths);
  if (obstacles.length > 0) return { blocked: describeObstacles(obstacles, 'file') };
  const others = untracked.map(({ file }) => file);
  const inUse = findFilesInUse(repo, tracked, others);
  return inUse.length > 0 ? { blocked: describeInUse(inUse), remedy: 'Stop it' } : undefined;
}

async function filteredAmong(
  repo: Repo,
  stashed: Snapshot,
  restored: Map<RepoPath, PathState>,
): Promise<RepoPath[]> {
  const rewritten = [...stashed.paths].filter(
    ([file, { work }]) =>
      work?.raw && work.raw !== work.oid && work.raw !== restored.get(file)?.work?.raw,
  );
  if (rewritten.length === 0) return [];
  const filters = await filtersOf(
    repo,
    rewritten.map(([file]) => file),
  );
  return [...filters].filter(([, filter]) => mayLoseContent(filter)).map(([file]) => file);
}

/** Takes the value of a file's `filter` attribute. Git LFS keeps every byte; other filters are there to drop some. */
export function mayLoseContent(filter: string): boolean {
  return !['unspecified', 'unset', 'set', 'lfs'].includes(filter);
}
