// Git edits its config under config.lock, and a git that is killed with gitsw leaves that behind to
// block every later one. So a copy is edited, which is then moved into place under the same lock.
// The lock is held for three system calls, and the copy beside it proves whose it is.
import fs from 'node:fs';
import path from 'node:path';
import { Failure, hasCode } from '../../system/errors.ts';
import {
  identityFrom,
  identityOf,
  linkOrCopy,
  listFolder,
  makeFolder,
  readText,
  realPathOf,
  remove,
  rename,
  statOf,
  uniqueName,
} from '../../system/files.ts';
import { shellWord } from '../../ui/text.ts';
import type { IdentityChange } from '../cache.ts';
import type { Repo } from '../repo.ts';

/** Changes a copy of the repository's own config, and may be called again with a newer copy. */
export type ConfigEdit = (draft: string) => void | Promise<void>;

const DRAFT_PREFIX = 'gitsw-config-draft-';
const DRAFT_LIFE_MS = 60_000;

/** Returns the config's identities before and after the edit, unless they cannot be relied on. */
export async function rewriteConfig(
  repo: Repo,
  edit: ConfigEdit,
): Promise<IdentityChange | undefined> {
  const file = configFile(repo);
  // Any other git may hold the lock for a moment.
  for (let triesLeft = 20; triesLeft > 0; triesLeft--) {
    const text = readText(file, 'latin1');
    const before = identityOf(file);
    const written = await tryEdit(repo, text, edit);
    if (written !== undefined) {
      const after = identityIfHolding(file, written);
      return after === undefined ? undefined : { before, after };
    }
    await clearOwnConfigLock(repo);
    await pause();
  }
  throw new Failure(
    "Git's config is locked. If no other git is running, remove the lock with: " +
      `rm ${shellWord(`${file}.lock`)}`,
  );
}

/** Removes what a gitsw left when it was killed during an edit. Nobody else's lock is touched. */
export async function clearOwnConfigLock(repo: Repo): Promise<void> {
  const lock = `${configFile(repo)}.lock`;
  const drafts = listFolder(repo.commonDir).filter((name) => name.startsWith(DRAFT_PREFIX));
  for (const folder of drafts.map((name) => path.join(repo.commonDir, name))) {
    const holdsLock = (): boolean => isCopyOf(path.join(folder, 'edited'), lock);
    // A gitsw that is alive in another worktree has moved on by then.
    if (holdsLock()) await pause();
    const isDeadHolder = holdsLock();
    if (isDeadHolder) remove(lock);
    const isAbandoned = Date.now() - (statOf(folder)?.mtimeMs ?? Infinity) > DRAFT_LIFE_MS;
    if (isDeadHolder || isAbandoned) remove(folder);
  }
}

/** Returns the new text. Undefined if someone else was editing the config meanwhile. */
async function tryEdit(
  repo: Repo,
  before: string | undefined,
  edit: ConfigEdit,
): Promise<string | undefined> {
  const file = configFile(repo);
  const folder = path.join(repo.commonDir, DRAFT_PREFIX + uniqueName());
  const draft = path.join(folder, 'draft');
  const edited = path.join(folder, 'edited');
  makeFolder(folder);
  try {
    // The config can hold credentials, so the copy is never more open than it.
    const mode = (statOf(file)?.mode ?? 0o644) & 0o777;
    fs.writeFileSync(draft, before ?? '', { encoding: 'latin1', mode });
    const written = statOf(draft)?.mode;
    if (written !== undefined && (written & 0o777) !== mode) fs.chmodSync(draft, mode);
    await edit(draft);
    const after = readText(draft, 'latin1');
    if (after === before) return after;
    rename(draft, edited);
    return replaceUnderLock(file, before, edited) ? after : undefined;
  } finally {
    remove(folder);
  }
}

function replaceUnderLock(file: string, expected: string | undefined, edited: string): boolean {
  const lock = `${file}.lock`;
  try {
    linkOrCopy(edited, lock);
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return false;
    throw error;
  }
  let isReplaced = false;
  try {
    if (readText(file, 'latin1') !== expected) return false;
    rename(lock, file);
    isReplaced = true;
    return true;
  } finally {
    if (!isReplaced) remove(lock);
  }
}

/** On a disk that keeps times to the second, the next write might not change the identity. */
function identityIfHolding(file: string, text: string): string | undefined {
  const stats = statOf(file);
  const hasFineTime = stats !== undefined && stats.mtimeMs % 1000 !== 0;
  return hasFineTime && readText(file, 'latin1') === text ? identityFrom(stats) : undefined;
}

function isCopyOf(edited: string, lock: string): boolean {
  const text = readText(edited, 'latin1');
  return text !== undefined && text === readText(lock, 'latin1');
}

/** Git follows a config that is a link. */
function configFile(repo: Repo): string {
  return realPathOf(path.join(repo.commonDir, 'config'));
}

function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 25));
}
