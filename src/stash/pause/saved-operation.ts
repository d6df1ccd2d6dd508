// The part of a pause's record that is not files of the work tree: operation.json, git's own state
// files under git/, and rerere's under rr-cache/.
import fs from 'node:fs';
import type { Stages } from '../../git/conflict-memory.ts';
import { withBranchRenamed } from '../../git/operation-progress.ts';
import type { OperationState } from '../../git/operation-state.ts';
import { type RepoPath, fromBytes, shownPath, toRepoPath } from '../../git/paths.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import type { HeadAtCommit } from '../../git/status.ts';
import { inStore } from '../../git/store.ts';
import { readTree } from '../../git/trees.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { parseJson } from '../../system/files.ts';
import { STASH_RECORDS, copyBlobs, hasRecord } from '../store/records.ts';
import { Erased } from '../store/revive.ts';
import type { StoredTreeEntry } from '../store/stored-entries.ts';

export interface SavedOperation {
  /** The branch that it belongs to, and where that stood. */
  branch: string;
  tip: string;
  head: HeadAtCommit;
  state: OperationState;
  /** `git am --abort` goes back to it. */
  origHead?: string;
  resolved: Map<RepoPath, Stages>;
  rerere: Map<string, Buffer>;
  /** Every commit that going on, or giving up, may need. */
  commits: string[];
}

interface StoredOperation {
  version: number;
  branch: string;
  tip: string;
  head: { branch: string | null; commit: string };
  refs: [name: string, oid: string][];
  origHead?: string;
  resolved: [file: string, stages: Record<string, StoredTreeEntry>][];
  commits: string[];
}

const VERSION = 1;
const DESCRIPTION = toRepoPath('operation.json');

export function filesOfOperation(saved: SavedOperation): [RepoPath, Buffer][] {
  const { branch, tip, head, state, origHead, commits } = saved;
  const stored: StoredOperation = {
    version: VERSION,
    branch,
    tip,
    head: { branch: head.branch, commit: head.commit },
    refs: [...state.refs],
    origHead,
    resolved: [...saved.resolved],
    commits,
  };
  const under = (folder: string, files: Map<string, Buffer>): [RepoPath, Buffer][] =>
    [...files].map(([name, content]) => [toRepoPath(`${folder}/${name}`), content]);
  return [
    [DESCRIPTION, Buffer.from(JSON.stringify(stored))],
    ...under('git', state.files),
    ...under('rr-cache', saved.rerere),
  ];
}

/** It is given for the branch that the pause belongs to now, which may have another name. */
export async function loadOperation(repo: Repo, pause: Stash): Promise<SavedOperation> {
  const files = await readRecordFiles(repo, pause);
  const stored = parseJson<StoredOperation>(files.get(DESCRIPTION)?.toString() ?? '');
  if (!stored || stored.version > VERSION) {
    throw new Failure(
      `The paused ${pause.operation} of '${pause.madeOn}' is damaged, or from a newer gitsw.`,
    );
  }
  const under = (folder: string): Map<string, Buffer> => {
    const inside = [...files].filter(([name]) => name.startsWith(folder));
    return new Map(
      inside.map(([name, content]) => [shownPath(name).slice(folder.length), content]),
    );
  };
  const branch = pause.branch ?? stored.branch;
  const { head, tip, origHead, commits } = stored;
  return {
    branch,
    tip,
    head: head.branch === stored.branch ? { ...head, branch } : head,
    state: withBranchRenamed(
      { files: under('git/'), refs: new Map(stored.refs) },
      stored.branch,
      branch,
    ),
    origHead,
    resolved: new Map(stored.resolved.map(([file, stages]) => [fromBytes(file), stages])),
    rerere: under('rr-cache/'),
    commits,
  };
}

async function readRecordFiles(repo: Repo, pause: Stash): Promise<Map<RepoPath, Buffer>> {
  if (!hasRecord(repo, pause)) throw new Erased(pause);
  const entries = [...(await readTree(inStore(repo), STASH_RECORDS + pause.id))].filter(
    ([name]) => name === DESCRIPTION || /^(git|rr-cache)\//.test(name),
  );
  return withScratch(repo, async (scratch) => {
    const copies = await copyBlobs(
      repo,
      scratch,
      entries.map(([, { oid }]) => oid),
    );
    return new Map(
      entries.flatMap(([name, { oid }]) => {
        const copy = copies.get(oid);
        return copy === undefined ? [] : [[name, fs.readFileSync(copy)] as const];
      }),
    );
  });
}
