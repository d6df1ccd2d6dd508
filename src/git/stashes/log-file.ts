// Git can only add to the top of the stash list, and drop by position. Where the list is a file,
// gitsw changes the list anywhere, in one step, under git's own lock.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { readText, remove, rename } from '../../system/files.ts';
import { flushFiles, flushFolders } from '../../system/flush.ts';
import { gitProgram } from '../process.ts';
import { keepsRefsInFiles, type Repo } from '../repo.ts';
import { GitFailure, NO_HOOKS } from '../run.ts';

/** A line of the reflog, with a character for each byte. */
export interface StashLogLine {
  oid: string;
  /** Who wrote it, and when. */
  stamp: string;
  message: string;
}

const LOCK_PATIENCE = 'core.filesRefLockTimeout=3000';

export function stashLogFile(repo: Repo): string {
  return path.join(repo.commonDir, 'logs', 'refs', 'stash');
}

export function flushStashList(repo: Repo): void {
  if (!keepsRefsInFiles(repo)) return flushFolders([path.join(repo.commonDir, 'reftable')]);
  flushFiles([stashLogFile(repo)]);
  flushFolders([path.dirname(stashLogFile(repo)), path.join(repo.commonDir, 'refs')]);
}

export function newStashLogLine(oid: string, message: string): StashLogLine {
  const stamp = `gitsw <gitsw@localhost> ${Math.floor(Date.now() / 1000)} +0000`;
  return { oid, stamp, message: Buffer.from(message).toString('latin1') };
}

/**
 * `change` takes and gives the lines newest first. `oid` is any commit that exists.
 * Returns false, with nothing changed, where the list is or would be empty: that is git's to handle.
 */
export function editStashLog(
  repo: Repo,
  oid: string,
  change: (lines: StashLogLine[]) => StashLogLine[],
): Promise<boolean> {
  return withStashLocked(repo, oid, () => {
    const before = parseStashLog(readText(stashLogFile(repo), 'latin1') ?? '');
    const after = change(before);
    const [top] = after;
    if (!top || !before[0]) return false;
    // The ref goes first. After a kill between the two, the log still shows what there is to do.
    if (top.oid !== before[0].oid) {
      replaceFile(repo, path.join(repo.commonDir, 'refs', 'stash'), `${top.oid}\n`);
    }
    replaceFile(repo, stashLogFile(repo), formatLog(after));
    return true;
  });
}

/** Newest first. */
export function parseStashLog(text: string): StashLogLine[] {
  const lines = [...text.matchAll(/^\w+ (\w+) ([^\t\n]*)\t?([^\n]*)\n/gm)];
  return lines.map(([, oid = '', stamp = '', message = '']) => ({ oid, stamp, message })).reverse();
}

function formatLog(lines: StashLogLine[]): string {
  const texts = lines.map(({ oid, stamp, message }, position) => {
    const previous = lines[position + 1]?.oid ?? '0'.repeat(oid.length);
    return `${previous} ${oid} ${stamp}\t${message}\n`;
  });
  return texts.reverse().join('');
}

/** The list is the only record of the user's own stashes, so it is flushed before it is replaced. */
function replaceFile(repo: Repo, file: string, text: string): void {
  const draft = path.join(repo.commonDir, 'gitsw-stash-list.tmp');
  remove(draft);
  const descriptor = fs.openSync(draft, 'wx');
  try {
    fs.writeFileSync(descriptor, text, 'latin1');
    copyMode(stashLogFile(repo), descriptor);
    fs.fsyncSync(descriptor);
  } catch (error) {
    remove(draft);
    throw error;
  } finally {
    fs.closeSync(descriptor);
  }
  rename(draft, file);
}

function copyMode(file: string, descriptor: number): void {
  const { mode } = fs.statSync(file);
  if (fs.fstatSync(descriptor).mode !== mode) fs.fchmodSync(descriptor, mode);
}

/**
 * A git holds the lock, for a transaction that it never commits. It is outside our process group
 * and lets go when its input ends, so no kill of gitsw leaves a lock that would block `git stash`.
 */
async function withStashLocked<T>(repo: Repo, oid: string, work: () => T): Promise<T> {
  const settings = [...NO_HOOKS, LOCK_PATIENCE].flatMap((setting) => ['-c', setting]);
  const options = { cwd: repo.top, env: repo.env, detached: process.platform !== 'win32' };
  const holder = spawn(gitProgram(), [...settings, 'update-ref', '--stdin'], options);
  let stderr = '';
  let stdout = '';
  holder.stderr.on('data', (chunk: Buffer) => (stderr += chunk.toString()));
  holder.stdin.on('error', () => undefined);
  const ended = once(holder, 'close').then(() => false);
  const locked = new Promise<boolean>((resolve) => {
    holder.stdout.on('data', (chunk: Buffer) => {
      stdout += chunk.toString();
      if (stdout.includes('prepare: ok')) resolve(true);
    });
  });
  holder.stdin.write(`start\nupdate refs/stash ${oid}\nprepare\n`);
  try {
    if (!(await Promise.race([locked, ended]))) throw new GitFailure('update-ref', stderr);
    return work();
  } finally {
    holder.stdin.end();
    await ended;
  }
}
