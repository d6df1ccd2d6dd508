import type { Config } from '../../../config/config.ts';
import { requireFreeIndex } from '../../../git/operations/operations.ts';
import type { Repo } from '../../../git/repo.ts';
import { readStatus } from '../../../git/work-tree/status.ts';
import { filesOf, type Work } from '../../../stash/work/selection.ts';
import { Aborted } from '../../../system/errors.ts';
import { warning } from '../../../ui/output.ts';
import { forEachKind, passThroughKinds } from '../../kept/kinds.ts';
import { configForLeaving } from '../../pause/pausing.ts';
import { findTarget, isAtTarget } from '../target/target.ts';
import { isForced, type Plan, type SwitchRequest } from './plan.ts';
import { preflight } from './preflight.ts';

const NO_WORK: Work = { changed: [], untracked: [] };

/** Plans a switch, with its questions answered. */
export async function decide(
  repo: Repo,
  request: SwitchRequest,
): Promise<{ plan: Plan; config: Config }> {
  const config = await configForLeaving(repo);
  let answered = request;
  let plan = await planSwitch(repo, config, request);
  if (plan.target.caveat !== undefined) warning(plan.target.caveat);

  for (;;) {
    const [answers] = await forEachKind((kind) => kind.ask?.(repo, plan, answered));
    if (!answers) break;
    answered = { ...answered, ...answers };
    plan = requireUnchanged(plan, await planSwitch(repo, config, answered));
  }
  if (plan.switches && plan.handling === 'bring' && request.handling === 'bring') {
    warning('Skipping stash (--no-stash), uncommitted changes may prevent switch');
  }
  await forEachKind((kind) => kind.check?.(repo, plan, answered));
  return { plan, config };
}

/** Works out where HEAD goes and which files git rewrites. Each kind then adds its part. */
export async function planSwitch(
  repo: Repo,
  config: Config,
  request: SwitchRequest,
): Promise<Plan> {
  let plan = await draftPlan(repo, request);
  plan = await passThroughKinds(plan, (kind, draft) => kind.aim?.(repo, request, draft));
  if (plan.switches || plan.pulls) await requireFreeIndex(repo);
  if (plan.switches) plan = { ...plan, ...(await preflight(repo, plan.status, plan.target)) };
  return passThroughKinds(plan, (kind, draft) => kind.plan?.(repo, config, request, draft));
}

async function draftPlan(repo: Repo, request: SwitchRequest): Promise<Plan> {
  const pendingStatus = readStatus(repo);
  const [status, target] = await Promise.all([
    pendingStatus,
    findTarget(repo, request, pendingStatus),
  ]);
  const isThere = isAtTarget(status, target) && !target.creation;
  return {
    status,
    target,
    switches: !isThere || isForced(request, status),
    left: status.branch,
    reached: target.branch,
    changes: [],
    hidden: [],
    work: NO_WORK,
    staying: NO_WORK,
    carried: [],
    asksFirst: false,
    conflicts: [],
    leavesUntracked: request.force === true,
    gitFlags: gitFlagsOf(request),
    pulls: request.pull === true,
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

/** A question may stand open for a long time, so the plan from before it cannot be relied on. */
function requireUnchanged(asked: Plan, plan: Plan): Plan {
  const known = new Set(filesOf(asked.work));
  const hasGrown =
    plan.handling === 'discard' && filesOf(plan.work).some((file) => !known.has(file));
  if (plan.status.branch === asked.status.branch && !hasGrown) return plan;
  throw new Aborted('The working tree changed while the question was open. Nothing was changed.');
}
