// How stashes and positions of HEAD are spelled in the journal and in undo records.
import type { Head } from '../git/status.ts';
import type { Departure } from './journal.ts';
import type { Stash } from './ownership.ts';

export interface StoredHead {
  branch: string | null;
  commit: string | null;
}

export interface StoredStash {
  oid: string;
  id: string;
  parents: [string, string, ...string[]];
  time: number;
  message: string;
  branch: string | null;
  madeOn: string;
  note: string;
  held: boolean;
  operation?: string;
}

/** Where it leads is spelled differently in the journal and in an undo record. */
export interface StoredDeparture {
  id?: string;
  from: StoredHead;
  putAway?: StoredStash;
  /** A journal of 0.1.0 has neither of these. */
  came?: 'nothing' | 'untracked' | 'all';
  created?: boolean;
  reset?: { branch: string; before: string; after: string; tracking: [string, string][] };
  brings?: boolean;
  resumes?: StoredStash;
  gitFlags?: string[];
}

export function storeDeparture(departure: Omit<Departure, 'to'>): StoredDeparture {
  return {
    id: departure.id,
    from: storeHead(departure.from),
    putAway: departure.putAway && storeStash(departure.putAway),
    came: departure.came,
    created: departure.created,
    reset: departure.reset,
    brings: departure.brings,
    resumes: departure.resumes && storeStash(departure.resumes),
    gitFlags: departure.gitFlags,
  };
}

export function loadDeparture(stored: StoredDeparture): Omit<Departure, 'to'> {
  return {
    id: stored.id,
    from: loadHead(stored.from),
    putAway: stored.putAway && loadStash(stored.putAway),
    came: stored.came ?? (stored.putAway ? 'nothing' : 'all'),
    created: stored.created ?? false,
    reset: stored.reset,
    brings: stored.brings,
    resumes: stored.resumes && loadStash(stored.resumes),
    gitFlags: stored.gitFlags,
  };
}

export function storeHead(head: Head): StoredHead {
  return { branch: head.branch, commit: head.commit };
}

export function loadHead(stored: StoredHead): Head {
  return { branch: stored.branch, commit: stored.commit };
}

export function storeStash(stash: Stash): StoredStash {
  const { oid, id, parents, time, message, branch, madeOn, note } = stash;
  return {
    oid,
    id,
    parents,
    time,
    message,
    branch,
    madeOn,
    note,
    held: stash.applied,
    operation: stash.operation,
  };
}

export function loadStash(stored: StoredStash): Stash {
  const { oid, id, parents, time, message, branch, madeOn, note } = stored;
  return {
    oid,
    id,
    parents,
    time,
    message,
    branch,
    madeOn,
    note,
    applied: stored.held,
    operation: stored.operation,
  };
}
