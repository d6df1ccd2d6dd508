import path from 'node:path';
import { readText } from '../system/files.ts';
import { type RepoPath, fromBytes, shownPath } from './paths.ts';
import type { Repo } from './repo.ts';
import { git, gitRecords, gitText } from './run.ts';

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

export async function readStatus(
  repo: Repo,
  { untracked = true, ignored = false, pathspecs = [], background }: StatusOptions = {},
): Promise<Status> {
  const args = [
    'status',
    '--porcelain=v2',
    '-z',
    '--branch',
    '--no-ahead-behind',
    '--no-renames',
    '--ignore-submodules=dirty',
  ];
  const cwd = pathspecs.length > 0 ? repo.userFolder : repo.top;
  const records = await gitRecords(
    repo,
    [...args, untracked ? '-uall' : '-uno', ...(ignored ? ['--ignored'] : []), '--', ...pathspecs],
    { cwd, backgroundIn: background ? repo.gitDir : undefined },
  );
  const status: Status = {
    branch: null,
    commit: null,
    changed: [],
    staged: new Set(),
    untracked: [],
    unmerged: [],
    submodules: [],
    nestedRepositories: [],
  };
  for (const record of records) {
    const fields = record.split(' ');
    const [kind = '', code = '', detail = ''] = fields;
    const file = fromBytes(fields.slice(FIELDS_BEFORE_PATH[kind]).join(' '));
    if (code === 'branch.oid' && kind === '#')
      status.commit = detail === '(initial)' ? null : detail;
    else if (code === 'branch.head' && kind === '#')
      status.branch = detail === '(detached)' ? null : shownPath(fromBytes(detail));
    else if (kind === 'u') status.unmerged.push(file);
    else if (kind === '?' || kind === '!')
      (file.endsWith('/') ? status.nestedRepositories : status.untracked).push(file);
    else if (kind === '1') {
      (detail.startsWith('S') ? status.submodules : status.changed).push(file);
      if (!code.startsWith('.')) status.staged.add(file);
    }
  }
  // The header cannot tell a detached HEAD from a branch that is named "(detached)".
  if (status.branch === null) status.branch = (await readHead(repo)).branch;
  return status;
}

export async function readHead(repo: Repo): Promise<Head> {
  const { code, stdout } = await git(
    repo,
    ['rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD', '--'],
    { expect: [128] },
  );
  const [commit = null, ref = ''] =
    code === 0
      ? stdout.toString().split('\n')
      : [null, await gitText(repo, ['symbolic-ref', 'HEAD'])];
  return { commit, branch: ref.startsWith('refs/heads/') ? ref.slice('refs/heads/'.length) : null };
}

/** Where refs are files, it needs no process. */
export async function currentBranch(repo: Repo): Promise<string | null> {
  const name = /^ref: refs\/heads\/(.+)\n$/s.exec(
    readText(path.join(repo.gitDir, 'HEAD')) ?? '',
  )?.[1];
  // A reftable repository keeps a dummy there.
  return name !== undefined && name !== '.invalid' ? name : (await readHead(repo)).branch;
}

/** How messages name a place that may not be a branch. */
export function headLabel({ branch, commit }: Head): string {
  return branch ?? `HEAD (detached at ${commit?.slice(0, 7)})`;
}

/** Just the position, of something that knows more. */
export function plainHead({ branch, commit }: Head): Head {
  return { branch, commit };
}

export function isAtCommit<T extends Head>(head: T): head is T & HeadAtCommit {
  return head.commit !== null;
}
