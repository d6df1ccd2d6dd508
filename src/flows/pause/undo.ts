import { requireNoOperation } from '../../git/operations/operations.ts';
import { isSameState, readOperationState } from '../../git/operations/state.ts';
import { reviveCommits } from '../../stash/pause/git-state.ts';
import { loadOperation } from '../../stash/pause/saved-operation.ts';
import { branchNameOf, isPause } from '../../state/ownership.ts';
import type { KeptKind } from '../kept/kind.ts';
import { Lapsed } from '../undo/change-type.ts';
import { wasDiscarded } from '../work/restoring.ts';
import { findMovedBranch, requireFreeToResume } from './resuming.ts';

export const PAUSE_UNDO: KeptKind['undo'] = {
  covers: isPause,

  describeBringingBack: (pause) => `resume its ${pause.operation}`,

  describePuttingBack: (pause) => `pause the ${pause.operation} of '${branchNameOf(pause)}' again`,

  async requireRestorable(repo, pause, _action, { stashes }) {
    const isDiscarded = await wasDiscarded(repo, pause);
    const isKept = isDiscarded || stashes.some(({ id }) => id === pause.id);
    if (!isKept) throw new Lapsed(`the ${pause.operation} is no longer paused`);
    if (isDiscarded) await requireNoOperation(repo);
    const saved = await loadOperation(repo, pause);
    // An abort may have moved the branch itself, and the same undo moves it back.
    const moved = isDiscarded ? undefined : await findMovedBranch(repo, saved);
    if (moved)
      throw new Lapsed(`'${moved.branch}' has moved since its ${pause.operation} was paused`);
    await requireFreeToResume(repo, saved);
    await reviveCommits(repo, pause, saved);
  },

  // A resumed operation can be paused again only as long as it stands where it was resumed.
  async requireAsRestored(repo, pause) {
    const { state } = await loadOperation(repo, pause);
    if (!isSameState(await readOperationState(repo), state))
      throw new Lapsed(`the ${pause.operation} has gone on since`);
  },
};
