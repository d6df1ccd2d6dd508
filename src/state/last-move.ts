import { type Repo, worktreeData } from '../git/repo.ts';
import { readJson, writeIfPossible } from '../system/files.ts';

/** The last switch that gitsw dealt with in this worktree. It tells a new reflog entry from one seen before. */
export interface LastMove {
  from: string | null;
  to: string | null;
  time: number;
}

export function readLastMove(repo: Repo): LastMove | undefined {
  return readJson<LastMove>(worktreeData(repo, 'last-move.json'));
}

export function writeLastMove(repo: Repo, from: string | null, to: string | null): void {
  writeIfPossible(worktreeData(repo, 'last-move.json'), {
    from,
    to,
    time: Date.now(),
  } satisfies LastMove);
}
