import { diffTrees, type TreeEntry } from '../objects/trees.ts';
import type { RepoPath } from '../paths.ts';
import type { Repo } from '../repo.ts';
import { git, GitFailure } from '../run.ts';
import { configSection } from '../settings/config.ts';
import { parseStages } from '../work-tree/index-entries.ts';

export interface Merge {
  /** With conflict markers where there are conflicts. */
  tree: string;
  clean: boolean;
  /** Each conflicted path's entries, by stage. */
  conflicts: Map<RepoPath, Record<string, TreeEntry>>;
}

/** Git's own merge of lines, as a driver. Any higher exit code would be taken for a crash. */
const PLAIN_DRIVER = 'git merge-file %A %O %B || exit 1';

/**
 * Merges two commits without touching the index or the work tree. Git 2.39 cannot be told the base,
 * so both must be children of it. With `plain`, no merge driver has a say.
 */
export async function mergeSiblings(
  repo: Repo,
  current: string,
  stashed: string,
  { plain = false }: { plain?: boolean } = {},
): Promise<Merge> {
  const drivers = plain ? await configSection(repo, 'merge') : [];
  // Markers are labelled with the arguments, and git reads "<word>-0-g<oid>" as that commit.
  const sides = [`current-0-g${current.slice(0, 16)}`, `stashed-0-g${stashed.slice(0, 16)}`];
  const args = ['merge-tree', '--write-tree', '-z', '--no-messages', ...sides];
  const { code, stdout, stderr } = await git(repo, args, {
    expect: [1],
    config: ['merge.directoryRenames=false', ...drivers.map(({ key }) => `${key}=${PLAIN_DRIVER}`)],
  });
  const [tree, ...records] = stdout.toString('latin1').split('\0');
  if (!tree) throw new GitFailure('merge-tree', stderr);
  return { tree, clean: code === 0, conflicts: parseStages(records.filter(Boolean)) };
}

/**
 * The files for which a merge driver gave another result than git's own merge would. A driver may
 * drop one side and report success, as the usual one for `merge=ours` does.
 */
export async function findOverruled(
  repo: Repo,
  current: string,
  stashed: string,
  { tree, conflicts }: Merge,
): Promise<RepoPath[]> {
  if ((await configSection(repo, 'merge')).length === 0) return [];
  const plain = await mergeSiblings(repo, current, stashed, { plain: true });
  const differing = (await diffTrees(repo, tree, plain.tree)).map(({ path }) => path);
  // A binary file that conflicts is left as the current side has it.
  const files = new Set([...differing, ...plain.conflicts.keys()]);
  return [...files].filter((file) => !conflicts.has(file));
}
