import type { Config } from '../../config/config.ts';
import type { Settings } from '../../config/schema.ts';
import { ignoredBy, isIgnoreFile } from '../../git/ignore.ts';
import { requireNoOperation } from '../../git/operations.ts';
import type { RemoteBranch } from '../../git/remotes.ts';
import type { Repo } from '../../git/repo.ts';
import { type Status, readStatus } from '../../git/status.ts';
import type { TreeChange } from '../../git/trees.ts';
import { requireWithinLimits } from '../../stash/limits.ts';
import {
  type Work,
  filesOf,
  requireCommit,
  requireMerged,
  requireStashableSubmodules,
  selectWork,
} from '../../stash/selection.ts';
import { requireCarriable } from './carriable.ts';
import { type Preflight, preflight } from './preflight.ts';
import { type Target, type Wanted, findTarget } from './target.ts';

export type Handling = 'stash' | 'bring' | 'discard';

export interface SwitchRequest extends Wanted {
  /** The answer given ahead to the question about changes. */
  handling?: Handling;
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
  /** What becomes of the work. Undefined when there is none. */
  readonly handling?: Handling;
  /** Whether the handling is only a default, for the user to confirm. */
  readonly asksFirst: boolean;
  readonly fetch?: RemoteBranch;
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
  const [status, target] = await Promise.all([
    pendingStatus,
    findTarget(repo, request, pendingStatus),
  ]);
  const switches = target.name !== status.branch;
  const pulls = request.pull === true;
  if (switches || pulls) {
    await requireNoOperation(repo);
    requireMerged(status);
  }
  const basics = { status, target, switches, pulls, fetch: request.track };
  if (!switches) return { ...basics, changes: [], work: NO_WORK, asksFirst: false };

  const found = await preflight(repo, status, target);
  const work = await findWork(repo, config, status, target, found);
  const hasStagedSubmodule = status.submodules.some((file) => status.staged.has(file));
  const hasWork = filesOf(work).length > 0 || hasStagedSubmodule;
  const byDefault = config.stash === 'never' ? 'bring' : 'stash';
  const isAnswered = request.handling !== undefined || request.yes === true;
  return {
    ...basics,
    changes: found.changes,
    work,
    handling: hasWork ? (request.handling ?? byDefault) : undefined,
    asksFirst: hasWork && config.stash === 'ask' && !isAnswered,
  };
}

export function planArrival(config: Config, plan: Plan, request: SwitchRequest): ArrivalPlan {
  const restore = config.restore === 'ask' && request.yes ? 'always' : config.restore;
  const followsUp = request.install && (plan.switches || plan.pulls);
  return {
    restore: plan.switches ? restore : 'never',
    checksDependencies: followsUp && config.install !== 'never',
    appliesWatchRules: followsUp && config.watch.length > 0,
  };
}

export function putsWorkAway(plan: Plan): plan is Plan & { handling: 'stash' | 'discard' } {
  return plan.handling === 'stash' || plan.handling === 'discard';
}

/** The refusals that depend on what becomes of the changes. */
export async function requireFeasible(repo: Repo, plan: Plan): Promise<void> {
  const { status, work, handling } = plan;
  if (!plan.switches) return;
  await requireCarriable(repo, plan, putsWorkAway(plan) ? work : NO_WORK);
  if (handling === 'bring') return;
  await requireStashableSubmodules(repo, status);
  if (!putsWorkAway(plan)) return;
  requireCommit(status);
  requireWithinLimits(repo, work.untracked);
}

async function findWork(
  repo: Repo,
  config: Config,
  status: Status,
  { commit }: Target,
  { changes, hidden }: Preflight,
): Promise<Work> {
  const rulesDiffer = config.untracked && changes.some(({ path }) => isIgnoreFile(path));
  const ignoredElsewhere =
    rulesDiffer && commit !== null ? await ignoredBy(repo, [commit], status.untracked) : [];
  const arriving = changes.filter(({ after }) => after).map(({ path }) => path);
  const changed = [...status.changed, ...hidden];
  return selectWork(repo, { ...status, changed }, { ...config, ignoredElsewhere, arriving });
}
