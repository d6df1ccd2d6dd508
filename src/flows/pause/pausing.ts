// Leaving a branch in the middle of an operation.
import { type Config, loadConfig, requireSound } from '../../config/config.ts';
import { operationInProgress, requireNoOperation } from '../../git/operations/operations.ts';
import { owningBranch } from '../../git/operations/progress.ts';
import { findUnknownState, readOperationState } from '../../git/operations/state.ts';
import { shownPath } from '../../git/paths.ts';
import { findBranch } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { configFlag } from '../../git/settings/config.ts';
import { isAtCommit, readStatus, type Status } from '../../git/work-tree/status.ts';
import { describeInUse } from '../../stash/files/in-use.ts';
import type { Pausable } from '../../stash/pause/pause.ts';
import { requireMerged, withoutFilesInUse, type Work } from '../../stash/work/selection.ts';
import { Aborted, Failure } from '../../system/errors.ts';
import { choose } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { someOf } from '../../ui/text.ts';
import { type Answers, isForced, type Plan, type SwitchRequest } from '../switch/plan/plan.ts';
import type { Target } from '../switch/target/target.ts';
import { findWork } from '../work/plan.ts';
import { requireRoomToResume, targetToResume } from './resuming.ts';

const UNMERGED = 'conflict';

/** Has a switch pause the operation under way, and go to where the target's own pause left HEAD. */
export async function aimAtOperations(
  repo: Repo,
  request: SwitchRequest,
  draft: Plan,
): Promise<Plan> {
  const { status } = draft;
  const isBusyThere = await isAtOwnOperation(repo, status, draft.target);
  const target = isBusyThere ? draft.target : await targetToResume(repo, draft.target);
  const stays = isBusyThere && request.pause === true && !isForced(request, status);
  let plan = { ...draft, target, switches: draft.switches && !stays };
  if (target.resumes) plan = { ...plan, switches: true, pulls: false, isInOperation: true };

  const needsPause = plan.switches || plan.pulls;
  const pausable = needsPause ? await findPausable(repo, request, status, target) : undefined;
  if (!plan.switches)
    return { ...plan, isInOperation: (await nameOperation(repo, status)) !== undefined };
  if (!pausable) return plan;
  return { ...plan, pausable, left: pausable.branch, handling: 'pause', asksFirst: !request.pause };
}

/** Adds the files that a pause takes. Refuses if the target's pause would not fit. */
export async function planOperations(
  repo: Repo,
  config: Config,
  request: SwitchRequest,
  draft: Plan,
): Promise<Plan> {
  let plan = draft;
  if (plan.pausable) {
    // What is staged or in conflict is part of the operation, whatever is set to come along.
    const selected = await findWork(repo, { ...config, carry: [] }, request, plan);
    plan = { ...plan, work: withoutFilesInUse(repo, selected) };
    requireWholeOperation(selected, plan.work);
  }
  await requireRoomToResume(repo, plan);
  return plan;
}

export async function askToPause({ pausable, asksFirst }: Plan): Promise<Answers | undefined> {
  if (!pausable || !asksFirst) return undefined;
  const { operation, branch } = pausable;
  const answer = await choose(`A ${operation} is in progress on '${branch}'. What now?`, [
    { value: 'pause', title: 'Pause it, and switch' },
    { value: 'abort', title: 'Abort the switch' },
  ]);
  if (answer === 'abort') throw new Aborted();
  return { pause: true };
}

/** The name of the operation under way. A conflicted `git stash pop` leaves only unmerged files. */
export async function nameOperation(repo: Repo, status: Status): Promise<string | undefined> {
  return (
    (await operationInProgress(repo))?.name ?? (status.unmerged.length > 0 ? UNMERGED : undefined)
  );
}

/** The operation that the switch must pause, if any. It refuses where that is not wanted, or cannot be done. */
async function findPausable(
  repo: Repo,
  request: SwitchRequest,
  status: Status,
  target: Target,
): Promise<Pausable | undefined> {
  const operation = await nameOperation(repo, status);
  if (operation === undefined || (operation === UNMERGED && request.force)) return undefined;
  const branch = owningBranch(await readOperationState(repo), status);
  const isOtherwiseAnswered = request.handling !== undefined && request.handling !== 'stash';
  const couldPause = branch !== null && branch !== target.branch;
  if (!couldPause || isOtherwiseAnswered || !(request.pause || canAsk())) {
    const hint = couldPause ? `To put it away with '${branch}' instead, add --pause.` : undefined;
    return refuse(
      repo,
      status,
      branch === null ? 'It is on no branch, so --pause cannot put it away.' : hint,
    );
  }
  if (!isAtCommit(status) || !(await findBranch(repo, branch)))
    return refuse(
      repo,
      status,
      `It cannot be paused, since there is no branch '${branch}' with a commit.`,
    );
  await requireKnownState(repo);
  await requireSubmodulesStay(repo, status);
  return { operation, branch, head: { branch: status.branch, commit: status.commit } };
}

/** Whether the operation under way is that of the branch asked for, so that there is nowhere to go. */
async function isAtOwnOperation(repo: Repo, status: Status, target: Target): Promise<boolean> {
  if (target.branch === null || target.creation || !(await operationInProgress(repo))) return false;
  return owningBranch(await readOperationState(repo), status) === target.branch;
}

/** The switch would move a changed submodule off a commit that only its reflog may then hold. */
async function requireSubmodulesStay(repo: Repo, { submodules }: Status): Promise<void> {
  if (
    submodules.length === 0 ||
    !(await configFlag(repo, 'submodule.recurse', { byDefault: false }))
  )
    return;
  throw new Failure(
    `Cannot pause: the switch would move the submodule ${someOf(submodules.map(shownPath))}. Nothing was changed.`,
    'To leave it as it is, add --no-recurse-submodules.',
  );
}

async function requireKnownState(repo: Repo): Promise<void> {
  const unknown = await findUnknownState(repo);
  if (unknown.length === 0) return;
  throw new Failure(
    `Cannot pause: gitsw does not know ${someOf(unknown)} in ${repo.gitDir}.`,
    'Nothing was changed. Finish what git is doing, or abort it.',
  );
}

/** A tracked file that had to stay behind would be missing from the operation when it resumes. */
function requireWholeOperation({ changed }: Work, { inUse = [] }: Work): void {
  const held = inUse.filter((file) => changed.includes(file));
  if (held.length > 0)
    throw new Failure(`Cannot pause: ${describeInUse(held)}. Nothing was changed.`);
}

async function refuse(repo: Repo, status: Status, hint: string | undefined): Promise<undefined> {
  try {
    await requireNoOperation(repo);
    requireMerged(status);
  } catch (error) {
    throw error instanceof Failure ? new Failure(error.message, hint) : error;
  }
  return undefined;
}

/** The config file may itself be among the conflicts, and a broken config must not stop a pause. */
export async function configForLeaving(repo: Repo): Promise<Config> {
  const config = await loadConfig(repo);
  if (config.problem === undefined) return requireSound(config);
  const operation = await nameOperation(repo, await readStatus(repo, { untracked: false }));
  return operation === undefined ? requireSound(config) : config;
}
