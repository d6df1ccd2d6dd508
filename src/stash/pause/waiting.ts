// The pauses that wait on a branch.
import { namesOfBranch } from '../../git/refs/branch-spelling.ts';
import type { Repo } from '../../git/repo.ts';
import { branchNameOf, isPause, type Stash } from '../../state/ownership.ts';
import { listStashes } from '../store/catalog.ts';

/** Newest first. A pause outlives a branch that git deletes, and serves a new branch of that name at the same tip. */
export async function pausesAmong(repo: Repo, stashes: Stash[], name: string): Promise<Stash[]> {
  const isThatBranch = await namesOfBranch(repo, name);
  return stashes.filter(
    (stash) => isPause(stash) && !stash.applied && isThatBranch(branchNameOf(stash)),
  );
}

export async function hasPause(repo: Repo, branch: string): Promise<boolean> {
  return (await pausesAmong(repo, await listStashes(repo), branch)).length > 0;
}
