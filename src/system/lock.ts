import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Failure, hasCode } from './errors.ts';
import { listFolder, remove } from './files.ts';
import { isAlive, startTime } from './processes.ts';

export class Busy extends Failure {}

/** A process on another host cannot be probed, so its lock is honoured only this long. */
const FOREIGN_LOCK_MS = 120_000;

/**
 * A lock is a folder holding one file named after its owner. Breaking a dead owner's lock removes
 * that name alone, so two processes that break it at once cannot remove each other's.
 */
export async function withLock<T>(
  lock: string,
  patienceMs: number,
  work: () => T | Promise<T>,
): Promise<T> {
  const owner = `${process.pid}+${startTime()}+${hostName()}`;
  const deadline = Date.now() + patienceMs;
  while (!tryLock(lock, owner)) {
    const holder = listFolder(lock)[0];
    if (holder === undefined || !isHolding(lock, holder)) release(lock, holder);
    else if (Date.now() >= deadline) {
      throw new Busy(
        `Another gitsw (process ${parseInt(holder)}) is at work here. Try again when it has finished.`,
      );
    } else await new Promise((resolve) => setTimeout(resolve, 5 + Math.random() * 20));
  }
  try {
    return await work();
  } finally {
    release(lock, owner);
  }
}

function tryLock(lock: string, owner: string): boolean {
  const draft = `${lock}.${process.pid}`;
  fs.mkdirSync(draft, { recursive: true });
  try {
    fs.writeFileSync(path.join(draft, owner), '');
    fs.renameSync(draft, lock);
    return true;
  } catch (error) {
    remove(draft);
    if (hasCode(error, 'ENOTEMPTY', 'EEXIST') || (hasCode(error, 'EPERM') && fs.existsSync(lock)))
      return false;
    throw error;
  }
}

function isHolding(lock: string, holder: string): boolean {
  const [pid, started = '', host] = holder.split('+');
  if (host === hostName()) return isAlive(Number(pid), started);
  const since = fs.statSync(path.join(lock, holder), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return Date.now() - since < FOREIGN_LOCK_MS;
}

function release(lock: string, owner: string | undefined): void {
  try {
    if (owner !== undefined) fs.unlinkSync(path.join(lock, owner));
    fs.rmdirSync(lock);
  } catch (error) {
    if (!hasCode(error, 'ENOENT', 'ENOTEMPTY', 'EEXIST')) throw error;
  }
}

function hostName(): string {
  return os.hostname().replace(/[^\w.-]/g, '_');
}
