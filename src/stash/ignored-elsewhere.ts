import { ignoredBy } from '../git/ignore.ts';
import { type RepoPath, ancestorsOf, shownPath } from '../git/paths.ts';
import { type Repo, worktreeData } from '../git/repo.ts';
import { readStatus } from '../git/status.ts';
import { readFileOwner } from '../state/file-owner.ts';
import type { Stash } from '../state/ownership.ts';
import { readJson, writeJson } from '../system/files.ts';
import { warning } from '../ui/output.ts';
import { someOf } from '../ui/text.ts';
import { lookInto } from './files/disk.ts';

/** More than usual, since any one of them may be a secret. */
const MOST_NAMED = 10;

/**
 * The paths that are untracked here, but ignored on a branch that was left, as `node_modules` is on
 * a commit older than its rule.
 * They are not this branch's work: stashing them would take them from the other.
 */
export function readIgnoredElsewhere(repo: Repo): RepoPath[] {
  // A per-branch file is a secret even on a branch that lacks its ignore rule.
  return [...readList(repo), ...(readFileOwner(repo)?.files ?? [])];
}

function readList(repo: Repo): RepoPath[] {
  return readJson<{ paths: RepoPath[] }>(listFile(repo))?.paths ?? [];
}

export function addIgnoredElsewhere(repo: Repo, paths: RepoPath[]): void {
  if (paths.length === 0) return;
  const look = lookInto(repo.top);
  writeJson(listFile(repo), {
    paths: [...new Set([...readList(repo), ...paths])].filter((file) => look(file)),
  });
}

/** Notes and names those of the `untracked` files that the rules in `trees` ignored until now. */
export async function noteIgnoredElsewhere(
  repo: Repo,
  trees: string[],
  untracked: RepoPath[],
): Promise<void> {
  const exposed = await ignoredBy(repo, trees, untracked);
  if (exposed.length === 0) return;
  addIgnoredElsewhere(repo, exposed);
  warning(
    `No longer ignored: ${someOf(exposed.map(shownPath), MOST_NAMED)}. ` +
      "The rule is not in force here, so take care with 'git add'.",
  );
}

/** The same, for the rules that have gone into a stash. */
export async function noteExposedFiles(repo: Repo, { oid, parents }: Stash): Promise<void> {
  const [, , ...withUntracked] = parents;
  await noteIgnoredElsewhere(repo, [oid, ...withUntracked], (await readStatus(repo)).untracked);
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
