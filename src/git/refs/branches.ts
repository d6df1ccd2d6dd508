import fs from 'node:fs';
import path from 'node:path';
import { identityOf, isFile, readText } from '../../system/files.ts';
import { isAncestor, resolveRevision } from '../objects/trees.ts';
import { keepsRefsInFiles, openWorktree, type Repo } from '../repo.ts';
import { git, gitLines, gitLive, gitText } from '../run.ts';
import { listRefs } from './refs.ts';

export interface Branch {
  /** For a symbolic ref, the branch that it leads to. */
  standsFor?: string;
  name: string;
  commit: string;
  /** The worktree that has it checked out. */
  worktree?: string;
  /** The full name of the ref that it tracks. */
  upstream?: string;
}

export interface BranchDetails {
  subject: string;
  upstream: string | null;
  ahead: number;
  behind: number;
  worktree?: string;
}

export const HEADS = 'refs/heads/';
export const REMOTES = 'refs/remotes/';
const MOST_LOOKED_UP = 100;

export async function findBranch(repo: Repo, name: string): Promise<Branch | undefined> {
  const refs = await listRefs(
    repo,
    ['refname', 'objectname', 'worktreepath', 'upstream', 'symref'],
    [HEADS + name],
  );
  // The pattern also matches as a prefix and as a glob.
  const [, commit, worktree, upstream, symref] = refs.find(([ref]) => ref === HEADS + name) ?? [];
  const standsFor = symref?.startsWith(HEADS) ? symref.slice(HEADS.length) : undefined;
  return commit === undefined
    ? undefined
    : { name, commit, standsFor, worktree: worktree || undefined, upstream: upstream || undefined };
}

export async function listBranches(
  repo: Repo,
): Promise<{ names: string[]; current: string | null }> {
  const lines = await gitLines(repo, [
    'for-each-ref',
    '--format=%(HEAD)%(refname:lstrip=2)',
    HEADS,
  ]);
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

/** By full ref name. Counting commits is slow, so ask only for the refs on show. Keys are read meanwhile. */
export async function readBranchDetails(
  repo: Repo,
  refs: string[],
): Promise<Map<string, BranchDetails>> {
  const fields = ['refname', 'upstream:short', 'worktreepath', 'contents:subject'];
  const records =
    refs.length === 0
      ? []
      : await listRefs(repo, [...fields, 'upstream:track,nobracket'], refs, {
          env: { LC_ALL: 'C' },
          backgroundIn: repo.gitDir,
        });
  const count = (track: string, word: string): number =>
    Number(new RegExp(`${word} (\\d+)`).exec(track)?.[1] ?? 0);
  return new Map(
    records.map(([ref = '', upstream, worktree, subject = '', track = '']) => [
      ref,
      {
        subject,
        upstream: upstream || null,
        ahead: count(track, 'ahead'),
        behind: count(track, 'behind'),
        worktree: worktree || undefined,
      },
    ]),
  );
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

export async function deleteBranch(repo: Repo, name: string): Promise<void> {
  await git(repo, ['branch', '--delete', '--force', '--', name]);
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
