// How things stood before a git command. The shell function starts one gitsw before the command and
// another after it, and hands the second the name of the ticket that the first wrote.
import path from 'node:path';
import * as v from 'valibot';
import { type Repo, worktreeData } from '../../git/repo.ts';
import { FOLDERS, HEAD, REPO_PATH, STASH } from '../../state/shapes.ts';
import { listFolder, remove, statOf, uniqueName } from '../../system/files.ts';
import {
  readStored,
  storedFormat,
  type StoredValue,
  writeStored,
} from '../../system/stored-file.ts';

/** What a command may destroy, as hooks/guard has judged it. */
export const RISK = v.picklist([
  // Changes to files, as `restore` does.
  'files',
  // Changes to files, and also commits or a merge or rebase under way, as `reset --hard` does.
  'commits',
  // The same, by aborting, quitting or skipping a step of an operation.
  'operation',
  // Untracked files and folders.
  'untracked',
  // Untracked and ignored files.
  'ignored',
  // Entries of the stash list.
  'stashes',
  // Another worktree.
  'worktree',
]);

const FORMAT = storedFormat({
  version: 1,
  schema: v.object({
    risk: RISK,
    /** Such as "git reset". */
    command: v.string(),
    time: v.number(),
    head: HEAD,
    checkpoint: v.optional(v.string()),
    /** Every file that had changes, whether or not the checkpoint has it. */
    dirty: v.optional(v.array(REPO_PATH), []),
    /** Untracked folders with nothing in them, which no checkpoint has. */
    emptyFolders: v.optional(FOLDERS, []),
    /** Nested repositories, or the worktree that is to be removed. */
    repositories: v.optional(v.array(v.string()), []),
    /** The operation that was under way, stored as a pause is. */
    pause: v.optional(STASH),
    /** With a pause: each branch and its commit, since the end of a rebase moves branches. */
    tips: v.optional(v.array(v.tuple([v.string(), v.string()])), []),
    /** The whole stash list, from the top. */
    stashes: v.optional(v.array(STASH), []),
  }),
});

export type Ticket = StoredValue<typeof FORMAT>;

/** A ticket this old is that of a command that was interrupted. */
const ABANDONED_MS = 86_400_000;

/** Returns the ticket's name. */
export function writeTicket(repo: Repo, ticket: Ticket): string {
  for (const name of listFolder(ticketFolder(repo))) {
    const file = path.join(ticketFolder(repo), name);
    if (Date.now() - (statOf(file)?.mtimeMs ?? Infinity) > ABANDONED_MS) remove(file);
  }
  const name = `${uniqueName()}.json`;
  writeStored(path.join(ticketFolder(repo), name), FORMAT, ticket);
  return name;
}

/** Reads a ticket, and removes it. */
export function redeemTicket(repo: Repo, name: string): Ticket | undefined {
  const file = path.join(ticketFolder(repo), path.basename(name));
  const ticket = readStored(file, FORMAT);
  if (ticket) remove(file);
  return ticket;
}

function ticketFolder(repo: Repo): string {
  return worktreeData(repo, 'tickets');
}
