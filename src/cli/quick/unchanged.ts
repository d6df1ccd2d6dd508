// The start of `gitsw checkpoint -q`. Most calls find nothing new, and may cost little more than one
// `git status`, so this has a tiny bundle of its own. In any doubt, checkpoint.ts takes over.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { readCached } from '../../git/cache.ts';
import { openWorktree, sharedData } from '../../git/repo.ts';
import { STATUS } from '../../git/work-tree/status.ts';
import { type FirstLook, keptWorkSlot, stampOfHead } from '../../stash/checkpoints/first-look.ts';
import { findGitProgram, RUNNING, surroundingWorkTree } from '../../system/commands.ts';
import { isFile } from '../../system/files.ts';

export interface Sighted {
  isDone: boolean;
  firstLook?: FirstLook;
  /** The repository's copy of this very build, which has the rest of the work as bytecode. */
  runtime?: string;
}

export function lookForNewWork(): Sighted {
  try {
    const top = process.env.GIT_DIR ? undefined : surroundingWorkTree();
    const repo = top === undefined ? undefined : openWorktree(top);
    const git = findGitProgram();
    if (!repo || git === undefined) return { isDone: false };

    const headStamp = stampOfHead(repo);
    const { status, stdout } = spawnSync(git, [...STATUS, '-uall'], {
      env: { ...repo.env, ...RUNNING, GIT_OPTIONAL_LOCKS: '0' },
      stdio: ['ignore', 'pipe', 'ignore'],
      maxBuffer: Infinity,
    });
    // Git also fails in a repository that it does not trust, whose runtime must not be run.
    if (status !== 0) return { isDone: false };

    const firstLook = { headStamp, records: stdout.toString('latin1').split('\0').slice(0, -1) };
    const isClean = firstLook.records.every((record) => record.startsWith('#'));
    if (isClean || readCached(repo, keptWorkSlot(firstLook))) return { isDone: true };

    const runtime = sharedData(repo, 'runtime', `${GITSW_VERSION}+${GITSW_BUILD}`);
    const isInstalled = isFile(path.join(runtime, 'checkpoint.cjs'));
    return { isDone: false, firstLook, runtime: isInstalled ? runtime : undefined };
  } catch {
    // The full checkpoint meets the same fault, and can explain it.
    return { isDone: false };
  }
}
