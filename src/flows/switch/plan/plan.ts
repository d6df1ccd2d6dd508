import type { Config } from '../../../config/config.ts';
import type { Settings } from '../../../config/schema.ts';
import { emptyTree, type TreeChange } from '../../../git/objects/trees.ts';
import { requireFreeIndex } from '../../../git/operations/operations.ts';
import { type RepoPath, shownPath } from '../../../git/paths.ts';
import type { Repo } from '../../../git/repo.ts';
import { ignoredBy, isIgnoreFile } from '../../../git/work-tree/ignore.ts';
import { readStatus, type Status } from '../../../git/work-tree/status.ts';
import { carriedPart, findCarried, withoutScratchSets } from '../../../stash/work/carried.ts';
import { requireWithinLimits } from '../../../stash/work/limits.ts';
import { predictConflicts } from '../../../stash/restore/merge.ts';
import type { Pausable } from '../../../stash/pause/pause.ts';
import {
  collidesWith,
  filesOf,
  filterWork,
  requireCommit,
  requireStashableSubmodules,
  selectWork,
  withoutFilesInUse,
  type Work,
} from '../../../stash/work/selection.ts';
import type { CarriedSet } from '../../../state/carried.ts';
import { type Move, plainMove } from '../../../state/log/action.ts';
import { Failure } from '../../../system/errors.ts';
import { someOf } from '../../../ui/text.ts';
import {
  findPausable,
  isAtOwnOperation,
  nameOperation,
  requireWholeOperation,
} from '../../pause/pausing.ts';
import { requireRoomToResume, targetToResume } from '../../pause/resuming.ts';
import { findTarget, isAtTarget, type Target, type Wanted } from '../target/target.ts';
import { findClashingChanges, requireCarriable } from './carriable.ts';
import { preflight, type Preflight } from './preflight.ts';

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
  pause?: boolean;
  /** Typed as `git switch` and passed on by the shell function, so more git commands may follow. */
  isTypedAsGit?: boolean;
  progress?: boolean;
  recurse?: boolean;
  pull?: boolean;
  install: boolean;
  yes?: boolean;
}

/** A switch, worked out without changing anything. A dry run prints what a real run carries out. */
export interface Plan {
  readonly status: Status;
  readonly target: Target;
  /** False when HEAD is there already. */
  readonly switches: boolean;
  /** The files that git will rewrite. */
  readonly changes: TreeChange[];
  readonly work: Work;
  /** Work that is stashed because the user chose only other files to come along. */
  readonly staying: Work;
  /** The parts of the work that git carried here from other branches. */
  readonly carried: CarriedSet[];
  /** What becomes of the work. Undefined when there is none. */
  readonly handling?: Handling | 'pause';
  readonly pausable?: Pausable;
  /** HEAD stays where it is, in the middle of a merge, a rebase or the like. */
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

const NO_WORK: Work = { changed: [], untracked: [] };

export async function planSwitch(
  repo: Repo,
  config: Config,
  request: SwitchRequest,
): Promise<Plan> {
  const pendingStatus = readStatus(repo);
  const [status, named] = await Promise.all([
    pendingStatus,
    findTarget(repo, request, pendingStatus),
  ]);
  const isBusyThere = await isAtOwnOperation(repo, status, named);
  const target = isBusyThere ? named : await targetToResume(repo, named);
  const isForced = request.force === true && status.changed.length + status.unmerged.length > 0;
  const isThere = isAtTarget(status, target) || (isBusyThere && request.pause === true);
  const switches = !isThere || isForced || (target.creation ?? target.resumes) !== undefined;
  const pulls = request.pull === true && !target.resumes;
  const pausable =
    switches || pulls ? await findPausable(repo, request, status, target) : undefined;
  if (switches || pulls) await requireFreeIndex(repo);
  const idle: Plan = {
    status,
    target,
    switches,
    changes: [],
    work: NO_WORK,
    staying: NO_WORK,
    carried: await findCarried(repo, status, status),
    asksFirst: false,
    conflicts: [],
    leavesUntracked: request.force === true,
    gitFlags: gitFlagsOf(request),
    pulls,
  };
  if (!switches) return planStay(repo, config, request, idle);

  const arriving = target.creation?.isOrphan
    ? { ...target, commit: await emptyTree(repo) }
    : target;
  const found = await preflight(repo, status, arriving);
  // What is staged or in conflict is part of the operation, whatever is set to come along.
  const rules = pausable ? { ...config, carry: [] } : config;
  const selected = await findWork(repo, rules, request, { status, target, ...found });
  const work = withoutFilesInUse(repo, selected);
  if (pausable) requireWholeOperation(selected, work);
  const hasStagedSubmodule = status.submodules.some((file) => status.staged.has(file));
  const plan = { ...idle, changes: found.changes, work };
  if (pausable) return { ...plan, handling: 'pause', pausable, asksFirst: !request.pause };
  if (filesOf(work).length === 0 && !hasStagedSubmodule) return plan;
  if (request.handling === 'merge') return planMerge(repo, withChoice(plan, request.chosen));
  return { ...plan, ...chooseHandling(config, request) };
}

/** With no switch to make, only changes that were carried here are in question. */
async function planStay(
  repo: Repo,
  config: Config,
  request: SwitchRequest,
  plan: Plan,
): Promise<Plan> {
  const { status, carried } = plan;
  const inQuestion = request.handling ? carried : withoutScratchSets(repo, carried);
  if ((await nameOperation(repo, status)) !== undefined) return { ...plan, isInOperation: true };
  if (inQuestion.length === 0 || status.branch === null) return plan;

  const selected = carriedPart(await selectWork(repo, status, config), carried);
  return { ...plan, work: withoutFilesInUse(repo, selected), ...chooseHandling(config, request) };
}

function chooseHandling(
  config: Config,
  request: SwitchRequest,
): Pick<Plan, 'handling' | 'asksFirst'> {
  const byDefault = config.stash === 'never' ? 'bring' : 'stash';
  const isAnswered = request.handling !== undefined || request.yes === true;
  return {
    handling: request.handling ?? byDefault,
    asksFirst: config.stash === 'ask' && !isAnswered,
  };
}

export function planArrival(config: Config, plan: Plan, request: SwitchRequest): ArrivalPlan {
  const restore = config.restore === 'ask' && request.yes ? 'always' : config.restore;
  const followsUp = request.install && (plan.switches || plan.pulls);
  return {
    restore: plan.target.resumes || plan.isInOperation ? 'never' : restore,
    checksDependencies: followsUp && config.install !== 'never',
    appliesWatchRules: followsUp && config.watch.length > 0,
  };
}

export function moveOf({ status, target, pausable, switches }: Plan): Move {
  const reached = target.resumes?.branch ?? target.branch;
  const left = switches ? (pausable?.branch ?? status.branch) : reached;
  return plainMove(
    { branch: left, commit: status.commit },
    { branch: reached, commit: switches ? target.commit : status.commit },
  );
}

export function putsWorkAway({ handling }: Plan): boolean {
  return handling !== undefined && handling !== 'bring';
}

/** The refusals that depend on what becomes of the changes. */
export async function requireFeasible(
  repo: Repo,
  plan: Plan,
  request: SwitchRequest,
): Promise<void> {
  const { status, work, handling } = plan;
  if (!plan.switches) return;
  if (plan.conflicts.length > 0 && !request.acceptsConflicts) {
    throw new Failure(
      `${describeConflicts(plan)} Nothing was changed.`,
      'To bring them with conflict markers, add --conflict=merge.',
    );
  }
  const putAway = putsWorkAway(plan)
    ? withFiles(work, status, filesOf(plan.staying))
    : plan.staying;
  await requireRoomToResume(repo, plan, putAway);
  await requireCarriable(repo, plan, putAway);
  if (handling === 'bring') return;
  if (handling !== 'pause') await requireStashableSubmodules(repo, status);
  if (!putsWorkAway(plan)) return;
  requireCommit(status);
  requireWithinLimits(repo, work.untracked);
}

export function describeConflicts({ target, conflicts }: Plan): string {
  return `The changes conflict with '${target.name}' in ${someOf(conflicts.map(shownPath))}.`;
}

function withChoice(plan: Plan, chosen: RepoPath[] | undefined): Plan {
  if (!chosen) return plan;
  const isChosen = new Set(chosen);
  return {
    ...plan,
    work: filterWork(plan.work, (file) => isChosen.has(file)),
    staying: filterWork(plan.work, (file) => !isChosen.has(file)),
  };
}

/** gitsw merges only where git would refuse to carry the changes. */
async function planMerge(repo: Repo, plan: Plan): Promise<Plan> {
  const { status, target } = plan;
  const clashing = await findClashingChanges(repo, plan, plan.staying);
  if (clashing.length === 0 || status.commit === null || target.commit === null)
    return { ...plan, handling: 'bring' };
  const work = withFiles(plan.work, status, clashing);
  const conflicts = await predictConflicts(repo, status.commit, work, target.commit);
  return { ...plan, handling: 'merge', work, conflicts };
}

async function findWork(
  repo: Repo,
  config: Config,
  { force }: SwitchRequest,
  { status, target, changes, hidden }: Preflight & Pick<Plan, 'status' | 'target'>,
): Promise<Work> {
  const arriving = changes.filter(({ after }) => after).map(({ path }) => path);
  const seen = { ...status, changed: [...status.changed, ...status.unmerged, ...hidden] };
  if (force) {
    const tracked = await selectWork(repo, seen, { untracked: false, carry: [] });
    return withFiles(tracked, status, status.untracked.filter(collidesWith(repo, arriving)));
  }
  const rulesDiffer = config.untracked && changes.some(({ path }) => isIgnoreFile(path));
  const ignoredElsewhere =
    rulesDiffer && target.commit !== null
      ? await ignoredBy(repo, [target.commit], status.untracked)
      : [];
  return selectWork(repo, seen, { ...config, ignoredElsewhere, arriving });
}

/** The work, with more of the files that `git status` lists. */
function withFiles(work: Work, status: Status, files: RepoPath[]): Work {
  const inUse = new Set(work.inUse);
  const added = new Set(files.filter((file) => !inUse.has(file)));
  const joined = (known: RepoPath[], listed: RepoPath[]): RepoPath[] => [
    ...new Set([...known, ...listed.filter((file) => added.has(file))]),
  ];
  return {
    ...work,
    changed: joined(work.changed, status.changed),
    untracked: joined(work.untracked, status.untracked),
  };
}

function gitFlagsOf({ progress, recurse, ignoreOtherWorktrees }: SwitchRequest): string[] {
  const flags = {
    progress,
    'recurse-submodules': recurse,
    'ignore-other-worktrees': ignoreOtherWorktrees || undefined,
  };
  return Object.entries(flags).flatMap(([name, isOn]) =>
    isOn === undefined ? [] : `--${isOn ? '' : 'no-'}${name}`,
  );
}
