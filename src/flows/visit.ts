import { topLockHash } from '../deps/judge.ts';
import type { Repo } from '../git/repo.ts';
import { pruneIfDue } from '../stash/store/recoverable.ts';
import { recordVisit } from '../state/visits.ts';

export async function stampVisit(
  repo: Repo,
  from: string | null,
  to: string | null,
): Promise<void> {
  await pruneIfDue(repo, await recordVisit(repo, from, to, await topLockHash(repo)));
}
