import fs from 'node:fs';
import path from 'node:path';
import { HEADS, findBranch } from '../git/branches.ts';
import { type ReflogEntry, parseMove, readReflog } from '../git/reflog.ts';
import type { Repo } from '../git/repo.ts';
import { readStashList } from '../git/stash-list.ts';
import type { Head } from '../git/status.ts';
import { isAncestor } from '../git/trees.ts';
import { readLastMove } from '../state/last-move.ts';
import { callingGitOptions } from '../system/caller/calling-git.ts';

/** post-checkout is told only two commits. The rest has to be read from the reflog. */
export type CheckoutEvent =
  | { kind: 'switch'; from: Head }
  /** A clone or a new worktree. */
  | { kind: 'first' }
  /** A rebase that ends without any further hook. */
  | { kind: 'fast-forward' }
  | { kind: 'other' };

const FRESH_MS = 30_000;
const OID = /^[\da-f]{40,}$/;

export async function classifyCheckout(
  repo: Repo,
  old: string,
  head: Head,
  entry: ReflogEntry | undefined,
): Promise<CheckoutEvent> {
  const isCurrent = entry !== undefined && entry.commit === head.commit;
  const move = isCurrent ? parseMove(entry.subject) : undefined;
  if (/^0+$/.test(old))
    return move && move.from !== move.to
      ? { kind: 'switch', from: { branch: null, commit: null } }
      : { kind: 'first' };
  if (isCurrent && !move)
    return {
      kind: old !== head.commit && (await endsRebase(repo, old, entry)) ? 'fast-forward' : 'other',
    };
  const last = readLastMove(repo);
  if (!entry || !move) {
    // Without a reflog, the branch that was left is the last one seen, if it is at the old commit.
    const left = last?.to ? await findBranch(repo, last.to) : undefined;
    const branch = left?.commit === old ? left.name : null;
    return branch === head.branch || (branch === null && old === head.commit)
      ? { kind: 'other' }
      : { kind: 'switch', from: { branch, commit: old } };
  }
  const branch = OID.test(move.from) ? null : move.from;
  if (branch === head.branch && (branch !== null || old === head.commit)) return { kind: 'other' };
  // A bare `git checkout` writes no entry, so the last switch still stands at the top.
  const isSeen = last?.from === branch && last.to === head.branch && entry.time <= last.time;
  if (old === head.commit && (isSeen || Date.now() - writtenAt(repo, entry) > FRESH_MS))
    return { kind: 'other' };
  return { kind: 'switch', from: { branch, commit: old } };
}

/** Whether the branch was made by this very command: at the old commit, or by `git stash branch`. */
export async function isMadeForTheChanges(
  repo: Repo,
  old: string,
  { branch, commit }: Head,
  switchedAt: number,
): Promise<boolean> {
  const [entry] = await readReflog(repo, HEADS + branch, 1);
  const origin = /^branch: (?:Created from|Reset to) (.*)/.exec(entry?.subject ?? '')?.[1];
  if (!entry || origin === undefined || Math.abs(switchedAt - entry.time) > 2000) return false;
  if (OID.test(origin) && (await readStashList(repo)).some(({ parents }) => parents[0] === origin))
    return true;
  if (old !== commit) return false;
  // In a script, `git branch x` may come just before `git switch x`.
  return (
    origin.startsWith('refs/remotes/') ||
    (callingGitOptions()?.some((word) =>
      /^(-\w*[bBcCt]|--(create|force-create|track))/.test(word),
    ) ??
      true)
  );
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

/** An entry's own time is the committer date, which the environment can set. */
function writtenAt(repo: Repo, entry: ReflogEntry): number {
  return (
    fs.statSync(path.join(repo.gitDir, 'logs', 'HEAD'), { throwIfNoEntry: false })?.mtimeMs ??
    entry.time
  );
}
