import type { StoredFormat } from '../system/stored-file.ts';
import type { Journal, Purpose } from './journal.ts';
import {
  type StoredHead,
  type StoredStash,
  loadHead,
  loadStash,
  storeHead,
  storeStash,
} from './stored-shapes.ts';

type StoredPurpose =
  | { kind: 'stash' | 'discard'; stash: StoredStash }
  | { kind: 'restore'; stash: StoredStash; keep: boolean; hold: boolean }
  | { kind: 'unrestore'; stash: StoredStash; wasKept: boolean }
  | { kind: 'copy' };

interface StoredJournal {
  rewrite?: StoredPurpose & { done: boolean };
  move?: { from: StoredHead; to: string | null; putAway?: StoredStash };
}

export const JOURNAL_FORMAT: StoredFormat<Journal, StoredJournal> = {
  version: 1,
  store: ({ rewrite, move }) => ({
    rewrite: rewrite && { ...storePurpose(rewrite), done: rewrite.done },
    move: move && {
      from: storeHead(move.from),
      to: move.to,
      putAway: move.putAway && storeStash(move.putAway),
    },
  }),
  load: ({ rewrite, move }) => ({
    rewrite: rewrite && { ...loadPurpose(rewrite), done: rewrite.done },
    move: move && {
      from: loadHead(move.from),
      to: move.to,
      putAway: move.putAway && loadStash(move.putAway),
    },
  }),
};

function storePurpose(purpose: Purpose): StoredPurpose {
  if (purpose.kind === 'copy') return { kind: 'copy' };
  const stash = storeStash(purpose.stash);
  switch (purpose.kind) {
    case 'restore':
      return { kind: 'restore', stash, keep: purpose.keep, hold: purpose.hold };
    case 'unrestore':
      return { kind: 'unrestore', stash, wasKept: purpose.wasKept };
    default:
      return { kind: purpose.kind, stash };
  }
}

function loadPurpose(stored: StoredPurpose): Purpose {
  if (stored.kind === 'copy') return { kind: 'copy' };
  const stash = loadStash(stored.stash);
  switch (stored.kind) {
    case 'restore':
      return { kind: 'restore', stash, keep: stored.keep, hold: stored.hold };
    case 'unrestore':
      return { kind: 'unrestore', stash, wasKept: stored.wasKept };
    default:
      return { kind: stored.kind, stash };
  }
}
