// Past actions in words, for `gitsw undo` and its list.
import { headLabel } from '../git/status.ts';
import { branchLeft, branchReached } from '../state/journal.ts';
import { isPause } from '../state/ownership.ts';
import { counted, someOf } from '../ui/text.ts';
import type { Action, Deletion, Move } from './history.ts';

/** What undoing the action would do. */
export function describeUndo(action: Action): string {
  if (action.kind === 'switch') return describeWayBack(action);
  if (action.kind === 'drop')
    return `Bring back the dropped stash of '${action.stash.branch ?? action.stash.madeOn}'`;
  return `Bring back ${nameBranches(action)}${withStashes(action)}`;
}

export function nameBranches({ branches }: Deletion): string {
  const names = someOf(branches.map(({ branch }) => `'${branch}'`));
  return `${branches.length === 1 ? 'branch' : 'branches'} ${names}`;
}

export function withStashes({ branches }: Deletion): string {
  const count = branches.flatMap(({ stashes }) => stashes).length;
  return count > 0 ? `, with ${counted(count, 'stash', 'stashes')}` : '';
}

function describeWayBack(move: Move): string {
  const { from, to, putAway, restorations, created, reset, resumes } = move;
  const origin = `'${branchLeft(move) ?? headLabel(from)}'`;
  const left = `'${branchReached(move) ?? headLabel(to)}'`;
  const restored = restorations.filter(({ stash }) => stash.id !== putAway?.id && !isPause(stash));
  const steps = [
    origin === left ? `Stay on ${left}` : `Go back from ${left} to ${origin}`,
    resumes && `pause the ${resumes.operation} of ${left} again`,
    restored.length > 0 && `stash the restored changes of ${left} again`,
    reset && `put '${reset.branch}' back at ${reset.before.slice(0, 10)}`,
    putAway &&
      (isPause(putAway)
        ? `resume its ${putAway.operation}`
        : `restore the changes that you had on ${origin}`),
    created && restored.length === 0 && `delete the new branch ${left} if it is unused`,
  ];
  return steps.filter(Boolean).join(', ');
}
