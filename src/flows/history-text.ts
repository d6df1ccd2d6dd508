// Past actions in words, for `gitsw undo` and its list.
import { headLabel } from '../git/status.ts';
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

function describeWayBack({ from, to, putAway, restorations, created }: Move): string {
  const left = `'${headLabel(to)}'`;
  const steps = [
    `Go back from ${left} to '${headLabel(from)}'`,
    restorations.length > 0 && `stash the restored changes of ${left} again`,
    putAway && `restore the changes that you had on '${headLabel(from)}'`,
    created && restorations.length === 0 && `delete the new branch ${left} if it is unused`,
  ];
  return steps.filter(Boolean).join(', ');
}
