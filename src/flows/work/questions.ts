// The questions about uncommitted work that come before a switch.
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { headLabel } from '../../git/work-tree/status.ts';
import { carriedPaths, nameOwners } from '../../stash/work/carried.ts';
import { filesOf } from '../../stash/work/selection.ts';
import { isTipDue } from '../../state/tips.ts';
import { Aborted } from '../../system/errors.ts';
import { info, warning } from '../../ui/output.ts';
import { choose, requireYes } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { counted, someOf } from '../../ui/text.ts';
import type { Answers, Handling, Plan, SwitchRequest } from '../switch/plan/plan.ts';
import { askToLeaveCarried } from './carried.ts';
import { askWhichFiles } from './choose-files.ts';
import { describeConflicts } from './plan.ts';

export async function askAboutWork(
  repo: Repo,
  plan: Plan,
  request: SwitchRequest,
): Promise<Answers | undefined> {
  if (plan.handling === 'pause' || !canAsk()) return undefined;
  if (plan.asksFirst) return askAboutChanges(repo, plan);
  const hasOpenConflicts = plan.conflicts.length > 0 && !request.confirmsConflicts;
  return hasOpenConflicts ? askAboutConflicts(plan) : undefined;
}

async function askAboutChanges(repo: Repo, plan: Plan): Promise<Answers> {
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

async function askAboutConflicts(plan: Plan): Promise<Answers> {
  warning(describeConflicts(plan));
  const answer = await choose('Bring them anyway?', [
    { value: 'stash', title: 'Stash them for this branch instead' },
    { value: 'bring', title: 'Bring them, with conflict markers' },
    { value: 'abort', title: 'Abort' },
  ]);
  if (answer === 'abort') throw new Aborted();
  if (answer === 'stash') return { handling: 'stash' };
  return { acceptsConflicts: true, confirmsConflicts: true };
}
