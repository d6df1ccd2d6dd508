// What the listings show of a stored stash. Only this file tells a pause from other work.
import type { Summary } from '../../stash/store/summaries.ts';
import { branchNameOf, DETACHED, isPause, type Stash } from '../../state/ownership.ts';

export interface StashRow extends Summary {
  id: string;
  commit: string;
  branch: string;
  state: string;
  note: string;
  time: number;
}

export const NO_CHANGE: Summary = { files: [], added: 0, removed: 0 };

export function stashRow(stash: Stash, summary = NO_CHANGE, state = stateOf(stash)): StashRow {
  const { id, oid: commit, note, time } = stash;
  return { id, commit, branch: branchNameOf(stash), state, note, time, ...summary };
}

export function stateOf(stash: Stash): string {
  if (stash.branch === null) return stash.madeOn === DETACHED ? 'detached' : 'orphaned';
  if (stash.applied) return 'applied';
  return isPause(stash) ? 'paused' : 'waiting';
}

/** The note of a pause is gitsw's own, and only names the operation. */
export function usersNote(stash: Stash): string {
  return isPause(stash) ? '' : stash.note;
}

/** `count` leaves out the pauses, and `paused` names the operation of each. */
export function tallyWork(stashes: Stash[]): { count: number; paused: string[] } {
  const paused = stashes.filter(isPause).map(({ operation }) => operation);
  return { count: stashes.length - paused.length, paused };
}
