import fs from 'node:fs';
import { type Repo, worktreeData } from '../git/repo.ts';

// Asking whether there is a journal needs none of its schemas, which keeps those out of the small bundles.

export function journalFile(repo: Repo): string {
  return worktreeData(repo, 'journal.json');
}

export function hasJournal(repo: Repo): boolean {
  return fs.existsSync(journalFile(repo));
}
