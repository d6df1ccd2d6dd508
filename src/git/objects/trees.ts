import { type RepoPath, fromBytes, narrowedTo } from '../paths.ts';
import type { Repo } from '../repo.ts';
import { type GitPlace, git, gitLines, gitRecords, gitText } from '../run.ts';

export interface TreeEntry {
  mode: string;
  oid: string;
}

export interface TreeChange {
  path: RepoPath;
  before: TreeEntry | null;
  after: TreeEntry | null;
}

export const SYMLINK = '120000';
export const SUBMODULE = '160000';

const EMPTY_BLOBS = [
  'e69de29bb2d1d6434b8b29ae775ad8c2e48c5391',
  '473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813',
];

export function isEmptyBlob(oid: string): boolean {
  return EMPTY_BLOBS.includes(oid);
}

/** Git's listings write an absent file with a mode of zero. */
export function entryOrNone(mode: string, oid: string): TreeEntry | null {
  return mode === '000000' ? null : { mode, oid };
}

export function sameEntry(a: TreeEntry | null, b: TreeEntry | null): boolean {
  return a?.oid === b?.oid && a?.mode === b?.mode;
}

export function plainEntry(entry: TreeEntry | null): TreeEntry | null {
  return entry && { mode: entry.mode, oid: entry.oid };
}

/** The files of a tree: those among `only`, or all of them. */
export async function readTree(
  repo: GitPlace,
  tree: string,
  only?: readonly RepoPath[],
): Promise<Map<RepoPath, TreeEntry>> {
  const entries = new Map<RepoPath, TreeEntry>();
  if (only?.length === 0) return entries;
  const wanted = only && new Set(only);
  const pathspecs = only ? narrowedTo(only) : [];
  for (const record of await gitRecords(repo, ['ls-tree', '-r', '-z', tree, ...pathspecs])) {
    const [[mode = '', , oid = ''], file] = splitRecord(record);
    if (wanted?.has(file) ?? true) entries.set(file, { mode, oid });
  }
  return entries;
}

export async function diffTrees(repo: Repo, before: string, after: string): Promise<TreeChange[]> {
  if (before === after) return [];
  const options = ['-r', '-z', '--no-renames', '--ignore-submodules=none'];
  const records = await gitRecords(repo, ['diff-tree', ...options, before, after]);
  const changes: TreeChange[] = [];
  for (let at = 0; at < records.length; at += 2)
    changes.push(parseTreeChange(fromBytes(records[at + 1] ?? ''), records[at] ?? ''));
  return changes;
}

/** `summary` is the part of a raw diff before the path: `:<mode> <mode> <oid> <oid> <status>`. */
export function parseTreeChange(path: RepoPath, summary: string): TreeChange {
  const [oldMode = '', newMode = '', oldOid = '', newOid = ''] = summary.slice(1).split(' ');
  return { path, before: entryOrNone(oldMode, oldOid), after: entryOrNone(newMode, newOid) };
}

export async function resolveRevision(
  repo: Repo,
  revision: string,
  type: 'commit' | 'tree' = 'commit',
): Promise<string | undefined> {
  const ask = async (name: string): Promise<string | undefined> => {
    const query = ['rev-parse', '--quiet', '--verify', '--end-of-options', name];
    return (await gitText(repo, query, { expect: [1, 128] })) || undefined;
  };
  // In `:/text`, git takes a suffix for more of the text.
  const name = revision.startsWith(':/') ? await ask(revision) : revision;
  return name === undefined ? undefined : ask(`${name}^{${type}}`);
}

export async function isAncestor(
  repo: Repo,
  ancestor: string,
  descendant: string,
): Promise<boolean> {
  const query = ['merge-base', '--is-ancestor', ancestor, descendant];
  return (await git(repo, query, { expect: [1] })).code === 0;
}

/** Whether the history of any local or remote branch has the file. */
export async function isOnAnyBranch(repo: Repo, file: string): Promise<boolean> {
  const query = ['rev-list', '--max-count=1', '--branches', '--remotes', '--', `:(literal)${file}`];
  return (await gitText(repo, query)) !== '';
}

/** The fields and the path of a record such as `100644 blob <oid>\t<path>`. */
export function splitRecord(record: string): [string[], RepoPath] {
  const tab = record.indexOf('\t');
  return [record.slice(0, tab).split(' '), fromBytes(record.slice(tab + 1))];
}

/** The best common ancestors of the first commit and the rest. */
export function mergeBases(repo: Repo, commits: string[]): Promise<string[]> {
  return gitLines(repo, ['merge-base', '--all', ...commits], { expect: [1] });
}

export function emptyTree(repo: Repo): Promise<string> {
  return gitText(repo, ['hash-object', '-t', 'tree', '--stdin'], { input: '' });
}
