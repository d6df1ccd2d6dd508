// An untracked file whose place has been taken does not hold back the rest of its stash.
// It stays behind, as a stash of its own: the leftover.
import { sameEntry } from '../../git/objects/trees.ts';
import { ancestorsOf, type RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { ignoredNow } from '../../git/work-tree/ignore.ts';
import { branchNameOf, type Stash } from '../../state/ownership.ts';
import type { Capture } from '../files/capture.ts';
import { findObstacles } from '../files/obstacles.ts';
import { isOneOf } from '../files/spelling.ts';
import {
  ABSENT,
  filterPaths,
  needsNoMerge,
  pathsWhere,
  sameWork,
  type Snapshot,
} from '../snapshot.ts';
import { listStashes } from '../store/catalog.ts';
import { storeSnapshot } from '../store/storage.ts';
import { collidesWith } from '../work/selection.ts';

/** The stash's untracked files that something else is in the way of. */
export async function findMisfits(
  repo: Repo,
  current: Capture,
  stashed: Snapshot,
): Promise<RepoPath[]> {
  const untracked = pathsWhere(stashed.paths, ({ base, index, work }) => work && !index && !base);
  const deleted = new Set(pathsWhere(stashed.paths, ({ work }) => !work));
  const isBlocked = collidesWith(repo, findObstacles(repo, untracked, isOneOf(repo, deleted)));
  const sidesOf = (file: RepoPath): Parameters<typeof needsNoMerge> => [
    current.paths.get(file) ?? ABSENT,
    stashed.paths.get(file) ?? ABSENT,
  ];
  const nearlySame = untracked.filter((file) => {
    const [ours, theirs] = sidesOf(file);
    return !ours.index && sameEntry(ours.work, theirs.work) && !sameWork(ours.work, theirs.work);
  });
  const ignored = new Set(await ignoredNow(repo, nearlySame));
  return untracked.filter((file) => {
    const twin = current.owningTwins.get(file);
    if (twin !== undefined && !deleted.has(twin)) return true;
    return isBlocked(file) || ignored.has(file) || !needsNoMerge(...sidesOf(file));
  });
}

/** Splits a snapshot into the paths that are not among `misfits`, and those that are. */
export function splitOff(stashed: Snapshot, misfits: RepoPath[]): [Snapshot, Snapshot] {
  const isMisfit = new Set(misfits);
  const around = new Set(misfits.flatMap(ancestorsOf));
  const fitting = filterPaths(stashed.paths, (_, file) => !isMisfit.has(file));
  const paths = filterPaths(stashed.paths, (_, file) => isMisfit.has(file));
  const folders = filterPaths(stashed.folders, (_, folder) => around.has(folder));
  return [
    { ...stashed, paths: fitting },
    { ...stashed, paths, folders },
  ];
}

/**
 * Stores the files that did not fit, for the same branch as `stash`. The caller lists the new
 * stash.
 */
export async function storeLeftover(repo: Repo, stash: Stash, rest: Snapshot): Promise<Stash> {
  const note = `${stash.note} ${markOf(stash)}`.trim();
  const details = { note, isOnDisk: false };
  const leftover = await storeSnapshot(repo, rest, branchNameOf(stash), details);
  return { ...leftover, branch: stash.branch, applied: stash.applied };
}

export async function findLeftoverOf(repo: Repo, stash: Stash): Promise<Stash | undefined> {
  return (await listStashes(repo)).find(({ note }) => note.endsWith(markOf(stash)));
}

function markOf({ id }: Stash): string {
  return `(left over from ${id})`;
}
