import { type Repo, worktreeData } from '../git/repo.ts';
import { readJson, writeIfPossible } from '../system/files.ts';

export interface Finding {
  state: 'fresh' | 'stale' | 'unreadable' | 'never installed';
  /** Why, unless it is fresh. */
  reason?: string;
}

export interface ProjectRecord {
  /** The last finding, good for as long as these files are unchanged. */
  cached?: { build: string; evidence: Record<string, string>; finding: Finding };
  /** The lock file at the last known install, and the mismatches that even that install left. */
  installed?: { hash: string; marker: string; residue: string[] };
}

/** What gitsw knows of one worktree's dependencies. */
export interface Records {
  /** By lock file. */
  projects: Record<string, ProjectRecord>;
  topLock?: { identity: string; hash: string };
}

export async function withRecords<T>(
  repo: Repo,
  work: (records: Records) => Promise<T>,
): Promise<T> {
  const file = worktreeData(repo, 'dependencies.json');
  const records = { projects: {}, ...readJson<Records>(file) };
  const before = JSON.stringify(records);
  const result = await work(records);
  if (JSON.stringify(records) !== before) writeIfPossible(file, records);
  return result;
}
