import { type Config, requireConfig } from '../../config/config.ts';
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { headLabel } from '../../git/status.ts';
import { filesOf } from '../../stash/selection.ts';
import { Aborted } from '../../system/errors.ts';
import { info, warning } from '../../ui/output.ts';
import { choose, confirm } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { counted, someOf } from '../../ui/text.ts';
import {
  type Handling,
  type Plan,
  type SwitchRequest,
  planSwitch,
  requireFeasible,
} from './plan.ts';

/** Plans a switch, with the question about changes answered. */
export async function decide(
  repo: Repo,
  request: SwitchRequest,
): Promise<{ plan: Plan; config: Config }> {
  const config = await requireConfig(repo);
  let plan = await planSwitch(repo, config, request);
  if (plan.asksFirst && canAsk()) plan = await askAndPlanAgain(repo, config, request, plan);
  if (plan.handling === 'bring' && request.handling === 'bring') {
    warning('Skipping stash (--no-stash), uncommitted changes may prevent switch');
  }
  await requireFeasible(repo, plan);
  return { plan, config };
}

/** The question may stand open for a long time, so the first plan cannot be relied on. */
async function askAndPlanAgain(
  repo: Repo,
  config: Config,
  request: SwitchRequest,
  asked: Plan,
): Promise<Plan> {
  const handling = await askAboutChanges(asked);
  // For a branch that exists, the first plan has already warned that these are not used.
  const unused = asked.target.creation ? {} : { startPoint: undefined, track: undefined };
  const plan = await planSwitch(repo, config, { ...request, ...unused, handling });
  const known = new Set(filesOf(asked.work));
  const hasGrown = handling === 'discard' && filesOf(plan.work).some((file) => !known.has(file));
  if (plan.status.branch !== asked.status.branch || hasGrown) {
    throw new Aborted('The work tree changed while the question was open. Nothing was changed.');
  }
  return plan;
}

async function askAboutChanges({ status, target, work }: Plan): Promise<Handling> {
  const files = filesOf(work).map(shownPath);
  info(`Uncommitted changes on '${headLabel(status)}': ${someOf(files) || 'a submodule'}`);
  const answer = await choose<Handling | 'abort'>('What should happen to them?', [
    { value: 'stash', title: 'Stash them for this branch' },
    { value: 'bring', title: `Bring them to '${target.name}'` },
    { value: 'discard', title: 'Discard them' },
    { value: 'abort', title: 'Abort' },
  ]);
  if (
    answer === 'abort' ||
    (answer === 'discard' &&
      !(await confirm(`Discard the changes to ${counted(files.length, 'file')}?`, {
        byDefault: false,
      })))
  )
    throw new Aborted();
  return answer;
}
