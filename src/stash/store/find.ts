import type { Repo } from '../../git/repo.ts';
import { currentBranch } from '../../git/status.ts';
import { DETACHED, type Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { listStashes } from './catalog.ts';
import { listRecoverable } from './recoverable.ts';

/** The newest stash of a branch (by default the current one), or the one with this id. An orphan goes by its old branch's name. */
export async function findStash(
  repo: Repo,
  name: string | undefined,
  { listedOnly = false }: { listedOnly?: boolean } = {},
): Promise<Stash> {
  const wanted = name ?? (await currentBranch(repo)) ?? DETACHED;
  const hasId = ({ id, oid }: Stash): boolean =>
    id === wanted || (wanted.length >= 7 && oid.startsWith(wanted));
  const stashes = await listStashes(repo);
  const found =
    stashes.find(({ branch }) => branch === wanted) ??
    stashes.find(({ branch, madeOn }) => branch === null && madeOn === wanted) ??
    stashes.find(hasId) ??
    (listedOnly ? undefined : (await listRecoverable(repo)).find(hasId));
  if (!found)
    throw new Failure(
      `There is no stash for '${wanted}'. See what there is with: ${gitswCommand('stash list --all')}`,
    );
  return found;
}
