// The checkpoints in the private store, and the bounds of age and size that they are kept within.
import { diskUsageOf } from '../../git/objects/packs.ts';
import {
  countStorePacks,
  eraseFromStore,
  inStore,
  listStoreRefs,
} from '../../git/objects/store.ts';
import { everyGitDir, type Repo } from '../../git/repo.ts';
import { type Action, changesOf } from '../../state/log/action.ts';
import { readLog, RECOVERY_MS, saveEntry } from '../../state/log/log.ts';
import { describeStash, type Stash } from '../../state/ownership.ts';
import { CHECKPOINT_RECORDS, COMMIT_TRAILER, recordRef, trailerOf } from '../store/records.ts';

/** Latest first. A checkpoint has no commit in the repository, so its `oid` is its record's. */
export async function listCheckpoints(repo: Repo): Promise<Stash[]> {
  const fields = ['objectname', 'committerdate:unix', 'contents:subject', 'contents:body'];
  const records = await listStoreRefs(repo, fields, [CHECKPOINT_RECORDS]);
  return records.toReversed().flatMap(([oid = '', seconds, message = '', body = '']) => {
    const parents = trailerOf(body, COMMIT_TRAILER)?.split(' ').slice(1) ?? [];
    return describeStash({ oid, parents, time: Number(seconds) * 1000, message, body }) ?? [];
  });
}

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

/** This many of the newest are kept, and as many again of those that have a note. */
const ALL_KEPT = 100;
/** Older ones are thinned to the newest in each period, for each branch. */
const PERIODS = [
  { upToAge: 2 * HOUR_MS, oneIn: 60_000 },
  { upToAge: 2 * DAY_MS, oneIn: HOUR_MS },
];

/** Each checkpoint adds a pack to the store, and each pack slows git a little. */
const MOST_PACKS = 50;
const MOST_BYTES = 2 ** 30;
/** Erasing rewrites the whole store, so it frees enough for the next few large checkpoints. */
const BYTES_AFTER_ERASING = 0.75 * MOST_BYTES;
/** After a checkpoint that added less, the total is not worth measuring. */
const NOTABLE_BYTES = 2 * 2 ** 20;

/** The refs of the checkpoints that are too old, or too close to a newer one. */
export async function findSurplusCheckpoints(repo: Repo): Promise<string[]> {
  const checkpoints = await listCheckpoints(repo);
  if (checkpoints.length === 0) return [];
  const neededByUndo = new Set(
    everyGitDir(repo).flatMap((worktree) => [...readLog(worktree)].flatMap(pastWorkOf)),
  );
  const noted = checkpoints.filter(({ note }) => note !== '');
  const newest = new Set([...checkpoints.slice(0, ALL_KEPT), ...noted.slice(0, ALL_KEPT)]);

  const filled = new Set<string>();
  const surplus = checkpoints.filter((checkpoint) => {
    const { id, madeOn, time } = checkpoint;
    const age = Date.now() - time;
    const oneIn = PERIODS.find(({ upToAge }) => age < upToAge)?.oneIn ?? DAY_MS;
    const period = `${madeOn} ${oneIn} ${Math.floor(time / oneIn)}`;
    const isCrowded = filled.has(period) && !newest.has(checkpoint);
    filled.add(period);
    return (age >= RECOVERY_MS || isCrowded) && !neededByUndo.has(id);
  });
  return surplus.map(({ id }) => recordRef(id));
}

/** The ids of the checkpoints, and other past work, from which undoing an action would take files. */
function pastWorkOf(action: Action): string[] {
  return changesOf(action, 'files').flatMap(({ keptIn }) => keptIn ?? []);
}

/** Erases nothing but checkpoints. */
export async function makeRoom(repo: Repo, addedBytes: number): Promise<void> {
  const isCrowded = countStorePacks(repo) > MOST_PACKS;
  if (!isCrowded && addedBytes < NOTABLE_BYTES) return;

  const surplus = new Set(await findSurplusCheckpoints(repo));
  const kept = (await listCheckpoints(repo)).filter(({ id }) => !surplus.has(recordRef(id)));
  const overflow = await findOverflow(repo, kept);
  if (!isCrowded && overflow.length === 0) return;

  for (const worktree of everyGitDir(repo)) {
    for (const entry of readLog(worktree)) {
      const needsOverflow = pastWorkOf(entry).some((id) => overflow.includes(id));
      if (needsOverflow) saveEntry(worktree, { ...entry, changes: [] });
    }
  }
  await eraseFromStore(repo, [...surplus, ...overflow.map(recordRef)]);
}

/** The ids of the oldest checkpoints, which must go for the rest to fit. The newest always stays. */
async function findOverflow(repo: Repo, checkpoints: Stash[]): Promise<string[]> {
  const records = checkpoints.map(({ oid }) => oid);
  const sizeOfNewest = (count: number): Promise<number> =>
    diskUsageOf(inStore(repo), records.slice(0, count));
  if ((await sizeOfNewest(records.length)) <= MOST_BYTES) return [];

  let [fitting, tooMany] = [1, records.length];
  while (tooMany - fitting > 1) {
    const count = Math.floor((fitting + tooMany) / 2);
    if ((await sizeOfNewest(count)) <= BYTES_AFTER_ERASING) fitting = count;
    else tooMany = count;
  }
  return checkpoints.slice(fitting).map(({ id }) => id);
}
