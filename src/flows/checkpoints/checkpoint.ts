// Copies the present work into the private store, and changes nothing else. It takes no lock on
// the worktree, so it runs beside any other command, and tries again if the work changes under it.
import { withStoreObjects } from '../../git/objects/store.ts';
import { emptyTree } from '../../git/objects/trees.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import { type Repo, withoutTrace } from '../../git/repo.ts';
import { type Head, parseStatus, readStatus, type Status } from '../../git/work-tree/status.ts';
import { type FirstLook, stampOfHead } from '../../stash/checkpoints/first-look.ts';
import {
  type Glance,
  glanceAtWork,
  isUntouchedSince,
  type LastCheckpoint,
  readLastCheckpoint,
  rememberAsKept,
  stampWithChangeTime,
  unchangedFiles,
  writeLastCheckpoint,
} from '../../stash/checkpoints/last.ts';
import { makeRoom } from '../../stash/checkpoints/list.ts';
import { filesThatFit, presentWork } from '../../stash/checkpoints/select.ts';
import { capture } from '../../stash/files/capture.ts';
import { lookInto } from '../../stash/files/disk.ts';
import type { Snapshot } from '../../stash/snapshot.ts';
import { CHECKPOINT_PREFIX, writeRecord } from '../../stash/store/records.ts';
import { hasJournal } from '../../state/journal-file.ts';
import { DETACHED, newRecoveryId, type Stash, stashMessage } from '../../state/ownership.ts';
import { Failure, isCancellation, messageOf } from '../../system/errors.ts';
import { sha256 } from '../../system/hash.ts';
import { Busy } from '../../system/lock.ts';
import { debug, info, warning } from '../../ui/output.ts';
import { byteSize } from '../../ui/progress.ts';
import { someOf } from '../../ui/text.ts';

const MOST_TRIES = 6;
/** A file that was written during this many tries, such as a log, is left out of the next. */
const MOST_WRITES = 2;
const PAUSE_MS = 100;
/** Storing this much takes about a second. */
const SLOW_BYTES = 30e6;

interface CheckpointOptions {
  note?: string;
  /** Files to keep although git does not list them as changed. */
  more?: RepoPath[];
  /** A rewind has the worktree's lock, and needs an old checkpoint that making room might erase. */
  isForRewind?: boolean;
  /** A status that has been read already. */
  firstLook?: FirstLook;
}

interface Attempt extends CheckpointOptions {
  holdsStill: (file: RepoPath) => boolean;
  /** Called once the files have been read. It throws if they are not to be stored after all. */
  confirm: () => void;
}

interface Taken {
  /** The checkpoint that holds the present work. Undefined if there is no work. */
  id?: string;
  /** The size of the files that were read for a new checkpoint. Undefined if none was made. */
  addedBytes?: number;
  leftOut: RepoPath[];
  status: Status;
}

/** The files that were read may be half of one branch's and half of another's. */
class SwitchUnderWay extends Failure {}

export async function checkpointNow(repo: Repo, options: CheckpointOptions = {}): Promise<Taken> {
  const taken = await takeWithRetries(repo, options);
  if (taken.leftOut.length > 0) {
    const names = someOf(taken.leftOut.map(shownPath));
    warning(`Left out of the checkpoint (too much, unreadable or being written): ${names}`);
  }
  if (taken.addedBytes !== undefined && !options.isForRewind) {
    // The checkpoint is stored either way, and the next one makes room.
    await makeRoom(repo, taken.addedBytes).catch((error: unknown) => debug(messageOf(error)));
  }
  return taken;
}

async function takeWithRetries(repo: Repo, options: CheckpointOptions): Promise<Taken> {
  const { more = [], isForRewind = false, firstLook } = options;
  const writes = new Map<RepoPath, number>();
  const holdsStill = (file: RepoPath): boolean => (writes.get(file) ?? 0) < MOST_WRITES;

  for (let triesLeft = MOST_TRIES - 1; ; triesLeft--) {
    const early = triesLeft === MOST_TRIES - 1 ? firstLook : undefined;
    const headBefore = early?.headStamp ?? stampOfHead(repo);
    const status = await (early ? parseStatus(repo, early.records) : readStatus(repo));
    const glance = glanceAtWork(repo, status, more);
    if (glance.stamps.size === 0) return { leftOut: [], status };
    const last = readLastCheckpoint(repo);

    const confirm = (): void => {
      // A journal that outlasts every try may be a dead gitsw's, which must not stop checkpoints.
      const isGitswAtWork = !isForRewind && triesLeft > 0 && hasJournal(repo);
      if (isGitswAtWork || stampOfHead(repo) !== headBefore)
        throw new SwitchUnderWay('HEAD keeps moving. Try again.');
    };
    try {
      const taken = await takeOnce(repo, glance, last, { ...options, holdsStill, confirm });
      const { id, leftOut } = taken;
      if (early && id && leftOut.length === 0) rememberAsKept(repo, early, glance, id);
      return taken;
    } catch (error) {
      if (triesLeft === 0 || error instanceof Busy || isCancellation(error)) throw error;
      if (error instanceof SwitchUnderWay) {
        await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
        continue;
      }
      for (const file of writtenSince(repo, glance)) writes.set(file, (writes.get(file) ?? 0) + 1);
    }
  }
}

function writtenSince(repo: Repo, { stamps }: Glance): RepoPath[] {
  const look = lookInto(repo.top);
  return [...stamps.keys()].filter((file) => stamps.get(file) !== stampWithChangeTime(look, file));
}

async function takeOnce(
  repo: Repo,
  glance: Glance,
  last: LastCheckpoint | undefined,
  { note = '', more = [], holdsStill, confirm }: Attempt,
): Promise<Taken> {
  const { status, place, stamps, look } = glance;
  if (last && isUntouchedSince(last, glance)) return { id: last.id, leftOut: last.leftOut, status };
  const work = [...new Set([...(await presentWork(repo, status)), ...more])];
  const files = filesThatFit(repo, work.filter(holdsStill));
  const isTaken = new Set(files);
  const leftOut = work.filter((file) => !isTaken.has(file));
  if (files.length === 0) return { leftOut, status };

  const unchanged = unchangedFiles(repo, last);
  const toRead = files.filter((file) => !unchanged.has(file));
  const bytesToRead = toRead.reduce((sum, file) => sum + Number(look(file)?.size ?? 0), 0);
  if (bytesToRead > SLOW_BYTES) info(`Taking a checkpoint of ${byteSize(bytesToRead)}...`);
  const base = status.commit ?? (await emptyTree(repo));

  // Git's filtered version of a file that is not read again is in the store alone.
  return withoutTrace(withStoreObjects(repo), async (view) => {
    const snapshot = await capture(view, base, files, { unchanged });
    confirm();
    const digest = await sha256(JSON.stringify([status.branch, base, [...snapshot.paths]]));
    const isSame = digest === last?.digest;
    const { id, blobs } = isSame ? last : await store(view, snapshot, status, note, last?.blobs);

    const seen = [...stamps].map(([file, stamp]): LastCheckpoint['files'][number] => [
      file,
      stamp,
      snapshot.paths.get(file)?.work ?? null,
    ]);
    writeLastCheckpoint(repo, { id, place, digest, files: seen, leftOut, blobs });
    return { id, addedBytes: isSame ? undefined : bytesToRead, leftOut, status };
  });
}

async function store(
  repo: Repo,
  snapshot: Snapshot,
  { branch, commit }: Head,
  note: string,
  storedBlobs: string[] = [],
): Promise<{ id: string; blobs: string[] }> {
  const id = CHECKPOINT_PREFIX + newRecoveryId().slice(0, 10);
  // The commits of a stash are written only if the checkpoint is ever used, so the base stands in.
  // On a branch with no commit yet, git's null id stands for the base.
  const base = commit ?? '0'.repeat(snapshot.base.length);
  const stash: Stash = {
    id,
    oid: base,
    parents: [base, base],
    time: Date.now(),
    message: stashMessage(branch, note),
    note,
    branch,
    madeOn: branch ?? DETACHED,
    applied: false,
  };
  const blobs = await writeRecord(repo, {
    snapshot,
    isOnDisk: true,
    stash: Promise.resolve(stash),
    stored: new Set(storedBlobs),
  });
  return { id, blobs };
}
