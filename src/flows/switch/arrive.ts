import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { logMove, readJournal, restoredSoFar } from '../../state/journal.ts';
import { type Move, stashLeftBy } from '../../state/log/action.ts';
import { Interrupted, isCancellation } from '../../system/errors.ts';
import type { Followed } from '../kept/kind.ts';
import { followMove, forEachKind } from '../kept/kinds.ts';
import { reverseChanges } from '../undo/reverse.ts';
import type { WaitingOptions } from '../work/restore-waiting.ts';
import { SwitchCalledOff } from '../work/restoring.ts';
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
  // Whatever was restored before an error stays restored.
  const stoppedBy = await forEachKind((kind) => kind.restore?.(repo, move, options)).then(
    () => undefined,
    (error: unknown) => error,
  );

  const isCancelled = options.cancelGoesBack === true && isCancellation(stoppedBy);
  if (stoppedBy instanceof SwitchCalledOff || isCancelled) {
    await reverseChanges(repo);
    await stampVisit(repo, null, move.left);
    return { outcome: 'went back', cause: stoppedBy };
  }

  await stampVisit(repo, move.left, move.reached);
  const restored = restoredSoFar(repo);
  const canGoOn = !(stoppedBy instanceof Interrupted) && !readJournal(repo).rewrite;
  const followed = canGoOn ? await followMove(repo, move, { putAway, restored }) : 'failed';
  if (stoppedBy !== undefined) return { outcome: 'stopped', cause: stoppedBy };
  return { outcome: 'arrived', restored, followed };
}
