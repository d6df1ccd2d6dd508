import fs from 'node:fs';
import path from 'node:path';
import { isAncestor } from '../git/objects/trees.ts';
import { namesOfBranch } from '../git/refs/branch-spelling.ts';
import { findBranch, HEADS } from '../git/refs/branches.ts';
import {
  branchAtEnd,
  headLogFile,
  isFullId,
  parseMove,
  parseStartPoint,
  readReflog,
  type ReflogEntry,
} from '../git/refs/reflog.ts';
import { keepsRefsInFiles, type Repo } from '../git/repo.ts';
import { readStashList } from '../git/stashes/list.ts';
import type { Head } from '../git/work-tree/status.ts';
import { readLastMove } from '../state/last-move.ts';
import { callingGitOptions } from '../system/caller/calling-git.ts';
import { statOf } from '../system/files.ts';

/** post-checkout is told only two commits. The rest has to be read from the reflog. */
export type CheckoutEvent =
  | { kind: 'switch'; from: Head }
  /** A clone or a new worktree. */
  | { kind: 'first' }
  /** A rebase that ends without any further hook. */
  | { kind: 'rebase' }
  | { kind: 'other' };

const FRESH_MS = 30_000;
const NO_COMMIT = /^0+$/;
const CREATES_BRANCH = /^(-\w*[bBcCt]|--(create|force-create|track))/;
const SAME_COMMAND_MS = 2000;

export async function classifyCheckout(
  repo: Repo,
  old: string,
  head: Head,
  entry: ReflogEntry | undefined,
): Promise<CheckoutEvent> {
  const current = entry?.commit === head.commit ? entry : undefined;
  const move = current && parseMove(current.subject);
  if (NO_COMMIT.test(old)) {
    const leftUnbornBranch = move !== undefined && move.from !== move.to;
    if (!leftUnbornBranch) return { kind: 'first' };
    return { kind: 'switch', from: headLeftBy(move, old) };
  }
  if (!current) return classifyWithoutReflog(repo, old, head);
  if (!move) return { kind: (await endsRebase(repo, old, current)) ? 'rebase' : 'other' };

  const from = headLeftBy(move, old);
  if (await isSamePlace(repo, from, head)) return { kind: 'other' };
  if (old === head.commit && isEarlierSwitch(repo, from, head, current)) return { kind: 'other' };
  return { kind: 'switch', from };
}

/** Where a switch in the reflog came from. `old` is the commit that post-checkout is told. */
export function headLeftBy({ from }: { from: string }, old: string): Head {
  if (NO_COMMIT.test(old)) return { branch: null, commit: null };
  return { branch: branchAtEnd(from), commit: old };
}

/** The branch that was left is the last one seen, if it is at the old commit. */
async function classifyWithoutReflog(repo: Repo, old: string, head: Head): Promise<CheckoutEvent> {
  const lastSeen = readLastMove(repo)?.to;
  const left = lastSeen ? await findBranch(repo, lastSeen) : undefined;
  const branch = left?.commit === old ? left.name : null;
  const mayHaveStayed = branch === head.branch || (branch === null && old === head.commit);
  return mayHaveStayed ? { kind: 'other' } : { kind: 'switch', from: { branch, commit: old } };
}

async function isSamePlace(repo: Repo, from: Head, to: Head): Promise<boolean> {
  if (from.branch === null) return to.branch === null && from.commit === to.commit;
  return (await namesOfBranch(repo, to.branch))(from.branch);
}

/** A bare `git checkout` writes no entry, so the last switch still stands at the top. */
export function isEarlierSwitch(repo: Repo, from: Head, to: Head, entry: ReflogEntry): boolean {
  const last = readLastMove(repo);
  const isLastMove = last?.from === from.branch && last.to === to.branch;
  if (isLastMove && entry.time <= last.time) return true;
  return !isJustWritten(repo, entry);
}

/** Whether this very command made the branch: at the old commit, or by `git stash branch`. */
export async function isMadeForTheChanges(
  repo: Repo,
  old: string,
  { branch, commit }: Head,
  switchedAt: number,
): Promise<boolean> {
  const [entry] = await readReflog(repo, HEADS + branch, 1);
  if (!entry || Math.abs(switchedAt - entry.time) > SAME_COMMAND_MS) return false;
  const origin = parseStartPoint(entry.subject);
  if (origin === undefined) return false;
  if (isFullId(origin) && (await isBaseOfStash(repo, origin))) return true;
  if (old !== commit) return false;
  if (origin.startsWith('refs/remotes/')) return true;
  // In a script, `git branch x` may come just before `git switch x`.
  return callingGitOptions()?.some((option) => CREATES_BRANCH.test(option)) ?? true;
}

async function isBaseOfStash(repo: Repo, commit: string): Promise<boolean> {
  return (await readStashList(repo)).some(({ parents }) => parents[0] === commit);
}

/** Whether this is a rebase's checkout, with no commit to pick after it. */
async function endsRebase(
  repo: Repo,
  old: string,
  { subject, commit }: ReflogEntry,
): Promise<boolean> {
  if (!/^(pull|rebase)\b.*: checkout /.test(subject)) return false;
  const todo = fs.statSync(path.join(repo.gitDir, 'rebase-merge', 'git-rebase-todo'), {
    throwIfNoEntry: false,
  });
  return todo ? todo.size === 0 : !subject.includes('(start)') || isAncestor(repo, old, commit);
}

/**
 * Either time can mislead. The entry's is the committer date, which the environment can set.
 * The file's comes from the file system, whose clock may be another machine's.
 */
function isJustWritten(repo: Repo, entry: ReflogEntry): boolean {
  const tables = path.join(repo.gitDir, 'reftable', 'tables.list');
  const fileTime = statOf(keepsRefsInFiles(repo) ? headLogFile(repo) : tables)?.mtimeMs;
  const isNow = (time: number): boolean => Math.abs(Date.now() - time) <= FRESH_MS;
  return isNow(entry.time) || (fileTime !== undefined && isNow(fileTime));
}
