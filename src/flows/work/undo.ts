import { requireNoOperation } from '../../git/operations/operations.ts';
import { isAtCommit } from '../../git/work-tree/status.ts';
import { planRestore } from '../../stash/restore/plan.ts';
import { reviveStash } from '../../stash/store/revive.ts';
import { changesOf } from '../../state/log/action.ts';
import { branchNameOf } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import type { StashUndo } from '../kept/kind.ts';
import { NewerWork } from '../undo/change-type.ts';
import { requireWaiting } from '../undo/listing.ts';
import { blockedMessage, wasDiscarded } from './restoring.ts';

export const WORK_UNDO: StashUndo = {
  describeBringingBack: (stash) => `restore the changes that you had on '${branchNameOf(stash)}'`,

  describePuttingBack(stash, action) {
    const wasBrought = changesOf(action, 'put away').some((put) => put.stash.id === stash.id);
    return wasBrought ? undefined : `stash the restored changes of '${branchNameOf(stash)}' again`;
  },

  async requireRestorable(repo, stash, action, present) {
    // The rest of a switch is worth undoing even if its stash has gone, or will not fit.
    if (changesOf(action, 'move').length > 0 || !isAtCommit(present.status)) return;

    if (!(await wasDiscarded(repo, stash))) requireWaiting(stash, present);
    if (changesOf(action, 'files').length > 0) return;
    await requireNoOperation(repo);
    const plan = await planRestore(repo, present.status.commit, await reviveStash(repo, stash));
    const inTheWay = [...plan.conflicts, ...(plan.heldBack?.paths.keys() ?? [])];
    if (inTheWay.length > 0) throw new NewerWork(inTheWay);
    if (plan.blocked !== undefined) throw new Failure(blockedMessage(plan));
  },
};
