import path from 'node:path';
import { cached, type CacheSlot, readCached } from '../git/cache.ts';
import { type RepoPath, shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { listTracked } from '../git/work-tree/index-entries.ts';
import { identityOf } from '../system/files.ts';
import { ECOSYSTEMS, LOCK_FILES, type Manager } from './managers.ts';

/** The lock files of this many commits are remembered. */
const MOST_COMMITS = 30;

/** What is checked out: a commit, and every tracked path that may differ from it. */
export interface CheckedOut {
  commit: string | null;
  changed: RepoPath[];
}

export interface Project {
  /** From the top of the work tree, where it is ".". */
  folder: string;
  lockFile: string;
  manager: Manager;
}

/** A project as it is remembered: `manager` counts through all ecosystems. */
export interface ChosenProject {
  lockFile: string;
  manager: number;
}

/** The projects that have a tracked lock file which is not `ignored`. */
export async function findProjects(
  repo: Repo,
  ignored: readonly string[],
  checkout?: CheckedOut,
): Promise<Project[]> {
  const lockFiles = await listLockFiles(repo, checkout);
  if (lockFiles.length === 0) return [];
  // Which npm is on PATH decides whether a shrinkwrap counts.
  const programs = lockFiles.some((file) => file.endsWith('shrinkwrap.json')) && process.env.PATH;
  const key = JSON.stringify([repo.top, lockFiles, ignored, programs]);
  const chosen = await cached(repo, { name: 'projects', key }, async () =>
    (await import('./choose-projects.ts')).chooseProjects(repo, lockFiles, ignored),
  );
  return chosen.map(projectOf);
}

export function projectOf({ lockFile, manager }: ChosenProject): Project {
  const known = ECOSYSTEMS.flat()[manager] as Manager;
  return {
    folder: path.posix.dirname(lockFile),
    lockFile,
    manager: { ...known, lockFile: path.posix.basename(lockFile) },
  };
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
