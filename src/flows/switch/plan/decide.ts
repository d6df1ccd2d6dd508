import type { Config } from '../../../config/config.ts';
import { shownPath } from '../../../git/paths.ts';
import type { Repo } from '../../../git/repo.ts';
import { headLabel } from '../../../git/work-tree/status.ts';
import { carriedPaths, nameOwners } from '../../../stash/work/carried.ts';
import type { Pausable } from '../../../stash/pause/pause.ts';
import { filesOf } from '../../../stash/work/selection.ts';
import { isTipDue } from '../../../state/tips.ts';
import { Aborted } from '../../../system/errors.ts';
import { info, warning } from '../../../ui/output.ts';
import { choose, requireYes } from '../../../ui/questions.ts';
import { canAsk } from '../../../ui/terminal.ts';
import { counted, someOf } from '../../../ui/text.ts';
import { configForLeaving } from '../../pause/pausing.ts';
import { askToLeaveCarried } from '../../work/carried.ts';
import { askWhichFiles } from './choose-files.ts';
import {
  describeConflicts,
  type Handling,
  type Plan,
  planSwitch,
  requireFeasible,
  type SwitchRequest,
} from './plan.ts';

/** Plans a switch, with its questions answered. */
export async function decide(
  repo: Repo,
  request: SwitchRequest,
): Promise<{ plan: Plan; config: Config }> {
  const config = await configForLeaving(repo);
  let answered = request;
  let plan = await planSwitch(repo, config, request);
  if (plan.target.caveat !== undefined) warning(plan.target.caveat);
  const answer = async (answers: Partial<SwitchRequest>): Promise<Plan> => {
    answered = { ...answered, ...answers };
    return requireUnchanged(plan, await planSwitch(repo, config, answered));
  };

  if (plan.pausable && plan.asksFirst) plan = await answer(await askToPause(plan.pausable));
  if (plan.asksFirst && canAsk()) plan = await answer(await askAboutChanges(repo, plan));
  if (plan.conflicts.length > 0 && canAsk()) plan = await answer(await askAboutConflicts(plan));
  if (plan.switches && plan.handling === 'bring' && request.handling === 'bring') {
    warning('Skipping stash (--no-stash), uncommitted changes may prevent switch');
  }
  await requireFeasible(repo, plan, answered);
  return { plan, config };
}

/** A question may stand open for a long time, so the plan from before it cannot be relied on. */
function requireUnchanged(asked: Plan, plan: Plan): Plan {
  const known = new Set(filesOf(asked.work));
  const hasGrown =
    plan.handling === 'discard' && filesOf(plan.work).some((file) => !known.has(file));
  if (plan.status.branch === asked.status.branch && !hasGrown) return plan;
  throw new Aborted('The working tree changed while the question was open. Nothing was changed.');
}

async function askToPause({ operation, branch }: Pausable): Promise<Partial<SwitchRequest>> {
  const answer = await choose(`A ${operation} is in progress on '${branch}'. What now?`, [
    { value: 'pause', title: 'Pause it, and switch' },
    { value: 'abort', title: 'Abort the switch' },
  ]);
  if (answer === 'abort') throw new Aborted();
  return { pause: true };
}

async function askAboutChanges(repo: Repo, plan: Plan): Promise<Partial<SwitchRequest>> {
  const { status, target, work, carried, switches } = plan;
  if (!switches)
    return { handling: (await askToLeaveCarried(carried, status)) ? 'stash' : 'bring' };
  const files = filesOf(work).map(shownPath);
  info(`Uncommitted changes on '${headLabel(status)}': ${someOf(files) || 'a submodule'}`);
  if (carried.length > 0) {
    info(`From ${nameOwners(carried)}: ${someOf(carriedPaths(carried).map(shownPath))}`);
  }
  const owner = carried.length > 0 ? 'the branch that each came from' : 'this branch';
  if (isTipDue(repo, 'stash-always'))
    info('To stash without being asked: git config gitsw.stash always');
  const stash = { value: 'stash', title: `Stash them for ${owner}` } as const;
  const bring = { value: 'merge', title: `Bring them to '${target.name}'` } as const;
  // A new branch is usually made for the changes at hand.
  const isNewBranch = target.creation && !target.creation.track && !target.creation.request;
  const answer = await choose<Handling | 'choose' | 'abort'>('What should happen to them?', [
    ...(isNewBranch ? [bring, stash] : [stash, bring]),
    { value: 'discard', title: 'Discard them' },
    { value: 'choose', title: 'Choose files…' },
    { value: 'abort', title: 'Abort' },
  ]);
  if (answer === 'abort') throw new Aborted();
  if (answer === 'choose') return { handling: 'merge', chosen: await askWhichFiles(repo, plan) };
  if (answer === 'discard')
    await requireYes(`Discard the changes to ${counted(files.length, 'file')}?`);
  return { handling: answer };
}

async function askAboutConflicts(plan: Plan): Promise<Partial<SwitchRequest>> {
  warning(describeConflicts(plan));
  const answer = await choose('Bring them anyway?', [
    { value: 'stash', title: 'Stash them for this branch instead' },
    { value: 'bring', title: 'Bring them, with conflict markers' },
    { value: 'abort', title: 'Abort' },
  ]);
  if (answer === 'abort') throw new Aborted();
  return answer === 'stash' ? { handling: 'stash' } : { acceptsConflicts: true };
}
