// Taking a checkpoint. It takes no lock on the worktree, so it runs beside any other command,
// and tries again if the work changes under it.
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { parseStatus, readStatus, type Status } from '../../git/work-tree/status.ts';
import { type FirstLook, stampOfHead } from '../../stash/checkpoints/first-look.ts';
import {
  type Glance,
  glanceAtWork,
  isUntouchedSince,
  readLastCheckpoint,
  rememberAsKept,
  stampWithChangeTime,
} from '../../stash/checkpoints/last.ts';
import { makeRoom } from '../../stash/checkpoints/make-room.ts';
import { takeCheckpoint, type Taken } from '../../stash/checkpoints/take.ts';
import { lookInto } from '../../stash/files/disk.ts';
import { hasJournal } from '../../state/journal-file.ts';
import { Failure, isCancellation, messageOf } from '../../system/errors.ts';
import { Busy } from '../../system/lock.ts';
import { debug, warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';

const MOST_TRIES = 6;
/** A file that was written during this many tries, such as a log, is left out of the next. */
const MOST_WRITES = 2;
const PAUSE_MS = 100;

interface CheckpointOptions {
  note?: string;
  /** Files to keep although git does not list them as changed. */
  more?: RepoPath[];
  /** A rewind has the worktree's lock, and needs an old checkpoint that making room might erase. */
  isForRewind?: boolean;
  /** A status that has been read already. */
  firstLook?: FirstLook;
}

/** The files that were read may be half of one branch's and half of another's. */
class SwitchUnderWay extends Failure {}

export async function checkpointNow(
  repo: Repo,
  options: CheckpointOptions = {},
): Promise<Taken & { status: Status }> {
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

async function takeWithRetries(
  repo: Repo,
  { note = '', more = [], isForRewind = false, firstLook }: CheckpointOptions,
): Promise<Taken & { status: Status }> {
  const writes = new Map<RepoPath, number>();
  const restless = new Set<RepoPath>();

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
      const request = { note, more, restless, confirm };
      const taken =
        last && isUntouchedSince(last, glance)
          ? { id: last.id, leftOut: last.leftOut }
          : await takeCheckpoint(repo, glance, last, request);
      const { id, leftOut } = taken;
      if (early && id && leftOut.length === 0) rememberAsKept(repo, early, glance, id);
      return { ...taken, status };
    } catch (error) {
      if (triesLeft === 0 || error instanceof Busy || isCancellation(error)) throw error;
      if (error instanceof SwitchUnderWay) {
        await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
        continue;
      }
      for (const file of writtenSince(repo, glance)) {
        writes.set(file, (writes.get(file) ?? 0) + 1);
        if (writes.get(file) === MOST_WRITES) restless.add(file);
      }
    }
  }
}

function writtenSince(repo: Repo, { stamps }: Glance): RepoPath[] {
  const look = lookInto(repo.top);
  return [...stamps.keys()].filter((file) => stamps.get(file) !== stampWithChangeTime(look, file));
}
