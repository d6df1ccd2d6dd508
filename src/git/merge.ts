import type { RepoPath } from './paths.ts';
import type { Repo } from './repo.ts';
import { GitFailure, git } from './run.ts';
import { type TreeEntry, splitRecord } from './trees.ts';

export interface Merge {
  /** With conflict markers where there are conflicts. */
  tree: string;
  clean: boolean;
  /** Each conflicted path's entries, by stage. */
  conflicts: Map<RepoPath, Record<string, TreeEntry>>;
}

/**
 * Merges two commits without touching the index or the work tree. Git 2.39 cannot be told the base,
 * so both must be children of it.
 */
export async function mergeSiblings(repo: Repo, current: string, stashed: string): Promise<Merge> {
  // Markers are labelled with the arguments, and git reads "<word>-0-g<oid>" as that commit.
  const args = [
    'merge-tree',
    '--write-tree',
    '-z',
    '--no-messages',
    `current-0-g${current.slice(0, 16)}`,
    `stashed-0-g${stashed.slice(0, 16)}`,
  ];
  const { code, stdout, stderr } = await git(repo, args, {
    expect: [1],
    config: ['merge.directoryRenames=false'],
  });
  const [tree, ...records] = stdout.toString('latin1').split('\0');
  if (!tree) throw new GitFailure('merge-tree', stderr);
  const conflicts: Merge['conflicts'] = new Map();
  for (const record of records.filter(Boolean)) {
    const [[mode = '', oid = '', stage = ''], file] = splitRecord(record);
    conflicts.set(file, { ...conflicts.get(file), [stage]: { mode, oid } });
  }
  return { tree, clean: code === 0, conflicts };
}
