import { readTree } from '../../git/objects/trees.ts';
import { type RepoPath, TOP } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { committedEntries, type Status } from '../../git/work-tree/status.ts';
import type { Change } from '../../state/log/action.ts';
import type { Stash } from '../../state/ownership.ts';
import { recordStashedUnder } from '../../state/stashed-under.ts';
import { Failure } from '../../system/errors.ts';
import { sayIfSlow } from '../../ui/progress.ts';
import { counted } from '../../ui/text.ts';
import { capture, type Capture } from '../files/capture.ts';
import { describeObstacles, findObstaclesTo } from '../files/obstacles.ts';
import { describeRewrite, rewrite } from '../files/rewrite.ts';
import { nameKeyOf } from '../files/spelling.ts';
import { explainFailedStore } from '../files/swap.ts';
import { requireWithinLimits } from '../work/limits.ts';
import { filesOf, takeableWork, type Work } from '../work/selection.ts';
import { cleanState, mapPaths, type PathState, pathsWhere, type Snapshot } from '../snapshot.ts';
import { moveToPast } from '../store/catalog.ts';
import { type StashDetails, storeSnapshot } from '../store/storage.ts';

export interface PutAway extends StashDetails {
  kind: 'stash' | 'discard';
  /** The commit that is checked out. */
  head: string;
  /** The status at that commit, which spares reading the commit's tree. */
  status?: Status;
  /** The commit that the work was made on, if git has carried the work to another. */
  base?: string;
  branch: string | null;
  /** Only a part of some files is taken, so undo has to put back their exact contents. */
  isPartial?: boolean;
}

/** Stores the work, and returns its files to what HEAD holds. */
export function putAway(repo: Repo, selected: Work, request: PutAway): Promise<Stash> {
  const count = counted(filesOf(selected).length, 'file');
  return sayIfSlow(`Storing ${count}...`, () => storeAndClean(repo, selected, request));
}

async function storeAndClean(repo: Repo, selected: Work, request: PutAway): Promise<Stash> {
  const work = takeableWork(repo, selected, request.kind);
  requireWithinLimits(repo, work.untracked);
  const files = filesOf(work);
  const { head, base = head, status } = request;
  const [current, baseEntries] = await Promise.all([
    capture(repo, head, files, { committed: status && committedEntries(status, files) }),
    base === head ? undefined : readTree(repo, base, files),
  ]);
  const paths = baseEntries
    ? mapPaths(current.paths, (entry, file) => ({ ...entry, base: baseEntries.get(file) ?? null }))
    : current.paths;
  const clean = mapPaths(current.paths, (entry) => cleanState(entry.base));
  return moveIntoStash(repo, current, { ...current, base, paths }, clean, request);
}

/** Stores `snapshot` as a stash, and leaves `wanted` in the work tree. */
export async function moveIntoStash(
  repo: Repo,
  current: Capture,
  snapshot: Snapshot,
  wanted: Map<RepoPath, PathState>,
  request: PutAway,
): Promise<Stash> {
  const remainder = withOneOfTwins(repo, wanted);
  const obstacles = findObstaclesTo(repo, current, remainder);
  if (obstacles.length > 0) {
    const isTwin = [...current.owningTwins.values()].includes(obstacles[0] ?? TOP);
    const what = isTwin ? 'file' : 'ignored file';
    throw new Failure(
      `Cannot ${request.kind}: ${describeObstacles(obstacles, what)} of a tracked file. Nothing was changed. Move it away first.`,
    );
  }
  const stash = await store(repo, current, snapshot, request.branch, request);
  recordStashedUnder(repo, stash);
  const target = { paths: remainder, folders: new Map<RepoPath, number>() };
  const change: Change = request.isPartial
    ? { ...describeRewrite(current, target), stashed: stash }
    : { type: 'put away', stash };
  await rewrite(repo, current, target, { kind: request.kind, stash, change });
  return stash;
}

/** A commit can have two paths that are one file on this disk. As in a checkout, the last wins. */
function withOneOfTwins(repo: Repo, paths: Map<RepoPath, PathState>): Map<RepoPath, PathState> {
  const keyOf = nameKeyOf(repo);
  const arriving = pathsWhere(paths, ({ work }) => work);
  const written = new Map(arriving.map((file) => [keyOf(file), file]));
  return mapPaths(paths, (state, file) =>
    written.get(keyOf(file)) === file ? state : { index: state.index, work: null },
  );
}

/** Before files are replaced, keeps as past work each one that git has no copy of. */
export async function backUp(
  repo: Repo,
  current: Capture,
  replaced: Iterable<RepoPath>,
  branch: string | null,
): Promise<void> {
  const paths: Snapshot['paths'] = new Map();
  for (const file of replaced) {
    const entry = current.paths.get(file);
    const versions = [entry?.work?.raw, entry?.index?.oid];
    if (entry && versions.some((oid) => oid !== undefined && oid !== entry.base?.oid))
      paths.set(file, entry);
  }
  if (paths.size === 0) return;
  const stash = await store(repo, current, { ...current, paths }, branch);
  await moveToPast(repo, stash, 'replaced');
}

/** If storing fails because a file of `current` was written meanwhile, the error names that file. */
async function store(
  repo: Repo,
  current: Capture,
  snapshot: Snapshot,
  branch: string | null,
  details?: StashDetails,
): Promise<Stash> {
  try {
    return await storeSnapshot(repo, snapshot, branch, details);
  } catch (error) {
    throw explainFailedStore(repo, current, error);
  }
}
