import { topLockHash } from '../../deps/judge.ts';
import type { Repo } from '../../git/repo.ts';
import { isExpiryDue } from '../../state/state.ts';
import { recordVisit } from '../../state/visits.ts';
import { expectedOnly } from '../../system/errors.ts';
import { debug } from '../../ui/output.ts';
import { expirePastWork } from '../expire.ts';
import { sayGone } from '../work/waiting-notices.ts';

export async function stampVisit(
  repo: Repo,
  from: string | null,
  to: string | null,
): Promise<void> {
  const { state, gone } = await recordVisit(repo, from, to, await topLockHash(repo));
  if (to !== null && gone.length > 0) await sayGone(repo, to, gone);
  if (!isExpiryDue(state)) return;
  // Expiry is housekeeping, so a busy or damaged store must not fail the switch. Doctor reports on it.
  await expirePastWork(repo).catch((error: unknown) => debug(expectedOnly(error).message));
}
