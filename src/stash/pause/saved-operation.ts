// The part of a pause's record that is not files of the work tree: operation.json, git's own state
// files under git/, and rerere's under rr-cache/.
import fs from 'node:fs';
import * as v from 'valibot';
import { withBranchRenamed } from '../../git/operations/progress.ts';
import type { OperationState } from '../../git/operations/state.ts';
import type { SubmoduleHead } from '../../git/operations/submodules.ts';
import { type RepoPath, shownPath, toRepoPath } from '../../git/paths.ts';
import { findBranch } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import type { Stages } from '../../git/work-tree/index-entries.ts';
import type { HeadAtCommit } from '../../git/work-tree/status.ts';
import type { Stash } from '../../state/ownership.ts';
import { REPO_PATH, TREE_ENTRY } from '../../state/shapes.ts';
import { Failure } from '../../system/errors.ts';
import { parseStored, storedFormat, toStored } from '../../system/stored-file.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { mapPaths } from '../snapshot.ts';
import { hasRecord, recordRef, withRecordFiles } from '../store/records.ts';

export interface SavedOperation {
  /** The branch that the operation belongs to, and the commit at which the branch stood. */
  branch: string;
  tip: string;
  head: HeadAtCommit;
  state: OperationState;
  /** ORIG_HEAD, to which `git am --abort` goes back. */
  origHead?: string;
  resolved: Map<RepoPath, Stages>;
  rerere: Map<string, Buffer>;
  submodules: SubmoduleHead[];
  /** Every commit that going on, or giving up, may need. */
  commits: string[];
}

const FORMAT = storedFormat({
  version: 1,
  schema: v.object({
    branch: v.string(),
    tip: v.string(),
    head: v.object({ branch: v.nullable(v.string()), commit: v.string() }),
    refs: v.array(v.tuple([v.string(), v.string()])),
    origHead: v.optional(v.string()),
    resolved: v.array(v.tuple([REPO_PATH, v.record(v.string(), TREE_ENTRY)])),
    submodules: v.optional(
      v.array(v.object({ path: v.string(), commit: v.string(), branch: v.nullable(v.string()) })),
      [],
    ),
    commits: v.array(v.string()),
  }),
});
const DESCRIPTION = toRepoPath('operation.json');

/** A record has no field for the operation, so the note of a pause names it. */
export function noteForOperation(operation: string): string {
  return `paused ${operation}`;
}

export function operationInNote({ note }: Stash): string | undefined {
  return /^paused (.+)$/.exec(note)?.[1];
}

export function filesOfOperation(saved: SavedOperation): [RepoPath, Buffer][] {
  const { state, resolved } = saved;
  const stored = toStored(FORMAT, { ...saved, refs: [...state.refs], resolved: [...resolved] });
  const under = (folder: string, files: Map<string, Buffer>): [RepoPath, Buffer][] =>
    [...files].map(([name, content]) => [toRepoPath(`${folder}/${name}`), content]);
  return [
    [DESCRIPTION, Buffer.from(JSON.stringify(stored))],
    ...under('git', state.files),
    ...under('rr-cache', saved.rerere),
  ];
}

/** The operation as it applies to the pause's branch now, which may have been renamed. */
export async function loadOperation(repo: Repo, pause: Stash): Promise<SavedOperation> {
  const files = await readRecordFiles(repo, pause);
  const name = `The paused ${pause.operation} of '${pause.madeOn}'`;
  const stored = parseStored(files.get(DESCRIPTION)?.toString() ?? '', FORMAT, name);
  if (!stored)
    throw new Failure(
      `${name} is damaged.`,
      `To give it up: ${gitswCommand(`stash drop ${pause.id}`)}`,
    );
  const under = (folder: string): Map<string, Buffer> => {
    const inside = [...files].filter(([name]) => name.startsWith(folder));
    return new Map(
      inside.map(([name, content]) => [shownPath(name).slice(folder.length), content]),
    );
  };
  const branch = pause.branch ?? stored.branch;
  const { head, refs, resolved, ...unchanged } = stored;
  const state = { files: under('git/'), refs: new Map(refs) };
  return followBisectedBranch(repo, {
    ...unchanged,
    branch,
    head: head.branch === stored.branch ? { ...head, branch } : head,
    state: withBranchRenamed(state, stored.branch, branch),
    resolved: new Map(resolved),
    rerere: under('rr-cache/'),
  });
}

/** A bisect never moves its branch. It only goes back to it at the end, wherever that is by then. */
async function followBisectedBranch(repo: Repo, saved: SavedOperation): Promise<SavedOperation> {
  const { branch, head, state } = saved;
  const isRebasing = [...state.files.keys()].some((name) => name.startsWith('rebase-'));
  if (!state.files.has('BISECT_START') || isRebasing) return saved;
  const tip = (await findBranch(repo, branch))?.commit ?? saved.tip;
  // Until a bisect has a good and a bad commit, HEAD is still on the branch.
  const hasMovedUnderHead = head.branch === branch && head.commit !== tip;
  return { ...saved, tip, head: hasMovedUnderHead ? { ...head, branch: null } : head };
}

async function readRecordFiles(repo: Repo, pause: Stash): Promise<Map<RepoPath, Buffer>> {
  if (!hasRecord(repo, pause)) {
    throw new Failure(
      `The paused ${pause.operation} of '${pause.madeOn}' is missing from gitsw's store.`,
      `To keep all that is left of it: ${gitswCommand('doctor --fix')}`,
    );
  }
  const isWanted = (name: RepoPath): boolean =>
    name === DESCRIPTION || /^(git|rr-cache)\//.test(name);
  return withRecordFiles(repo, recordRef(pause.id), isWanted, (copies) =>
    mapPaths(copies, (copy) => fs.readFileSync(copy)),
  );
}
