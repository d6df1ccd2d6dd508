import path from 'node:path';
import { readCached, writeCached } from '../../git/cache.ts';
import { readBlob } from '../../git/objects/blobs.ts';
import type { Repo } from '../../git/repo.ts';
import { once } from '../../system/once.ts';
import { type JudgingOccasion, type Revision, slotOf } from '../judge.ts';
import type { Manager } from '../managers.ts';
import type { Project } from '../projects.ts';
import { type Files, unwatchedFiles, watchedFiles } from '../reading/files-seen.ts';
import { type Baseline, readBaseline } from './baselines.ts';

/** All that a verdict is made from. It stands until a file that was looked at through this changes. */
export interface Evidence extends Files {
  /** The same folder, for what is too numerous to look at again on every switch. */
  unwatched: Files;
  /** The top of the work tree. */
  top: string;
  manager: Manager;
  baseline: Baseline;
  /** How the install ended that gitsw has just run, if it has run one. */
  after: JudgingOccasion['after'];
  /** The lock file's content, with plain line ends. It throws if there are conflict markers. */
  lock: () => Buffer;
  lockText: () => string;
  /** Right after a switch or a merge: a file's text until then, or undefined if git had none. */
  readAsLeft?: (file: string) => Promise<string | undefined>;
  /** Whether the project is in a subfolder. */
  isNested: boolean;
  /** Whether the project may be an example or a fixture: it is in a subfolder, and was not just installed. */
  mayBeUnused: boolean;
  /** A cache for what is slow to find out, and outlasts a change of the lock file. */
  memo: { read: () => unknown; write: (value: unknown) => void };
}

/** `seen` gets the identity of each file that is looked at through the evidence. */
export function gatherEvidence(
  repo: Repo,
  project: Project,
  { after, left }: JudgingOccasion,
  seen: Record<string, string>,
): Evidence {
  const { folder, lockFile, manager } = project;
  const files = watchedFiles(path.join(repo.top, folder), seen);
  const memoSlot = slotOf(repo, project, 'packages', '');
  const wasJustInstalled = after === 'install';
  const lock = once(() => readLock(files, manager.lockFile));
  const revision = left?.();
  return {
    ...files,
    unwatched: unwatchedFiles(files.folder),
    top: repo.top,
    manager,
    baseline: readBaseline(repo, lockFile),
    after,
    lock,
    lockText: once(() => lock().toString()),
    readAsLeft: revision && ((file) => readAt(repo, revision, path.posix.join(folder, file))),
    isNested: folder !== '.',
    mayBeUnused: folder !== '.' && !wasJustInstalled,
    memo: {
      read: () => (wasJustInstalled ? undefined : readCached(repo, memoSlot)?.value),
      write: (value) => writeCached(repo, memoSlot, { value }),
    },
  };
}

async function readAt(repo: Repo, revision: Revision, file: string): Promise<string | undefined> {
  for (const commit of revision) {
    const content = await readBlob(repo, `${commit}:${file}`);
    if (content) return content.toString();
  }
  return undefined;
}

function readLock(files: Files, name: string): Buffer {
  const whole = files.readBytes(name) ?? Buffer.alloc(0);
  const hasByteOrderMark = whole.toString('utf8', 0, 3) === '\uFEFF';
  const bytes = hasByteOrderMark ? whole.subarray(3) : whole;
  if (hasConflictMarkers(bytes)) throw new Error('it has conflict markers');
  if (!bytes.includes('\r')) return bytes;
  return Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
}

function hasConflictMarkers(lock: Buffer): boolean {
  // Looking for the line end first would stop at every line.
  for (let at = lock.indexOf('<<<<<<< '); at !== -1; at = lock.indexOf('<<<<<<< ', at + 1)) {
    if (at === 0 || lock[at - 1] === 0x0a) return true;
  }
  return false;
}
