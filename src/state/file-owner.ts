import * as v from 'valibot';
import type { RepoPath } from '../git/paths.ts';
import { type Repo, worktreeData } from '../git/repo.ts';
import { readStored, storedFormat, writeStored } from '../system/stored-file.ts';
import { REPO_PATH, WORK_ENTRY } from './shapes.ts';

// Whose per-branch files are on the disk. HEAD cannot tell, since a script may have moved it.

/** Each blob that holds a part of a large file, with its size. The blobs are too many to validate one by one. */
export const PIECES = v.custom<[string, number][]>(Array.isArray);

const PLACED_FILE = v.object({
  file: REPO_PATH,
  work: v.object({ ...WORK_ENTRY.entries, pieces: v.optional(PIECES) }),
  /** While the file has this stamp, it need not be read. */
  stamp: v.optional(v.string()),
});

/** A file that a program has open, and the set that the file belongs to. A database stands for its logs too. */
const OPEN_FILE = v.object({ set: v.string(), file: REPO_PATH });

export const FILE_OWNER = v.object({
  /** The id of a branch's set of files, which outlasts a rename. */
  set: v.string(),
  /** The paths that are per-branch files even on a branch that does not ignore them. */
  files: v.array(REPO_PATH),
  /** The files as gitsw last put them in place or stored them. A file that differs from its entry has been edited. */
  placed: v.optional(v.array(PLACED_FILE)),
  /** What 0.2.0 wrote in place of `placed`: the id of the version that it put in place. */
  of: v.optional(v.string()),
  /** HEAD has left the owner's branch, so a file that goes missing is not that branch's deletion. */
  away: v.optional(v.boolean()),
  /** Files of other sets, which had to stay because a program had them open. */
  held: v.optional(v.array(OPEN_FILE)),
  /** Files of another set, which were edited before an interrupted switch was rolled back. */
  strays: v.optional(v.object({ set: v.string(), files: v.array(REPO_PATH) })),
});

export type FileOwner = v.InferOutput<typeof FILE_OWNER>;
export type OpenFile = v.InferOutput<typeof OPEN_FILE>;

const FORMAT = storedFormat({ version: 2, schema: FILE_OWNER });

export function readFileOwner(repo: Repo): FileOwner | undefined {
  return readStored(fileOwnerFile(repo), FORMAT);
}

export function writeFileOwner(repo: Repo, owner: FileOwner): void {
  writeStored(fileOwnerFile(repo), FORMAT, owner);
}

/** Records how a change of owner has ended. `leftAlone` are the files that a rollback could not take back. */
export function settleFileOwner(
  repo: Repo,
  { owner, done }: { owner?: FileOwner; done: boolean },
  leftAlone: RepoPath[],
): void {
  if (!owner) return;
  if (done) return writeFileOwner(repo, owner);
  const earlier = readFileOwner(repo);
  if (!earlier || leftAlone.length === 0) return;
  writeFileOwner(repo, { ...earlier, strays: { set: owner.set, files: leftAlone } });
}

export function fileOwnerFile(repo: Repo): string {
  return worktreeData(repo, 'file-owner.json');
}
