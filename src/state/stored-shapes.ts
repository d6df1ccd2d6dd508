// How stashes and positions of HEAD are spelled in the journal and in undo records.
import type { Head } from '../git/status.ts';
import type { Stash } from './ownership.ts';

export interface StoredHead {
  branch: string | null;
  commit: string | null;
}

export interface StoredStash {
  oid: string;
  id: string;
  parents: string[];
  time: number;
  message: string;
  branch: string | null;
  madeOn: string;
  note: string;
  held: boolean;
}

export function storeHead(head: Head): StoredHead {
  return { branch: head.branch, commit: head.commit };
}

export function loadHead(stored: StoredHead): Head {
  return { branch: stored.branch, commit: stored.commit };
}

export function storeStash(stash: Stash): StoredStash {
  const { oid, id, parents, time, message, branch, madeOn, note } = stash;
  return { oid, id, parents, time, message, branch, madeOn, note, held: stash.held };
}

export function loadStash(stored: StoredStash): Stash {
  const { oid, id, parents, time, message, branch, madeOn, note } = stored;
  return { oid, id, parents, time, message, branch, madeOn, note, held: stored.held };
}
