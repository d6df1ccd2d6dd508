import path from 'node:path';
import { type Repo, worktreeData } from '../git/repo.ts';
import type { Head } from '../git/status.ts';
import { RECOVERY_MS } from '../stash/recoverable.ts';
import type { Receipt } from '../stash/restore.ts';
import type { Stash } from '../state/ownership.ts';
import type { BranchRecord } from '../state/state.ts';
import { listFolder, remove } from '../system/files.ts';
import { readStored, writeStored } from '../system/stored-file.ts';
import { ACTION_FORMAT } from './history-format.ts';

export interface Move {
  kind: 'switch';
  from: Head;
  to: Head;
  /** The work that was stashed or discarded on leaving. */
  putAway?: Stash;
  /** What was brought along. Any other change on the new branch is newer work. */
  came: 'nothing' | 'untracked' | 'all';
  receipts: Receipt[];
  created: boolean;
}

export interface Drop {
  kind: 'drop';
  stash: Stash;
}

export interface Deletion {
  kind: 'delete';
  branch: string;
  commit: string;
  config: [key: string, value: string][];
  record?: BranchRecord;
  stashes: Stash[];
}

/** What `gitsw undo` can take back. Each worktree has its own history. */
export type Action = Move | Drop | Deletion;

const MOST_KEPT = 20;

export function remember(repo: Repo, action: Action): void {
  const files = listActions(repo);
  const number = parseInt(path.basename(files.at(-1) ?? '0')) + 1;
  writeStored(worktreeData(repo, 'undo', `${number}.json`), ACTION_FORMAT, {
    action,
    time: Date.now(),
  });
  files.slice(0, 1 - MOST_KEPT).forEach(remove);
}

export function lastAction(repo: Repo): { action: Action; forget: () => void } | undefined {
  for (const file of listActions(repo).toReversed()) {
    const record = readStored(file, ACTION_FORMAT);
    if (!record) continue;
    if (Date.now() - record.time >= RECOVERY_MS) return undefined;
    return { action: record.action, forget: () => remove(file) };
  }
  return undefined;
}

function listActions(repo: Repo): string[] {
  const names = listFolder(worktreeData(repo, 'undo')).filter((name) => /^\d+\.json$/.test(name));
  return names
    .sort((a, b) => parseInt(a) - parseInt(b))
    .map((name) => worktreeData(repo, 'undo', name));
}
