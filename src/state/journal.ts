import * as v from 'valibot';
import type { RepoPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { type Head, plainHead } from '../git/work-tree/status.ts';
import { remove } from '../system/files.ts';
import { readStored, storedFormat, type StoredValue, writeStored } from '../system/stored-file.ts';
import { FILE_OWNER } from './file-owner.ts';
import { journalFile } from './journal-file.ts';
import {
  ACTION,
  type Action,
  CHANGE,
  type Change,
  changesOf,
  MOVE,
  type Move,
  pathsOf,
} from './log/action.ts';
import { saveEntry } from './log/log.ts';
import { upgradeJournal } from './log/upgrade.ts';
import { newRecoveryId } from './ownership.ts';
import { STASH } from './shapes.ts';

// The journal is the action that is not finished. It is written ahead of each step, so that the
// next command can finish or reverse what a killed one left. Only the lock's holder writes it.

const LEFTOVER = v.optional(STASH);

/** What becomes of a stash once the files have been rewritten, or if they could not be. */
const PURPOSE = v.variant('kind', [
  v.object({ kind: v.picklist(['stash', 'discard']), stash: STASH }),
  // A leftover holds what did not fit, and takes the stash's place on the list.
  v.object({
    kind: v.literal('restore'),
    stash: STASH,
    keep: v.boolean(),
    markApplied: v.boolean(),
    leftover: LEFTOVER,
  }),
  v.object({
    kind: v.literal('undo restore'),
    stash: STASH,
    wasKept: v.boolean(),
    leftover: LEFTOVER,
  }),
  // With an owner the files are per-branch ones, and are that owner's afterwards.
  v.object({ kind: v.literal('copy'), owner: v.optional(FILE_OWNER) }),
]);

const FORMAT = storedFormat({
  version: 2,
  upgrade: upgradeJournal,
  schema: v.object({
    /** The changes so far. With a number, the action is an entry of the log that is being undone. */
    action: v.optional(v.object({ ...ACTION.entries, number: v.optional(v.number()) })),
    /** The move that is under way, or is being reversed. */
    move: v.optional(MOVE),
    /** How many of the action's changes stand, even if that move is called off. */
    settled: v.optional(v.number()),
    /** The changes past the settled ones are being reversed, the last first. */
    isReversing: v.optional(v.boolean()),
    /** Files are being rewritten. Once that is done, `change` joins the action. */
    rewrite: v.optional(
      v.intersect([PURPOSE, v.object({ done: v.boolean(), change: v.optional(CHANGE) })]),
    ),
    /** One installed tree is going to its shelf, and another is coming from one. */
    trees: v.optional(v.object({ outgoing: v.string(), incoming: v.string(), isOut: v.boolean() })),
  }),
});

export type Purpose = v.InferOutput<typeof PURPOSE>;
export type Journal = StoredValue<typeof FORMAT>;

/** The journal of the worktree whose lock this process holds, so that it is read only once. */
let held: { file: string; journal: Journal } | undefined;

/** The caller has the worktree's lock for as long as `work` runs. */
export async function withJournal<T>(repo: Repo, work: () => Promise<T>): Promise<T> {
  held = { file: journalFile(repo), journal: readJournal(repo) };
  try {
    return await work();
  } finally {
    held = undefined;
  }
}

export function readJournal(repo: Repo): Journal {
  if (held?.file === journalFile(repo)) return held.journal;
  return readStored(journalFile(repo), FORMAT) ?? {};
}

export function amendJournal(repo: Repo, fields: Journal): void {
  const journal = { ...readJournal(repo), ...fields };
  const { action, move, rewrite, trees } = journal;
  const hasChanges = action !== undefined && (action.changes.length > 0 || action.number);
  if (hasChanges || move || rewrite || trees) writeStored(journalFile(repo), FORMAT, journal);
  else remove(journalFile(repo));
  if (held) held.journal = journal;
}

/** From here until the lock is released, every change is part of one entry of the log. */
export function startAction(repo: Repo, command: string, at?: Head): void {
  amendJournal(repo, { action: newAction(command, at) });
}

export function newAction(command: string, at?: Head, changes: Change[] = []): Action {
  return { id: newRecoveryId(), command, time: Date.now(), at: at && plainHead(at), changes };
}

export function changesSoFar(repo: Repo): Change[] {
  return readJournal(repo).action?.changes ?? [];
}

/** Replaces the action's changes, in one write with any other `fields`. */
export function setChanges(repo: Repo, changes: Change[], fields: Journal = {}): void {
  const { action } = readJournal(repo);
  amendJournal(repo, { ...fields, action: action && { ...action, changes } });
}

/** A change may be logged ahead of being made, since reversing one that was never made does nothing. */
export function logChanges(repo: Repo, ...changes: Change[]): void {
  if (changes.length > 0) setChanges(repo, [...changesSoFar(repo), ...changes]);
}

/** Announces a move. The changes so far stand whatever becomes of it, and `ahead` go with it. */
export function startMove(repo: Repo, move: Move, ahead: Change[] = []): void {
  const earlier = changesSoFar(repo);
  setChanges(repo, [...earlier, ...ahead], { move, settled: earlier.length });
}

/** HEAD has moved. Recovery may come to this point a second time. */
export function logMove(repo: Repo, move: Move): void {
  const changes = changesSoFar(repo);
  const isLogged = changes.slice(readJournal(repo).settled).some(({ type }) => type === 'move');
  if (!isLogged) setChanges(repo, [...changes, move], { move });
}

/** The files that stashes have brought back since the last move began. */
export function restoredSoFar(repo: Repo): RepoPath[] {
  const changes = changesSoFar(repo).slice(readJournal(repo).settled);
  return changesOf({ changes }, 'files').flatMap((change) =>
    change.restored ? pathsOf(change) : [],
  );
}

/** Moves the action from the journal to the log. */
export function finishAction(repo: Repo): void {
  const { action, rewrite } = readJournal(repo);
  // A rewrite that could not even be rolled back is left, with its action, to the next command.
  if (rewrite) return;
  // On a branch with no commit and no name there is nowhere to go back to.
  const hasOrigin = action?.at?.branch !== null || action.at.commit !== null;
  // An entry's time is that of its end, by when any branch that it made exists.
  const time = action?.number === undefined ? Date.now() : action.time;
  if (action && hasOrigin) saveEntry(repo, { ...action, time });
  amendJournal(repo, {
    action: undefined,
    move: undefined,
    settled: undefined,
    isReversing: undefined,
  });
}
