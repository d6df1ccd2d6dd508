import fs from 'node:fs';
import { type Repo, worktreeData } from '../git/repo.ts';
import type { Head } from '../git/status.ts';
import { remove } from '../system/files.ts';
import { readStored, writeStored } from '../system/stored-file.ts';
import { JOURNAL_FORMAT } from './journal-format.ts';
import type { Stash } from './ownership.ts';

/** What becomes of a stash once the files have been rewritten, or if they could not be. */
export type Purpose =
  | { kind: 'stash' | 'discard'; stash: Stash }
  | { kind: 'restore'; stash: Stash; keep: boolean; hold: boolean }
  | { kind: 'unrestore'; stash: Stash; wasKept: boolean }
  | { kind: 'copy' };

/** The work under way in a worktree, written ahead of it so that the next command can finish it or roll it back. */
export interface Journal {
  rewrite?: Purpose & { done: boolean };
  /** A switch, or a pull with `to` the same as `from`. */
  move?: { from: Head; to: string | null; putAway?: Stash };
}

export function hasJournal(repo: Repo): boolean {
  return fs.existsSync(journalFile(repo));
}

export function readJournal(repo: Repo): Journal {
  return (hasJournal(repo) && readStored(journalFile(repo), JOURNAL_FORMAT)) || {};
}

export function amendJournal(repo: Repo, fields: Journal): void {
  const journal = { ...readJournal(repo), ...fields };
  if (journal.rewrite || journal.move) writeStored(journalFile(repo), JOURNAL_FORMAT, journal);
  else remove(journalFile(repo));
}

function journalFile(repo: Repo): string {
  return worktreeData(repo, 'journal.json');
}
