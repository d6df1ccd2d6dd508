import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { restoredPaths } from '../../stash/restore.ts';
import { type Departure, branchLeft, branchReached, readJournal } from '../../state/journal.ts';
import { Interrupted, isCancellation } from '../../system/errors.ts';
import { followBranchOrWarn } from '../branch-files.ts';
import { type Move, rememberMove } from '../history.ts';
import { SwitchCalledOff } from '../restoring.ts';
import { stampVisit } from '../visit.ts';
import { undoSwitch } from './move.ts';
import { restoreOnArrival } from './restore-on-arrival.ts';
import type { WaitingOptions } from './restore-waiting.ts';

export interface ArrivalOptions extends WaitingOptions {
  /** Whether Esc and Ctrl-C take the switch back, as the answer Abort does. */
  cancelGoesBack?: boolean;
}

export type Arrival =
  | { outcome: 'arrived'; restored: RepoPath[]; hasOwnFiles: boolean }
  /** The user is on the new branch, but not all of its work is back. */
  | { outcome: 'stopped'; cause: unknown }
  /** The user is where they came from, as things were. */
  | { outcome: 'went back'; cause: unknown };

/** All that follows once HEAD has moved: for `git sw`, for plain git and for a recovered switch. */
export async function arrive(
  repo: Repo,
  departure: Departure,
  options: ArrivalOptions,
): Promise<Arrival> {
  const { to } = departure;
  const { restorations, stoppedBy } = await restoreOnArrival(repo, departure, options);
  const move: Move = { kind: 'switch', ...departure, restorations };

  const isCancelled = options.cancelGoesBack === true && isCancellation(stoppedBy);
  if (stoppedBy instanceof SwitchCalledOff || isCancelled) {
    await undoSwitch(repo, to, move);
    await stampVisit(repo, null, branchLeft(departure));
    return { outcome: 'went back', cause: stoppedBy };
  }

  rememberMove(repo, move);
  await stampVisit(repo, branchLeft(departure), branchReached(departure));
  const restored = restoredPaths(restorations);
  const canGoOn = !(stoppedBy instanceof Interrupted) && !readJournal(repo).rewrite;
  const hasOwnFiles =
    canGoOn &&
    (await followBranchOrWarn(repo, {
      from: { ...departure.from, branch: branchLeft(departure) },
      to: { ...to, branch: branchReached(departure) },
      putAway: departure.putAway,
      restored,
    }));
  if (stoppedBy !== undefined) return { outcome: 'stopped', cause: stoppedBy };
  return { outcome: 'arrived', restored, hasOwnFiles };
}
