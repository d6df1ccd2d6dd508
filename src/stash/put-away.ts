import type { RepoPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { readTree } from '../git/trees.ts';
import { amendJournal, readJournal } from '../state/journal.ts';
import type { Stash } from '../state/ownership.ts';
import { recordStashedUnder } from '../state/stashed-under.ts';
import { Failure } from '../system/errors.ts';
import { type Capture, capture } from './files/capture.ts';
import { lookInto, stampOf } from './files/disk.ts';
import { describeObstacles, findObstacles } from './files/obstacles.ts';
import { rewrite } from './files/rewrite.ts';
import { ChangedMeanwhile } from './files/swap.ts';
import { requireWithinLimits } from './limits.ts';
import { type Work, filesOf } from './selection.ts';
import { type PathState, type Snapshot, cleanState, mapPaths } from './snapshot.ts';
import { moveToPast } from './store/catalog.ts';
import { type StashDetails, storeSnapshot } from './store/storage.ts';

export interface PutAway extends StashDetails {
  kind: 'stash' | 'discard';
  /** The commit that is checked out. */
  head: string;
  /** The commit that the work was made on, if git has carried it off that one. */
  base?: string;
  branch: string | null;
}

/** Stores the work, and returns its files to what HEAD holds. */
export async function putAway(repo: Repo, work: Work, request: PutAway): Promise<Stash> {
  requireWithinLimits(repo, work.untracked);
  const files = filesOf(work);
  const { head, base = head } = request;
  const [current, baseEntries] = await Promise.all([
    capture(repo, head, files),
    base === head ? undefined : readTree(repo, base, files),
  ]);
  const paths = baseEntries
    ? mapPaths(current.paths, (entry, file) => ({ ...entry, base: baseEntries.get(file) ?? null }))
    : current.paths;
  return moveIntoStash(
    repo,
    current,
    { base, paths, folders: current.folders },
    mapPaths(current.paths, (entry) => cleanState(entry.base)),
    request,
  );
}

/** Stores `snapshot` as a stash, and leaves `remainder` in the work tree. */
export async function moveIntoStash(
  repo: Repo,
  current: Capture,
  snapshot: Snapshot,
  remainder: Map<RepoPath, PathState>,
  request: PutAway,
): Promise<Stash> {
  const arriving = [...remainder].filter(([, { work }]) => work).map(([file]) => file);
  const obstacles = findObstacles(repo, arriving, (file) => remainder.has(file));
  if (obstacles.length > 0) {
    throw new Failure(
      `Cannot ${request.kind}: ${describeObstacles(obstacles, 'ignored file')} of a tracked file. Nothing was changed. Move it away first.`,
    );
  }
  const stash = await store(repo, current, snapshot, request.branch, request);
  recordStashedUnder(repo, stash);
  const { move } = readJournal(repo);
  if (move) amendJournal(repo, { move: { ...move, putAway: stash } });
  await rewrite(
    repo,
    current,
    { paths: remainder, folders: new Map() },
    { kind: request.kind, stash },
  );
  return stash;
}

/** Keeps, among the recoverable stashes, those of the files about to be replaced that git has no copy of. */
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
  if (paths.size > 0)
    await moveToPast(repo, await store(repo, current, { ...current, paths }, branch), 'replaced');
}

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
    const look = lookInto(repo.top);
    const [written] =
      [...current.stamps].find(([file, stamp]) => stampOf(look(file)) !== stamp) ?? [];
    throw written === undefined ? error : new ChangedMeanwhile(written);
  }
}
