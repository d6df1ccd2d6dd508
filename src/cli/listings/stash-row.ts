// What the listings show of a stored stash. Only this file tells a pause from other work.
import type { Summary } from '../../stash/store/summaries.ts';
import { DETACHED, isPause, type Stash } from '../../state/ownership.ts';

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
  const { id, oid: commit, branch, madeOn, note, time } = stash;
  return { id, commit, branch: branch ?? madeOn, state, note, time, ...summary };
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

/** Without the stashes that belong to no branch. */
export function stashesByBranch(stashes: Stash[]): Map<string, Stash[]> {
  const byBranch = new Map<string, Stash[]>();
  for (const stash of stashes) {
    const { branch } = stash;
    if (branch !== null) byBranch.set(branch, [...(byBranch.get(branch) ?? []), stash]);
  }
  return byBranch;
}
