import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Branch } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import type { Head, Status } from '../../git/work-tree/status.ts';
import { type Action, type Change, changesOf } from '../../state/log/action.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { someOf } from '../../ui/text.ts';

// What each type of change in the log has to say about itself.

/** The repository as it is now, read once for all the entries that `undo` looks at. */
export interface Present {
  status: Status;
  branches: Map<string, Branch>;
  stashes: Stash[];
}

export interface ReversalOptions {
  /** Never asks. */
  unattended?: boolean;
}

export interface ChangeType<C extends Change> {
  /** What reversing the change would do, as a clause in lower case. */
  describe?: (change: C, action: Action) => string | undefined;
  /** What `undo` says when it is done. Only an action's main change is asked. */
  sayUndone?: (change: C, action: Action) => string;
  /** The ids and commits of the past work that the reversal would bring back. */
  needs?: (change: C) => string[];
  /** Throws if the change cannot be reversed now. Changes nothing. */
  check?: (repo: Repo, change: C, action: Action, present: Present) => Promise<void> | void;
  /**
   * Does nothing if the change is reversed already, or was never made, since recovery may run it
   * again. Returns false if some work could not be brought back.
   */
  reverse: (repo: Repo, change: C, options: ReversalOptions) => Promise<boolean | void>;
}

/** An objection that waiting will not lift, so later runs of `undo` pass over the entry. */
export class Lapsed extends Failure {
  readonly reason: string;
  /** A branch that the entry needs is gone, so `undo` passes over it without refusing first. */
  readonly isGone: boolean;

  constructor(reason: string, { isGone = false, hint }: { isGone?: boolean; hint?: string } = {}) {
    super(reason, hint);
    this.reason = reason;
    this.isGone = isGone;
  }
}

export class NewerWork extends Failure {
  constructor(files: RepoPath[]) {
    super(
      `Cannot undo: there is newer work in ${someOf(files.map(shownPath))}. Nothing was changed.`,
    );
  }
}

export function describeGone({ branch }: Head): string {
  return `there is no branch '${branch}' any more`;
}

export function requireBranch(head: Head, { branches }: Present): void {
  const { branch, commit } = head;
  const isGone = branch !== null && commit !== null && !branches.has(branch);
  if (isGone) throw new Lapsed(describeGone(head), { isGone });
}

/** Files can be put back only on the branch, and for `exactly` on the commit, where the action ended. */
export function requireEndOf(action: Action, present: Present, { exactly = false } = {}): void {
  const end = changesOf(action, 'move').at(-1)?.to ?? action.at;
  if (!end) return;
  requireBranch(end, present);
  const { branch, commit } = present.status;
  if (branch !== end.branch) throw new Lapsed('HEAD has moved on since');
  const needsCommit = exactly || branch === null;
  if (needsCommit && commit !== end.commit) throw new Lapsed('there are newer commits');
}
