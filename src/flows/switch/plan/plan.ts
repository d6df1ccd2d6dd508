import type { Config } from '../../../config/config.ts';
import type { Settings } from '../../../config/schema.ts';
import type { RepoPath } from '../../../git/paths.ts';
import type { Status } from '../../../git/work-tree/status.ts';
import type { Pausable } from '../../../stash/pause/pause.ts';
import type { Work } from '../../../stash/work/selection.ts';
import type { CarriedSet } from '../../../state/carried.ts';
import { type Move, plainMove } from '../../../state/log/action.ts';
import type { Target, Wanted } from '../target/target.ts';
import type { Preflight } from './preflight.ts';

/**
 * With `bring`, git carries the changes, and refuses if a changed file differs on the target. With
 * `merge`, gitsw merges the changes into such files.
 */
export type Handling = 'stash' | 'bring' | 'merge' | 'discard';

export interface SwitchRequest extends Wanted {
  /** The answer given ahead to the question about changes. */
  handling?: Handling;
  /** With `merge`, only these files come along, and the rest are stashed. */
  chosen?: RepoPath[];
  /** Discards as git does: untracked files stay, and being on the branch already changes nothing. */
  force?: boolean;
  /** Changes may be merged although they conflict. */
  acceptsConflicts?: boolean;
  /** The question about those conflicts has been answered. */
  confirmsConflicts?: boolean;
  pause?: boolean;
  /** Typed as `git switch` and passed on by the shell function, so more git commands may follow. */
  isTypedAsGit?: boolean;
  progress?: boolean;
  recurse?: boolean;
  pull?: boolean;
  install: boolean;
  yes?: boolean;
}

export type Answers = Partial<SwitchRequest>;

/** A switch, worked out without changing anything. A dry run prints what a real run carries out. */
export interface Plan extends Readonly<Preflight> {
  readonly status: Status;
  readonly target: Target;
  /** False when HEAD is there already. */
  readonly switches: boolean;
  /** The branches at each end. In a rebase or a bisect, they are not where HEAD is. */
  readonly left: string | null;
  readonly reached: string | null;
  readonly work: Work;
  /** Work that is stashed because the user chose only other files to come along. */
  readonly staying: Work;
  /** The parts of the work that git carried here from other branches. */
  readonly carried: CarriedSet[];
  /** What becomes of the work. Undefined when there is none. */
  readonly handling?: Handling | 'pause';
  readonly pausable?: Pausable;
  /** The switch ends in the middle of a merge, a rebase or the like. */
  readonly isInOperation?: boolean;
  /** Whether the handling is only a default, for the user to confirm. */
  readonly asksFirst: boolean;
  /** Where merging the work will conflict. */
  readonly conflicts: RepoPath[];
  /** Whether untracked files come along, whatever becomes of the work. */
  readonly leavesUntracked: boolean;
  readonly gitFlags: string[];
  readonly pulls: boolean;
}

/** The part of a switch that the config of the branch arrived at decides. */
export interface ArrivalPlan {
  readonly restore: Settings['restore'];
  readonly checksDependencies: boolean;
  readonly appliesWatchRules: boolean;
}

export function planArrival(config: Config, plan: Plan, request: SwitchRequest): ArrivalPlan {
  const restore = config.restore === 'ask' && request.yes ? 'always' : config.restore;
  const followsUp = request.install && (plan.switches || plan.pulls);
  return {
    restore: plan.isInOperation ? 'never' : restore,
    checksDependencies: followsUp && config.install !== 'never',
    appliesWatchRules: followsUp && config.watch.length > 0,
  };
}

export function moveOf({ status, target, left, reached, switches }: Plan): Move {
  const end = { branch: reached, commit: switches ? target.commit : status.commit };
  return switches ? plainMove({ ...status, branch: left }, end) : plainMove(end, end);
}

/** Whether `--force` has changes to discard, which takes a switch even to the present branch. */
export function isForced({ force }: SwitchRequest, { changed, unmerged }: Status): boolean {
  return force === true && changed.length + unmerged.length > 0;
}

export function putsWorkAway({ handling }: Plan): boolean {
  return handling !== undefined && handling !== 'bring';
}
