import path from 'node:path';
import { listTracked } from '../git/index-entries.ts';
import { type RepoPath, shownPath } from '../git/paths.ts';
import { type Repo, worktreeData } from '../git/repo.ts';
import { identityOf, readJson, writeCache } from '../system/files.ts';
import { LOCK_FILES } from './managers.ts';

const MOST_COMMITS = 30;

/** What is checked out: a commit, and every tracked path that may differ from it. */
export interface CheckedOut {
  commit: string | null;
  changed: RepoPath[];
}

/** The tracked lock files. Given a `checkout` in which none has changed, they are its commit's, and so can be remembered. */
export async function listLockFiles(repo: Repo, checkout?: CheckedOut): Promise<string[]> {
  const cacheFile = worktreeData(repo, 'lock-files.json');
  const isAsCommitted = checkout !== undefined && !checkout.changed.some(isLockFile);
  const key = `${GITSW_BUILD} ${checkout?.commit} ${identityOf(path.join(repo.gitDir, 'info', 'sparse-checkout'))}`;
  const known =
    (isAsCommitted && readJson<{ entries: [string, string[]][] }>(cacheFile)?.entries) || [];
  const remembered = known.find(([other]) => other === key)?.[1];
  if (remembered) return remembered;
  const files = (
    await listTracked(
      repo,
      LOCK_FILES.map((name) => `*${name}`),
    )
  )
    .map(shownPath)
    .filter(isLockFile);
  if (isAsCommitted)
    writeCache(cacheFile, { entries: [[key, files], ...known].slice(0, MOST_COMMITS) });
  return files;
}

function isLockFile(file: string): boolean {
  return LOCK_FILES.includes(path.posix.basename(file));
}
