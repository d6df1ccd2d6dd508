import * as v from 'valibot';
import type { RepoPath } from '../../git/paths.ts';
import { type Head, plainHead } from '../../git/work-tree/status.ts';
import { isObject } from '../../system/files.ts';
import { CARRIED_SET } from '../carried.ts';
import type { Stash } from '../ownership.ts';
import { FOLDERS, HEAD, PATH_STATE, REPO_PATH, STASH } from '../shapes.ts';
import type { BranchRecord } from '../state.ts';

// An action is one run of a command that changed something, as a list of typed changes.
// flows/undo/changes.ts says how each type is checked, reversed and described.

const SETTINGS = v.array(v.tuple([v.string(), v.string()]));

/** HEAD went to another branch or commit. */
export const MOVE = v.object({
  type: v.literal('move'),
  from: HEAD,
  to: HEAD,
  /** The branches at each end. In a rebase or a bisect HEAD is detached, yet on a branch's business. */
  left: v.nullable(v.string()),
  reached: v.nullable(v.string()),
  /** What git carried along. Any other change found on arrival is newer work. */
  came: v.picklist(['nothing', 'untracked', 'all']),
  /** The work that was put away travels to the new branch, and is merged in there. */
  brings: v.optional(v.boolean()),
  /** The pause that the move resumes. */
  resumes: v.optional(STASH),
  /** The flags that git needs to switch back. */
  gitFlags: v.optional(v.array(v.string())),
});

/** A branch was created (`before` is null) or pointed at another commit. */
const REF = v.object({
  type: v.literal('ref'),
  branch: v.string(),
  before: v.nullable(v.string()),
  after: v.nullable(v.string()),
});

/** A branch's upstream was set. `before` has its `remote`, `merge` and `rebase` as they were. */
const UPSTREAM = v.object({ type: v.literal('upstream'), branch: v.string(), before: SETTINGS });

const DELETED_BRANCH = v.object({
  branch: v.string(),
  commit: v.string(),
  config: SETTINGS,
  /** The branch's entry in git-switch.json. */
  record: v.optional(v.custom<BranchRecord>(isObject)),
  stashes: v.array(STASH),
});

const DELETION = v.object({ type: v.literal('deletion'), branches: v.array(DELETED_BRANCH) });

/** Whole files went from the work tree into a stash, a pause, or past work. */
const PUT_AWAY = v.object({ type: v.literal('put away'), stash: STASH });

/** Files and their index entries were rewritten. */
const FILES = v.object({
  type: v.literal('files'),
  /** Each path, with its state before and after. */
  paths: v.array(v.tuple([REPO_PATH, PATH_STATE, PATH_STATE])),
  folders: FOLDERS,
  /** The stash that the new contents came from, and whether it stayed on the list. */
  restored: v.optional(v.object({ stash: STASH, kept: v.boolean() })),
  /** The stash that took a part of the old contents. */
  stashed: v.optional(STASH),
  /** The ids of the past work that holds the old contents. */
  keptIn: v.optional(v.array(v.string())),
});

/** A branch got other per-branch files. They are private, so the log only names their version in the store. */
const BRANCH_FILES = v.object({
  type: v.literal('per-branch files'),
  /** The id of the version that the branch had before. */
  version: v.string(),
  /** Each file, with the blob that it was left with. */
  files: v.array(v.tuple([REPO_PATH, v.nullable(v.string())])),
});

/** A stash was put on the list of waiting work, or taken off it. */
const LISTING = v.object({
  type: v.literal('listing'),
  stash: STASH,
  isListed: v.boolean(),
  /** How many entries lay beneath a stash that git dropped. */
  depth: v.optional(v.number()),
});

/** A stash was given to another branch. `stash.branch` is the one that had it. */
const HANDOVER = v.object({ type: v.literal('handover'), stash: STASH });

/** Carried changes were filed or adopted. `sets` says whose they were. */
const CARRIED = v.object({ type: v.literal('carried'), sets: v.array(CARRIED_SET) });

export const CHANGE = v.variant('type', [
  MOVE,
  REF,
  UPSTREAM,
  DELETION,
  PUT_AWAY,
  FILES,
  BRANCH_FILES,
  LISTING,
  HANDOVER,
  CARRIED,
]);

export const ACTION = v.object({
  id: v.optional(v.string()),
  /** Such as "switch" or "stash pop". */
  command: v.string(),
  time: v.number(),
  /** Where HEAD was at the start. */
  at: v.optional(HEAD),
  changes: v.array(CHANGE),
  /** Why `undo` found that it can no longer take the action back. */
  lapsed: v.optional(v.string()),
});

export type Action = v.InferOutput<typeof ACTION>;
export type Change = v.InferOutput<typeof CHANGE>;
export type ChangeOf<Type extends Change['type']> = Extract<Change, { type: Type }>;
export type Move = ChangeOf<'move'>;
export type DeletedBranch = v.InferOutput<typeof DELETED_BRANCH>;

export function changesOf<Type extends Change['type']>(
  action: Pick<Action, 'changes'> | undefined,
  type: Type,
): ChangeOf<Type>[] {
  return (action?.changes ?? []).filter((change): change is ChangeOf<Type> => change.type === type);
}

export function pathsOf({ paths }: ChangeOf<'files'>): RepoPath[] {
  return paths.map(([file]) => file);
}

/** The last stash that a switch made for the branch that it left, or else any that it made. */
export function stashLeftBy(action: Action | undefined, { left }: Move): Stash | undefined {
  const stashes = changesOf(action, 'put away').map(({ stash }) => stash);
  return stashes.findLast(({ branch }) => branch === left) ?? stashes[0];
}

/** A move in which git carries everything along. */
export function plainMove(from: Head, to: Head): Move {
  return {
    type: 'move',
    from: plainHead(from),
    to: plainHead(to),
    left: from.branch,
    reached: to.branch,
    came: 'all',
  };
}

/** Whether the move stays on one branch, and takes that branch to another commit. */
export function movesItsBranch({ from, to }: Move): boolean {
  return from.branch !== null && from.branch === to.branch && from.commit !== to.commit;
}

/** Whether HEAD is still, or again, where the move began. */
export function isAtOrigin(head: Head, move: Move): boolean {
  const goesByCommit = move.from.branch === null || movesItsBranch(move);
  return head.branch === move.from.branch && (!goesByCommit || head.commit === move.from.commit);
}
