import path from 'node:path';
import { cached, type CacheSlot, readCached } from '../git/cache.ts';
import { listTracked } from '../git/work-tree/index-entries.ts';
import { type RepoPath, shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { identityOf } from '../system/files.ts';
import { LOCK_FILES } from './managers.ts';

const MOST_COMMITS = 30;

/** What is checked out: a commit, and every tracked path that may differ from it. */
export interface CheckedOut {
  commit: string | null;
  changed: RepoPath[];
}

/** The tracked lock files. Where a `checkout` has changed none of them, they are remembered by its commit. */
export async function listLockFiles(repo: Repo, checkout?: CheckedOut): Promise<string[]> {
  if (!checkout || checkout.changed.some(isLockFile)) return askForLockFiles(repo);
  return cached(repo, slotOfLockFiles(repo, checkout.commit), async () => ({
    value: await askForLockFiles(repo),
  }));
}

/** The lock files of a commit, as far as they are remembered. */
export function lockFilesKnownAt(repo: Repo, commit: string): string[] {
  return readCached<string[]>(repo, slotOfLockFiles(repo, commit))?.value ?? [];
}

function slotOfLockFiles(repo: Repo, commit: string | null): CacheSlot {
  const sparseRules = identityOf(path.join(repo.gitDir, 'info', 'sparse-checkout'));
  return { name: 'lock-files', key: `${commit} ${sparseRules}`, most: MOST_COMMITS };
}

async function askForLockFiles(repo: Repo): Promise<string[]> {
  const tracked = await listTracked(
    repo,
    LOCK_FILES.map((name) => `*${name}`),
  );
  return tracked.map(shownPath).filter(isLockFile);
}

function isLockFile(file: string): boolean {
  return LOCK_FILES.includes(path.posix.basename(file));
}
