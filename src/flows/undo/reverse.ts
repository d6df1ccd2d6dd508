import type { Repo } from '../../git/repo.ts';
import { refreshIndex } from '../../git/work-tree/index-entries.ts';
import { readHead } from '../../git/work-tree/status.ts';
import { amendJournal, changesSoFar, readJournal, setChanges } from '../../state/journal.ts';
import { type Change, changesOf } from '../../state/log/action.ts';
import { followMove } from '../kept/kinds.ts';
import { restoreOwnStash } from '../work/restoring.ts';
import type { ReversalOptions } from './change-type.ts';
import { typeOf } from './changes.ts';
import { wayBack } from './move.ts';

/**
 * Reverses the unsettled changes in the journal, the last first. Undo, recovery and a switch that
 * is called off all go through here. Returns false if some work could not be brought back.
 */
export async function reverseChanges(repo: Repo, options: ReversalOptions = {}): Promise<boolean> {
  const { move, settled = 0, isReversing } = readJournal(repo);
  const changes = changesSoFar(repo);
  const mayHaveMoved = isReversing || changes.slice(settled).some(({ type }) => type === 'move');
  amendJournal(repo, { isReversing: true });

  let isWhole = true;
  for (const [position, change] of [...changes.entries()].slice(settled).reverse()) {
    try {
      if ((await typeOf(change).reverse(repo, change, options)) === false) isWhole = false;
    } catch (error) {
      if (change.type === 'move') await restoreAgain(repo, changes.slice(position));
      throw error;
    }
    setChanges(repo, changes.slice(0, position));
  }
  await refreshIndex(repo);

  if (move && mayHaveMoved) await followMove(repo, await wayBack(repo, move));
  amendJournal(repo, { move: undefined, isReversing: undefined });
  return isWhole;
}

/** HEAD would not go back, so the work that was stashed again for the journey returns to the files. */
async function restoreAgain(repo: Repo, changes: Change[]): Promise<void> {
  amendJournal(repo, { move: undefined, isReversing: undefined });
  const head = await readHead(repo);
  for (const { restored } of changesOf({ changes }, 'files')) {
    if (restored) await restoreOwnStash(repo, head, restored.stash, { unattended: true });
  }
}
