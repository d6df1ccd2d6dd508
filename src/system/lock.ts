import fs from 'node:fs';
import path from 'node:path';
import { Failure, hasCode, orNothing, tolerating } from './errors.ts';
import { listFolder, makeFolder, remove, rename, statOf, unlink } from './files.ts';
import { lightBeacon, removeBeacon } from './lock/beacon.ts';
import {
  type Holder,
  holderName,
  isFromFirstRelease,
  type Liveness,
  newHolder,
  parseHolder,
  probeHolder,
} from './lock/holder.ts';

export class Busy extends Failure {}

/** A holder's last sign of life, and since when we have seen no other. */
interface Sighting {
  name: string;
  signedAt: number;
  watchedSince: number;
}

const HEARTBEAT_MS = 1000;
/** A holder that cannot be probed has died once it has been quiet for this long... */
const SILENCE_MS = 20_000;
const FIRST_RELEASE_SILENCE_MS = 120_000;
/** ...and we have seen it miss its beats ourselves, since a clock may have been set. */
const WATCH_MS = 2500;

/**
 * A lock is a folder holding one file named after its holder. Breaking a dead holder's lock removes
 * that name alone, so two processes that break it at once cannot remove each other's.
 * `isLongHeld` adds a beacon, which is worth its cost only for a lock that may be held for long.
 */
export async function withLock<T>(
  lock: string,
  patienceMs: number,
  work: () => T | Promise<T>,
  { isLongHeld = false } = {},
): Promise<T> {
  const self = newHolder();
  await acquire(lock, self, patienceMs);
  const heartbeat = setInterval(() => beat(lock, self), HEARTBEAT_MS).unref();
  let putOutBeacon: (() => void) | undefined;
  try {
    if (isLongHeld) putOutBeacon = await lightBeacon(lock, self);
    return await work();
  } finally {
    clearInterval(heartbeat);
    release(lock, holderName(self));
    putOutBeacon?.();
  }
}

/** For a moment's work, which needs no heartbeat. Undefined if anyone holds the lock, dead or alive. */
export function withLockIfFree<T>(lock: string, work: () => T): T | undefined {
  const self = newHolder();
  if (tryLock(lock, self) !== undefined) return undefined;
  try {
    return work();
  } finally {
    release(lock, holderName(self));
  }
}

async function acquire(lock: string, self: Holder, patienceMs: number): Promise<void> {
  const deadline = steadyNow() + patienceMs;
  let sighting: Sighting | undefined;
  for (let diskNow = tryLock(lock, self); diskNow !== undefined; diskNow = tryLock(lock, self)) {
    sighting = sight(lock, sighting);
    if (!sighting) {
      release(lock, undefined);
      continue;
    }
    const holder = parseHolder(sighting.name);
    const quietMs = Math.abs(diskNow - sighting.signedAt);
    const liveness = await probeHolder(lock, holder, self, quietMs);
    const silenceMs = isFromFirstRelease(holder) ? FIRST_RELEASE_SILENCE_MS : SILENCE_MS;
    const seemsDead = liveness === 'unknown' && quietMs > silenceMs;
    const wasWatched = steadyNow() - sighting.watchedSince > WATCH_MS;
    if (liveness === 'dead' || (seemsDead && wasWatched)) {
      release(lock, sighting.name);
      removeBeacon(lock, holder);
    } else if (!seemsDead && steadyNow() >= deadline) {
      throw busy(holder, liveness, silenceMs);
    } else {
      await new Promise((resolve) => setTimeout(resolve, 5 + Math.random() * 20));
    }
  }
}

/** Undefined once the lock is ours. Otherwise the time by the disk's clock, which also dates heartbeats. */
function tryLock(lock: string, self: Holder): number | undefined {
  const draft = `${lock}.${self.token}`;
  const file = path.join(draft, holderName(self));
  makeFolder(draft);
  try {
    fs.writeFileSync(file, '');
    return renameUnlessTaken(draft, lock) ? undefined : fs.statSync(file).mtimeMs;
  } finally {
    remove(draft);
  }
}

function renameUnlessTaken(draft: string, lock: string): boolean {
  try {
    if (fs.existsSync(lock)) return false;
    rename(draft, lock);
    return true;
  } catch (error) {
    // Windows gives no code of its own for a folder that is in the way.
    if (hasCode(error, 'ENOTEMPTY', 'EEXIST') || fs.existsSync(lock)) return false;
    throw error;
  }
}

/** Undefined when nobody holds the lock. */
function sight(lock: string, last: Sighting | undefined): Sighting | undefined {
  const [name] = listFolder(lock);
  if (name === undefined) return undefined;
  const signedAt = statOf(path.join(lock, name))?.mtimeMs ?? 0;
  const isUnchanged = last?.name === name && last.signedAt === signedAt;
  return isUnchanged ? last : { name, signedAt, watchedSince: steadyNow() };
}

/** A write is dated by the disk, where setting the time would use our own clock. */
function beat(lock: string, self: Holder): void {
  // A full disk must not stop the work that would roll back.
  orNothing(() => fs.writeFileSync(path.join(lock, holderName(self)), '.', { flag: 'r+' }));
}

function release(lock: string, name: string | undefined): void {
  tolerating(['ENOENT', 'ENOTEMPTY', 'EEXIST'], () => {
    if (name !== undefined) unlink(path.join(lock, name));
    fs.rmdirSync(lock);
  });
}

function busy({ pid, host }: Holder, liveness: Liveness, silenceMs: number): Busy {
  const advice = 'is at work here. Try again when it has finished.';
  if (liveness === 'alive') return new Busy(`Another gitsw (process ${pid}) ${advice}`);
  return new Busy(
    `Another gitsw (process ${pid} on ${host}) ${advice}`,
    `If it has died, its lock lapses within ${silenceMs / 1000} seconds.`,
  );
}

/** Milliseconds on a clock that nobody can set. */
function steadyNow(): number {
  return process.uptime() * 1000;
}
