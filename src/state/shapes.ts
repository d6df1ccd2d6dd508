import * as v from 'valibot';
import type { RepoPath } from '../git/paths.ts';

// The schemas of what several stored files hold: paths, stashes and the state of a file.

export const REPO_PATH = v.custom<RepoPath>((value) => typeof value === 'string');

export const HEAD = v.object({
  branch: v.nullable(v.string()),
  commit: v.nullish(v.string(), null),
});

export const STASH = v.object({
  oid: v.string(),
  /** Names its record in the store. For a stash that the Rust gitsw made, it is the oid. */
  id: v.string(),
  /** The base, the index, and any untracked files. */
  parents: v.tupleWithRest([v.string(), v.string()], v.string()),
  time: v.number(),
  message: v.string(),
  /** The branch that it belongs to now. Null for an orphan, and for work left on a detached HEAD. */
  branch: v.nullable(v.string()),
  /** The branch that it was made on, or DETACHED. */
  madeOn: v.string(),
  note: v.string(),
  applied: v.optional(v.boolean(), false),
  /** For a pause, the operation that it holds, such as "rebase". */
  operation: v.optional(v.string()),
});

export const TREE_ENTRY = v.object({ mode: v.string(), oid: v.string() });

const FLAG = v.optional(v.literal(true));

export const INDEX_ENTRY = v.object({
  ...TREE_ENTRY.entries,
  intentToAdd: FLAG,
  assumeUnchanged: FLAG,
  skipWorktree: FLAG,
  stages: v.optional(v.record(v.string(), TREE_ENTRY)),
});

export const WORK_ENTRY = v.object({
  ...TREE_ENTRY.entries,
  raw: v.optional(v.string()),
  permissions: v.optional(v.number()),
  spelling: v.optional(REPO_PATH),
});

export const PATH_STATE = v.object({
  index: v.nullable(INDEX_ENTRY),
  work: v.nullable(WORK_ENTRY),
});

/** Each folder with its permissions. */
export const FOLDERS = v.array(v.tuple([REPO_PATH, v.number()]));
