// What a dry run says about uncommitted work.
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { headLabel } from '../../git/work-tree/status.ts';
import { divideWork, nameOwners } from '../../stash/work/carried.ts';
import { filesOf, type Work } from '../../stash/work/selection.ts';
import { canAsk } from '../../ui/terminal.ts';
import { counted, someOf } from '../../ui/text.ts';
import type { KeptKind } from '../kept/kind.ts';
import type { ArrivalPlan, Plan } from '../switch/plan/plan.ts';
import { listWaiting, stashedByHandHere } from './restore-waiting.ts';

const ASKS_FIRST = ' (on a terminal, ask first)';

export const WORK_FORECAST: KeptKind['describe'] = {
  leaving: (_repo, { plan }) => describeHandling(plan),
  arriving: async (repo, { plan, arrival }) => [
    describeMerge(plan),
    describeRestore(arrival, await countRestored(repo, plan)),
  ],
};

function describeHandling({
  status,
  work,
  carried,
  handling,
  asksFirst,
  switches,
}: Plan): string[] {
  const count = (part: Work): string => counted(filesOf(part).length, 'changed file');
  if (!switches && asksFirst)
    return [`Ask, on a terminal, whether to leave ${count(work)} on ${nameOwners(carried)}`];
  if (handling === 'bring') return [`Bring ${count(work)} along`];
  if (handling !== 'stash' && handling !== 'discard') return [];

  const verb = handling === 'stash' ? 'Stash' : 'Discard';
  return divideWork(work, carried, status.branch).map(
    (share) =>
      `${verb} ${count(share.work)} on '${share.branch ?? headLabel(status)}'${asksFirst ? ASKS_FIRST : ''}`,
  );
}

function describeMerge({ handling, work, conflicts, switches }: Plan): string | undefined {
  if (handling !== 'merge' || !switches) return undefined;
  const merge = `Merge in ${counted(filesOf(work).length, 'changed file')}`;
  if (conflicts.length === 0) return merge;
  return `${merge}, with conflicts in ${someOf(conflicts.map(shownPath))}${ASKS_FIRST}`;
}

/** Carried changes that are stashed for the target branch are restored there, so they count too. */
async function countRestored(repo: Repo, plan: Plan): Promise<number> {
  const { status, target, work, carried, handling, switches, asksFirst } = plan;
  const waiting = await listWaiting(repo, target.branch);
  if (!switches) {
    const byHand = stashedByHandHere(repo);
    return asksFirst && !canAsk() ? 0 : waiting.filter(({ id }) => !byHand.has(id)).length;
  }
  const shares = handling === 'stash' ? divideWork(work, carried, status.branch) : [];
  return (
    waiting.length + shares.filter(({ base, branch }) => base && branch === target.branch).length
  );
}

function describeRestore({ restore }: ArrivalPlan, waiting: number): string | undefined {
  if (waiting === 0 || restore === 'never') return undefined;
  const stashes = counted(waiting, 'stash', 'stashes');
  return restore === 'ask'
    ? `Ask, on a terminal, whether to restore ${stashes}`
    : `Restore ${stashes}`;
}
