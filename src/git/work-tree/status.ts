import path from 'node:path';
import { readText } from '../../system/files.ts';
import { entryOrNone, isEmptyBlob, type TreeEntry } from '../objects/trees.ts';
import { fromBytes, type RepoPath, shownPath } from '../paths.ts';
import { readReftableRefs } from '../refs/reftable.ts';
import type { Repo } from '../repo.ts';
import { git, gitRecords, gitText } from '../run.ts';

export interface Head {
  /** Null when HEAD is detached. */
  branch: string | null;
  /** Null on a branch with no commit yet. */
  commit: string | null;
}

/** HEAD anywhere but on a branch with no commit yet. */
export interface HeadAtCommit extends Head {
  commit: string;
}

export interface Status extends Head {
  /** Tracked files that differ from HEAD, in the index or on disk. */
  changed: RepoPath[];
  staged: Set<RepoPath>;
  untracked: RepoPath[];
  unmerged: RepoPath[];
  /** Submodules that are at another commit than HEAD records. */
  submodules: RepoPath[];
  nestedRepositories: RepoPath[];
  /** Git's word on what HEAD holds for each changed file. Read it with `committedEntries`. */
  inHead: Map<RepoPath, TreeEntry>;
}

interface StatusOptions {
  untracked?: boolean;
  /** Counts ignored files among the untracked. */
  ignored?: boolean;
  /** Relative to the user's folder. */
  pathspecs?: string[];
  background?: boolean;
}

const FIELDS_BEFORE_PATH: Record<string, number> = { 1: 8, u: 10, '?': 1, '!': 1 };

/** hooks/post-checkout runs git with the same options. */
export const STATUS = [
  'status',
  '--porcelain=v2',
  '-z',
  '--branch',
  '--no-ahead-behind',
  '--no-renames',
  '--ignore-submodules=dirty',
];

export async function readStatus(
  repo: Repo,
  { untracked = true, ignored = false, pathspecs = [], background }: StatusOptions = {},
): Promise<Status> {
  const scope = [untracked ? '-uall' : '-uno', ...(ignored ? ['--ignored'] : [])];
  const records = await gitRecords(repo, [...STATUS, ...scope, '--', ...pathspecs], {
    cwd: pathspecs.length > 0 ? repo.userFolder : repo.top,
    backgroundIn: background ? repo.gitDir : undefined,
  });
  return parseStatus(repo, records);
}

export async function parseStatus(repo: Repo, records: string[]): Promise<Status> {
  const status: Status = {
    ...(await headIn(repo, records)),
    changed: [],
    staged: new Set(),
    untracked: [],
    unmerged: [],
    submodules: [],
    nestedRepositories: [],
    inHead: new Map(),
  };
  for (const record of records) {
    const fields = record.split(' ');
    const [kind = '', code = '', submoduleState = '', mode = '', , , oid = ''] = fields;
    const file = fromBytes(fields.slice(FIELDS_BEFORE_PATH[kind]).join(' '));
    if (kind === 'u') {
      status.unmerged.push(file);
    } else if (kind === '?' || kind === '!') {
      (file.endsWith('/') ? status.nestedRepositories : status.untracked).push(file);
    } else if (kind === '1') {
      (submoduleState.startsWith('S') ? status.submodules : status.changed).push(file);
      if (!code.startsWith('.')) status.staged.add(file);
      status.inHead.set(file, { mode, oid });
    }
  }
  return status;
}

/** What HEAD holds for `files`, if the status tells that of each. It spares reading the tree. */
export function committedEntries(
  { inHead, untracked }: Status,
  files: RepoPath[],
): Map<RepoPath, TreeEntry | null> | undefined {
  const isUntracked = new Set(untracked);
  const entries = new Map<RepoPath, TreeEntry | null>();
  for (const file of files) {
    const listed = inHead.get(file);
    // For an intent to add whose file is gone, git claims that HEAD has an empty file.
    const isKnown = listed ? !isEmptyBlob(listed.oid) : isUntracked.has(file);
    if (!isKnown) return undefined;
    entries.set(file, listed ? entryOrNone(listed.mode, listed.oid) : null);
  }
  return entries;
}

async function headIn(repo: Repo, records: string[]): Promise<Head> {
  const header = (start: string): string | undefined =>
    records.find((record) => record.startsWith(start))?.slice(start.length);
  const commit = header('# branch.oid ') ?? '(initial)';
  const name = header('# branch.head ') ?? '(detached)';
  return {
    commit: commit === '(initial)' ? null : commit,
    // The header cannot tell a detached HEAD from a branch that is named "(detached)".
    branch: name === '(detached)' ? await currentBranch(repo) : shownPath(fromBytes(name)),
  };
}

export async function readHead(repo: Repo): Promise<Head> {
  const query = ['rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD', '--'];
  const { code, stdout } = await git(repo, query, { expect: [128] });
  if (code !== 0) {
    return { commit: null, branch: branchOf(await gitText(repo, ['symbolic-ref', 'HEAD'])) };
  }
  const [commit = null, ref = ''] = stdout.toString().split('\n');
  // With a tag named HEAD, git finds the name ambiguous and prints none.
  const isNamed = ref === 'HEAD' || ref.startsWith('refs/');
  const full = isNamed
    ? ref
    : await gitText(repo, ['symbolic-ref', '--quiet', 'HEAD'], { expect: [1] });
  return { commit, branch: branchOf(full) };
}

/** Starts no git where refs are files. */
export async function currentBranch(repo: Repo): Promise<string | null> {
  const written = branchInHeadFile(repo);
  if (written === null) return null;
  const isReftable = written === '.invalid';
  const branch = isReftable ? branchOf((await readReftableRefs(repo)).get('HEAD') ?? '') : written;
  return branch ?? (await readHead(repo)).branch;
}

/** Null for a detached HEAD. Undefined where the file plainly holds neither a branch nor a commit. */
export function branchInHeadFile(repo: Repo): string | null | undefined {
  const text = readText(path.join(repo.gitDir, 'HEAD')) ?? '';
  return /^[\da-f]{40,}\n$/.test(text) ? null : /^ref: refs\/heads\/(.+)\n$/s.exec(text)?.[1];
}

function branchOf(ref: string): string | null {
  return ref.startsWith('refs/heads/') ? ref.slice('refs/heads/'.length) : null;
}

/** How messages name a place that may not be a branch. */
export function headLabel({ branch, commit }: Head): string {
  return branch ?? `HEAD (detached at ${commit?.slice(0, 7)})`;
}

export function plainHead({ branch, commit }: Head): Head {
  return { branch, commit };
}

export function isAtCommit<T extends Head>(head: T): head is T & HeadAtCommit {
  return head.commit !== null;
}
