import type { Repo } from '../../git/repo.ts';
import { type HeadAtCommit, isAtCommit } from '../../git/status.ts';
import { planRestore } from '../../stash/restore-plan.ts';
import { type Restoration, restoreStash } from '../../stash/restore.ts';
import type { Departure } from '../../state/journal.ts';
import type { Stash } from '../../state/ownership.ts';
import { done, warning } from '../../ui/output.ts';
import { SwitchCalledOff, explainKept } from '../restoring.ts';
import { type RestoredWork, type WaitingOptions, restoreWaiting } from './restore-waiting.ts';

/** First the work that the switch has brought, and then what waits on the branch. */
export async function restoreOnArrival(
  repo: Repo,
  departure: Departure,
  options: WaitingOptions,
): Promise<RestoredWork> {
  const { to, brings, putAway } = departure;
  if (!brings || !putAway || !isAtCommit(to)) return restoreWaiting(repo, to, options);

  let brought: Restoration;
  try {
    brought = await mergeBrought(repo, to, putAway);
  } catch (error) {
    return { restorations: [], stoppedBy: error };
  }
  const waiting = await restoreWaiting(
    repo,
    to,
    brought.kept ? { ...options, restore: 'never' } : options,
  );
  return { ...waiting, restorations: [brought, ...waiting.restorations] };
}

/** Any conflict was predicted, and accepted, before the switch. */
async function mergeBrought(repo: Repo, head: HeadAtCommit, stash: Stash): Promise<Restoration> {
  const plan = await planRestore(repo, head.commit, stash);
  if (plan.blocked !== undefined) {
    warning(`The changes cannot be brought: ${plan.blocked}.`);
    throw new SwitchCalledOff();
  }
  // As the stash's own branch, so that one that is kept is not restored there a second time.
  const restoration = await restoreStash(repo, stash.branch, plan);
  explainKept(plan);
  if (!restoration.kept) done('Brought the changes along.');
  return restoration;
}
