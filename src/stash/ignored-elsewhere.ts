import { ignoredBy } from '../git/ignore.ts';
import { type RepoPath, ancestorsOf } from '../git/paths.ts';
import { type Repo, worktreeData } from '../git/repo.ts';
import { readJson, writeJson } from '../system/files.ts';
import { lookInto } from './files/disk.ts';

/**
 * The paths that are untracked here, but ignored on a branch that was left, as `node_modules` is on
 * a commit older than its rule.
 * They are not this branch's work: stashing them would take them from the other.
 */
export function readIgnoredElsewhere(repo: Repo): RepoPath[] {
  return readJson<{ paths: RepoPath[] }>(listFile(repo))?.paths ?? [];
}

export function addIgnoredElsewhere(repo: Repo, paths: RepoPath[]): void {
  if (paths.length === 0) return;
  const look = lookInto(repo.top);
  writeJson(listFile(repo), {
    paths: [...new Set([...readIgnoredElsewhere(repo), ...paths])].filter((file) => look(file)),
  });
}

/** Notes which of the `untracked` files the rules in `trees`, which were in force until now, ignore. */
export async function noteIgnoredElsewhere(
  repo: Repo,
  trees: string[],
  untracked: RepoPath[],
): Promise<void> {
  addIgnoredElsewhere(repo, await ignoredBy(repo, trees, untracked));
}

/** Tests for being one of `paths`, or under one. */
export function within(paths: RepoPath[]): (file: RepoPath) => boolean {
  const known = new Set(paths);
  return (file) =>
    known.size > 0 && (known.has(file) || ancestorsOf(file).some((folder) => known.has(folder)));
}

function listFile(repo: Repo): string {
  return worktreeData(repo, 'guests.json');
}
