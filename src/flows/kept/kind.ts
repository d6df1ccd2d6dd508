import type { Config } from '../../config/config.ts';
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import type { Head, Status } from '../../git/work-tree/status.ts';
import { recordRef } from '../../stash/store/records.ts';
import type { Purpose } from '../../state/journal.ts';
import type { Action, Change, Move } from '../../state/log/action.ts';
import type { Stash } from '../../state/ownership.ts';
import type { Diagnosis } from '../../ui/diagnosis.ts';
import type { Answers, ArrivalPlan, Plan, SwitchRequest } from '../switch/plan/plan.ts';
import type { Present } from '../undo/change-type.ts';
import type { WaitingOptions } from '../work/restore-waiting.ts';

// One kind of thing that a branch keeps while another is checked out. Each step is optional.

/** What a dry run knows of a switch. */
export interface Forecast {
  plan: Plan;
  arrival: ArrivalPlan;
  /** The config of the branch that is left, and that of the branch arrived at. */
  configs: [Config, Config];
}

/** What `git sw -s` knows. */
export interface Standing {
  status: Status;
  config: Config;
  stashes: Stash[];
}

export interface Report {
  /** Fields for `--json`. */
  fields: object;
  lines: (string | false | undefined)[];
}

/** Something in the private store that `stash forget` can erase. */
export interface PastItem {
  id: string;
  commit: string;
  ref: string;
}

export function pastItemOf({ id, oid }: Stash): PastItem {
  return { id, commit: oid, ref: recordRef(id) };
}

/** What a move did with uncommitted work. */
export interface MovedWork {
  /** The work that was left behind, which may have taken an ignore rule with it. */
  putAway?: Stash;
  /** Files that a stash has just brought back. */
  restored?: RepoPath[];
}

/**
 * Whether a kept thing matches HEAD after a move. "due" means that it had to wait, which is no
 * failure.
 */
export type Followed = 'done' | 'due' | 'failed';

/** Something that a branch would lose if it were deleted. */
export interface Waiting {
  branch: string | null;
  /** Such as "paused rebase". */
  noun: string;
  /** Given for things that a message counts, where others are named one by one. */
  plural?: string;
}

/** What undo needs to know of a kind that waits as a stash. */
export interface StashUndo {
  /** What undo does about a stash that an action put away, as a clause. */
  describeBringingBack: (stash: Stash) => string;
  /** What undo does about a stash that `action` restored, as a clause. */
  describePuttingBack: (stash: Stash, action: Action) => string | undefined;
  /** Throws unless a stash that `action` put away can be restored now. */
  requireRestorable: (repo: Repo, stash: Stash, action: Action, present: Present) => Promise<void>;
  /** Throws if a stash that was restored can no longer be put away as it was. */
  requireAsRestored?: (repo: Repo, stash: Stash) => Promise<void>;
}

type Steps = Promise<Report['lines']> | Report['lines'];

export interface KeptKind {
  /** May change where HEAD goes, and whether it moves at all. */
  aim?: (repo: Repo, request: SwitchRequest, draft: Plan) => Promise<Plan>;
  /** Adds the kind's part to a plan that knows which files git will rewrite. */
  plan?: (repo: Repo, config: Config, request: SwitchRequest, draft: Plan) => Promise<Plan>;
  /** Asks one open question, if there is any. The switch is then planned anew with the answer. */
  ask?: (repo: Repo, plan: Plan, request: SwitchRequest) => Promise<Answers | undefined>;
  /** Refuses a plan whose questions are answered. A dry run gets this far. */
  check?: (repo: Repo, plan: Plan, request: SwitchRequest) => Promise<void>;
  /** Refuses, before anything has changed, a switch that could not be finished. */
  prepare?: (repo: Repo, move: Move, config: Config, plan?: Plan) => Promise<void>;
  /** Hears of a plain switch, without the lock. Returns whether `follow` has anything to do. */
  notice?: (repo: Repo, config: Config, move: Move) => Promise<boolean>;
  /** Takes the thing out of the work tree, before HEAD moves. Returns any new stashes. */
  putAway?: (repo: Repo, plan: Plan) => Promise<Stash[]>;
  /** Runs once `git sw` has moved HEAD. `stashes` are all that were put away. */
  afterLeaving?: (repo: Repo, plan: Plan, stashes: Stash[]) => Promise<void> | void;
  /** Brings the thing back after HEAD has moved, as logged changes. May call the switch off. */
  restore?: (repo: Repo, move: Move, options: WaitingOptions) => Promise<void>;
  /** Makes the thing match HEAD after any move: a switch, an undo or a recovery. */
  follow?: (repo: Repo, move: Move, work?: MovedWork) => Promise<Followed>;
  /** Whether the thing has yet to follow HEAD to `branch`, as after a script's switch. */
  isDue?: (repo: Repo, branch: string | null) => Promise<boolean>;
  /** Runs after the first checkout in a worktree. */
  furnish?: (repo: Repo, head: Head) => Promise<void>;
  /** Returns `untracked` without this kind's files, which no stash may take. */
  withhold?: (repo: Repo, config: Config, untracked: RepoPath[]) => Promise<RepoPath[]>;
  /** Stores what is on the disk, ahead of a command that deletes or erases. */
  save?: (repo: Repo) => Promise<void>;
  /** What a git command has removed since `save`, as a change that undo can reverse. */
  findRemoved?: (repo: Repo) => Promise<Change | undefined>;
  /** The steps that a dry run prints: before the checkout, after it, and after the pull. */
  describe?: Partial<
    Record<'leaving' | 'arriving' | 'following up', (repo: Repo, forecast: Forecast) => Steps>
  >;
  report?: (repo: Repo, standing: Standing) => Promise<Report> | Report;
  diagnose?: (repo: Repo) => Promise<Diagnosis[]> | Diagnosis[];
  /** For a kind that waits as a stash. A stash that no kind covers is plain work. */
  undo?: StashUndo & { covers: (stash: Stash) => boolean };
  /** Prune spares a branch that has any of these, and delete names them. */
  findWaiting?: (repo: Repo, stashes: Stash[]) => Promise<Waiting[]> | Waiting[];
  listPast?: (repo: Repo) => Promise<PastItem[]>;
  /** Refs of the store. Each is erased after 30 days on this list, unless it is a waiting stash's. */
  listExpiring?: (repo: Repo) => Promise<string[]>;
  /** The store's refs that the daily expiry erases at once. */
  listSurplus?: (repo: Repo) => Promise<string[]>;
  /** Cleans up after a killed command, apart from the files that the journal's rewrite covers. */
  recover?: (repo: Repo) => Promise<void>;
  /** Names a rewrite that the kind's `follow` began. Recovery settles it, and runs `follow` again. */
  nameRewrite?: (purpose: Purpose) => string | undefined;
  /** Says what stays of the kind when gitsw is uninstalled. */
  sayWhatStays?: (repo: Repo, stashes: Stash[]) => Promise<void> | void;
  /** Runs for each worktree on uninstall. Returns the files among its data that have to stay. */
  uninstall?: (worktree: Repo) => Promise<string[]> | string[];
}
