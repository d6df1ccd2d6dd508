import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { restoredPaths } from '../../stash/restore.ts';
import { logMove, readJournal } from '../../state/journal.ts';
import { type Move, stashLeftBy } from '../../state/log/action.ts';
import { Interrupted, isCancellation } from '../../system/errors.ts';
import type { Followed } from '../kept/kind.ts';
import { followMove, forEachKind } from '../kept/kinds.ts';
import { SwitchCalledOff } from '../work/restoring.ts';
import { reverseChanges } from '../undo/reverse.ts';
import type { RestoredWork, WaitingOptions } from '../work/restore-waiting.ts';
import { stampVisit } from './visit.ts';

export interface ArrivalOptions extends WaitingOptions {
  /** Whether Esc and Ctrl-C take the switch back, as the answer Abort does. */
  cancelGoesBack?: boolean;
}

export type Arrival =
  | { outcome: 'arrived'; restored: RepoPath[]; followed: Followed }
  /** The user is on the new branch, but not all of its work is back. */
  | { outcome: 'stopped'; cause: unknown }
  /** The user is where they came from, as things were. */
  | { outcome: 'went back'; cause: unknown };

/** All that follows once HEAD has moved: for `git sw`, for plain git and for a recovered switch. */
export async function arrive(repo: Repo, move: Move, options: ArrivalOptions): Promise<Arrival> {
  logMove(repo, move);
  const putAway = stashLeftBy(readJournal(repo).action, move);
  const { restorations, stoppedBy } = await restoreKeptThings(repo, move, options);

  const isCancelled = options.cancelGoesBack === true && isCancellation(stoppedBy);
  if (stoppedBy instanceof SwitchCalledOff || isCancelled) {
    await reverseChanges(repo);
    await stampVisit(repo, null, move.left);
    return { outcome: 'went back', cause: stoppedBy };
  }

  await stampVisit(repo, move.left, move.reached);
  const restored = restoredPaths(restorations);
  const canGoOn = !(stoppedBy instanceof Interrupted) && !readJournal(repo).rewrite;
  const followed = canGoOn ? await followMove(repo, move, { putAway, restored }) : 'failed';
  if (stoppedBy !== undefined) return { outcome: 'stopped', cause: stoppedBy };
  return { outcome: 'arrived', restored, followed };
}

async function restoreKeptThings(
  repo: Repo,
  move: Move,
  options: WaitingOptions,
): Promise<RestoredWork> {
  try {
    const outcomes = await forEachKind((kind) => kind.restore?.(repo, move, options));
    const stoppedBy = outcomes.find((outcome) => outcome.stoppedBy !== undefined)?.stoppedBy;
    return { restorations: outcomes.flatMap(({ restorations }) => restorations), stoppedBy };
  } catch (error) {
    return { restorations: [], stoppedBy: error };
  }
}
