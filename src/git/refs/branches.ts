import fs from 'node:fs';
import path from 'node:path';
import { identityOf, isFile, readText } from '../../system/files.ts';
import { isAncestor, resolveRevision } from '../objects/trees.ts';
import { everyGitDir, keepsRefsInFiles, openWorktree, type Repo } from '../repo.ts';
import { git, gitLines, gitLive, gitText } from '../run.ts';
import { listRefs } from './refs.ts';

export interface Branch {
  name: string;
  commit: string;
  /** Whether it is a symbolic ref, and so only another name for a ref. */
  isAlias: boolean;
  /** For an alias of a local branch, that branch. */
  standsFor?: string;
  /** The worktree that has it checked out. */
  worktree?: string;
  /** The full name of the ref that it tracks. */
  upstream?: string;
}

export const HEADS = 'refs/heads/';
export const REMOTES = 'refs/remotes/';
const MOST_LOOKED_UP = 100;
/** Keeps a command line within what Windows takes. */
const MOST_NAMES = 100;
/** Where git notes the branches that a rebase or a bisection will come back to. */
const RETURN_FILES = [
  'rebase-merge/head-name',
  'rebase-merge/update-refs',
  'rebase-apply/head-name',
  'BISECT_START',
];

export async function findBranch(repo: Repo, name: string): Promise<Branch | undefined> {
  // The pattern also matches as a prefix and as a glob.
  return (await readBranches(repo, HEADS + name)).get(name);
}

/** By name. A worktree also has the branch that it is rebasing or bisecting. */
export async function readAllBranches(repo: Repo): Promise<Map<string, Branch>> {
  const branches = await readBranches(repo, HEADS);
  const inOperations = branchesInOperations(repo);
  for (const branch of branches.values()) branch.worktree ??= inOperations.get(branch.name);
  return branches;
}

async function readBranches(repo: Repo, pattern: string): Promise<Map<string, Branch>> {
  const fields = ['refname:lstrip=2', 'objectname', 'worktreepath', 'upstream', 'symref'];
  const branches = new Map<string, Branch>();
  for (const record of await listRefs(repo, fields, [pattern])) {
    const [name = '', commit = '', worktree, upstream, target] = record.map(
      (field) => field || undefined,
    );
    const standsFor = target?.startsWith(HEADS) ? target.slice(HEADS.length) : undefined;
    branches.set(name, { name, commit, isAlias: Boolean(target), standsFor, worktree, upstream });
  }
  return branches;
}

/** The worktree of each branch in a rebase or bisection. HEAD is detached there, so git lists none. */
function branchesInOperations(repo: Repo): Map<string, string> {
  const worktrees = new Map<string, string>();
  for (const { gitDir } of everyGitDir(repo)) {
    const dotGit = readText(path.join(gitDir, 'gitdir'))?.trim() ?? gitDir;
    const worktree = path.dirname(path.resolve(gitDir, dotGit));
    const lines = RETURN_FILES.flatMap(
      (file) => readText(path.join(gitDir, file))?.split('\n') ?? [],
    );
    for (const line of lines) worktrees.set(line.replace(HEADS, ''), worktree);
  }
  return worktrees;
}

export async function listBranches(
  repo: Repo,
): Promise<{ names: string[]; current: string | null }> {
  const format = '--format=%(HEAD)%(refname:lstrip=2)';
  const lines = await gitLines(repo, ['for-each-ref', format, HEADS]);
  return {
    names: lines.map((line) => line.slice(1)),
    current: lines.find((line) => line.startsWith('*'))?.slice(1) ?? null,
  };
}

/** Those of a few names that are branches. Where refs are files it needs no process, and no listing of them all. */
export async function existingBranches(repo: Repo, among: string[]): Promise<Set<string>> {
  if (among.length > MOST_LOOKED_UP || !keepsRefsInFiles(repo))
    return new Set((await listBranches(repo)).names);
  // Loose refs come first, since `git pack-refs` removes them last.
  const loose = among.filter((name) => isFile(path.join(repo.commonDir, HEADS, name)));
  const packed =
    loose.length < among.length ? (readText(path.join(repo.commonDir, 'packed-refs')) ?? '') : '';
  return new Set([...loose, ...among.filter((name) => packed.includes(` ${HEADS}${name}\n`))]);
}

export async function isValidBranchName(repo: Repo, name: string): Promise<boolean> {
  if (name === 'HEAD' || name.startsWith('-')) return false;
  return (await git(repo, ['check-ref-format', HEADS + name], { expect: [1] })).code === 0;
}

/** The branch that a shorthand such as `@{-1}` stands for, if it stands for one. */
export async function expandShorthand(repo: Repo, shorthand: string): Promise<string | undefined> {
  const ref = await gitText(repo, ['rev-parse', '--symbolic-full-name', shorthand], {
    expect: [128],
  });
  return ref.startsWith(HEADS) ? ref.slice(HEADS.length) : undefined;
}

/** Whether every commit of a branch is in its upstream or, without one, in HEAD. This is the test of `git branch -d`. */
export async function isMerged(repo: Repo, { commit, upstream }: Branch): Promise<boolean> {
  const reference =
    (upstream && (await resolveRevision(repo, upstream))) ?? (await resolveRevision(repo, 'HEAD'));
  return reference !== undefined && isAncestor(repo, commit, reference);
}

/** Makes the branch if there is none. */
export async function moveBranch(repo: Repo, name: string, commit: string): Promise<void> {
  await git(repo, ['branch', '--no-track', '--force', '--', name, commit]);
}

/** Git removes each one's config and reflog too. */
export async function deleteBranches(repo: Repo, names: string[]): Promise<void> {
  for (let at = 0; at < names.length; at += MOST_NAMES)
    await git(repo, ['branch', '--delete', '--force', '--', ...names.slice(at, at + MOST_NAMES)]);
}

/** All of them or none. `reason` starts their reflogs. */
export async function createBranches(
  repo: Repo,
  branches: { branch: string; commit: string }[],
  reason: string,
): Promise<void> {
  if (branches.length === 0) return;
  await git(repo, ['update-ref', '-m', reason, '--stdin'], {
    input: branches.map(({ branch, commit }) => `create ${HEADS}${branch} ${commit}\n`).join(''),
  });
}

/** Runs `git switch`. Its exit code may be a hook's, so only HEAD tells whether it switched. */
export function runGitSwitch(repo: Repo, args: string[]): Promise<number> {
  // Git does not remove the folder it was started in, which keeps the user's shell on its feet.
  const cwd = fs.existsSync(repo.userFolder) ? repo.userFolder : repo.top;
  return gitLive(repo, ['switch', '--no-overwrite-ignore', ...args], { cwd });
}

export async function listWorktrees(repo: Repo): Promise<string[]> {
  const fields = (await gitText(repo, ['worktree', 'list', '--porcelain', '-z'])).split('\0');
  return fields
    .filter((field) => field.startsWith('worktree '))
    .map((field) => field.slice('worktree '.length));
}

/** The repository's other worktrees that are still there, the main one first. */
export async function openOtherWorktrees(repo: Repo): Promise<Repo[]> {
  return (await listWorktrees(repo))
    .filter((top) => identityOf(top) !== identityOf(repo.top))
    .flatMap((top) => openWorktree(top) ?? []);
}
