import { filtersOf } from '../git/blobs.ts';
import { ignoredNow } from '../git/ignore.ts';
import type { RepoPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { readStatus } from '../git/status.ts';
import { sameEntry } from '../git/trees.ts';
import { type Stash, isPause } from '../state/ownership.ts';
import { type Capture, capture, widen } from './files/capture.ts';
import { describeObstacles, findObstacles } from './files/obstacles.ts';
import type { DesiredFiles } from './files/swap.ts';
import { mergeWork } from './merge-work.ts';
import {
  ABSENT,
  type PathState,
  type Snapshot,
  type SnapshotEntry,
  matchesIndex,
  sameWork,
  stagedEntry,
} from './snapshot.ts';
import { describeMissingFilter } from './store/raw-files.ts';
import { STASH_RECORDS } from './store/records.ts';
import { reviveStagedLfsFiles } from './store/revive.ts';
import { loadSnapshot } from './store/storage.ts';

/** What restoring a stash would do, worked out without touching a file. */
export interface RestorePlan {
  stash: Stash;
  current: Capture;
  target: DesiredFiles;
  conflicts: RepoPath[];
  /** Merged files that went through a filter, which may have dropped part of them. */
  filtered: RepoPath[];
  /** Why it cannot be restored at all. */
  blocked?: string;
  /** What the user can do about that. By default, move something away. */
  remedy?: string;
}

export async function planRestore(repo: Repo, head: string, stash: Stash): Promise<RestorePlan> {
  const stashed = await loadSnapshot(repo, stash);
  let current = await capture(repo, head, [...stashed.paths.keys()]);
  const ours = (file: RepoPath): SnapshotEntry => current.paths.get(file) ?? ABSENT;
  let paths = new Map<RepoPath, PathState>(
    [...stashed.paths].filter(([file, theirs]) => needsNoMerge(ours(file), theirs)),
  );
  let conflicts: RepoPath[] = [];

  if (isPause(stash) && (paths.size < stashed.paths.size || head !== stashed.base)) {
    const changed = [...stashed.paths.keys()].filter((file) => !paths.has(file));
    const blocked =
      changed.length > 0 ? describeObstacles(changed, 'changed file') : 'HEAD has moved';
    return {
      stash,
      current,
      target: { paths, folders: stashed.folders },
      conflicts,
      filtered: [],
      blocked,
    };
  }
  if (paths.size < stashed.paths.size) {
    const { changed } = await readStatus(repo, { untracked: false });
    const merged = await mergeWork(repo, await widen(repo, current, changed), stashed);
    ({ current, conflicts } = merged);
    for (const file of conflicts) paths.delete(file);
    paths = new Map([...merged.paths, ...paths]);
  }
  const plan = {
    stash,
    current,
    target: { paths, folders: stashed.folders },
    conflicts,
    filtered: await filteredAmong(repo, stashed, paths),
  };

  const missingFilter = await describeMissingFilter(repo, stashed);
  if (missingFilter !== undefined)
    return { ...plan, blocked: missingFilter, remedy: 'Set it up or unlock it' };
  await reviveStagedLfsFiles(repo, STASH_RECORDS + stash.id, stashed);

  const untracked = [...paths].filter(
    ([file, { work }]) => !ours(file).index && ours(file).work && !sameWork(ours(file).work, work),
  );
  const ignored = await ignoredNow(
    repo,
    untracked.map(([file]) => file),
  );
  if (ignored.length > 0) return { ...plan, blocked: describeObstacles(ignored, 'ignored file') };
  const arriving = [...paths].filter(([, { work }]) => work).map(([file]) => file);
  const obstacles = findObstacles(repo, arriving, (file) => paths.get(file)?.work === null);
  return obstacles.length > 0 ? { ...plan, blocked: describeObstacles(obstacles, 'file') } : plan;
}

/** Whether the path has no change here that the stashed state lacks. */
function needsNoMerge(ours: SnapshotEntry, theirs: SnapshotEntry): boolean {
  const staged = stagedEntry(ours);
  if (!sameEntry(staged, theirs.base) && !sameEntry(staged, stagedEntry(theirs))) return false;
  return matchesIndex(ours) || sameEntry(ours.work, theirs.work);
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
