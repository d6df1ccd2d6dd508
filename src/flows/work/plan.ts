// What a switch will do with uncommitted work, and whether it can.
import type { Config } from '../../config/config.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { ignoredBy, isIgnoreFile } from '../../git/work-tree/ignore.ts';
import type { Status } from '../../git/work-tree/status.ts';
import { predictConflicts } from '../../stash/restore/merge.ts';
import { carriedPart, findCarried, withoutScratchSets } from '../../stash/work/carried.ts';
import { requireWithinLimits } from '../../stash/work/limits.ts';
import {
  collidesWith,
  filesOf,
  filterWork,
  requireCommit,
  requireStashableSubmodules,
  selectWork,
  withoutFilesInUse,
  type Work,
} from '../../stash/work/selection.ts';
import { Failure } from '../../system/errors.ts';
import { someOf } from '../../ui/text.ts';
import { type Plan, putsWorkAway, type SwitchRequest } from '../switch/plan/plan.ts';
import { findClashingChanges, requireCarriable } from './carriable.ts';

export async function planWork(
  repo: Repo,
  config: Config,
  request: SwitchRequest,
  draft: Plan,
): Promise<Plan> {
  const { status, switches, handling } = draft;
  const carried = await findCarried(repo, status, status);
  if (!switches) return planStay(repo, config, request, { ...draft, carried });
  // Another kind takes the work with it.
  if (handling !== undefined) return { ...draft, carried };

  const work = withoutFilesInUse(repo, await findWork(repo, config, request, draft));
  const plan = { ...draft, carried, work };
  const hasStagedSubmodule = status.submodules.some((file) => status.staged.has(file));
  if (filesOf(work).length === 0 && !hasStagedSubmodule) return plan;
  if (request.handling === 'merge') return planMerge(repo, withChoice(plan, request.chosen));
  return { ...plan, ...chooseHandling(config, request) };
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
  await requireCarriable(repo, plan, workToPutAway(plan));
  if (handling === 'bring') return;
  if (handling !== 'pause') await requireStashableSubmodules(repo, status);
  if (!putsWorkAway(plan)) return;
  requireCommit(status);
  requireWithinLimits(repo, work.untracked);
}

/** The files that will have left the working tree when git switches. */
export function workToPutAway(plan: Plan): Work {
  const { status, work, staying } = plan;
  return putsWorkAway(plan) ? withFiles(work, status, filesOf(staying)) : staying;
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
  if (plan.isInOperation || inQuestion.length === 0 || status.branch === null) return plan;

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

export async function findWork(
  repo: Repo,
  config: Config,
  { force }: SwitchRequest,
  { status, target, changes, hidden }: Plan,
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
