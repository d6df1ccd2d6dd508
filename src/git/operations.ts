import fs from 'node:fs';
import path from 'node:path';
import { Failure } from '../system/errors.ts';
import { shellWord } from '../ui/text.ts';
import { type Repo, keepsRefsInFiles } from './repo.ts';
import { git } from './run.ts';

export interface Operation {
  name: string;
  /** The command that gives it up. */
  abort: string;
}

const MARKERS: [file: string, name: string, abort: string][] = [
  ['rebase-apply/applying', 'git am', 'git am --abort'],
  ['rebase-apply', 'rebase', 'git rebase --abort'],
  ['rebase-merge', 'rebase', 'git rebase --abort'],
  ['MERGE_HEAD', 'merge', 'git merge --abort'],
  ['CHERRY_PICK_HEAD', 'cherry-pick', 'git cherry-pick --abort'],
  ['REVERT_HEAD', 'revert', 'git revert --abort'],
  ['sequencer/todo', 'cherry-pick or revert', 'git cherry-pick --quit'],
  ['BISECT_START', 'bisect', 'git bisect reset'],
  ['SQUASH_MSG', 'squash merge', 'git reset --merge'],
];

export async function operationInProgress(repo: Repo): Promise<Operation | undefined> {
  const inReftable = !keepsRefsInFiles(repo);
  for (const [marker, name, abort] of MARKERS) {
    // A reftable repository keeps these two as refs, with no file.
    const isRef = inReftable && (marker === 'CHERRY_PICK_HEAD' || marker === 'REVERT_HEAD');
    const present = isRef
      ? (await git(repo, ['rev-parse', '--quiet', '--verify', marker], { expect: [1] })).code === 0
      : fs.existsSync(path.join(repo.gitDir, marker));
    if (present) return { name, abort };
  }
  return undefined;
}

export async function requireNoOperation(repo: Repo): Promise<void> {
  const operation = await operationInProgress(repo);
  if (operation)
    throw new Failure(
      `A ${operation.name} is in progress. Finish it, or give it up with: ${operation.abort}`,
    );
  await requireFreeIndex(repo);
}

/** Editors take the index lock for a moment after every change, so it is given a second to go. */
export async function requireFreeIndex(repo: Repo): Promise<void> {
  const lock = path.join(repo.gitDir, 'index.lock');
  for (let triesLeft = 20; fs.existsSync(lock); triesLeft--) {
    if (triesLeft === 0)
      throw new Failure(
        `The index is locked. If no other git is running, remove the lock with: rm ${shellWord(lock)}`,
      );
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}
