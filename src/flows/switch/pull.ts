import { findBranch } from '../../git/branches.ts';
import { refreshIndex } from '../../git/index-entries.ts';
import { operationInProgress } from '../../git/operations.ts';
import { pull } from '../../git/remotes.ts';
import type { Repo } from '../../git/repo.ts';
import { readHead, readStatus } from '../../git/status.ts';
import { putAway } from '../../stash/put-away.ts';
import { selectWork, withoutFilesInUse } from '../../stash/selection.ts';
import { newDeparture } from '../../state/journal.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure, isCancellation } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info, warning } from '../../ui/output.ts';
import { restoreOwnStash } from '../restoring.ts';
import { whileMoving } from './move.ts';

/** Pulls with the changes out of the way, since a pull that rebases refuses any. A failure is only a warning. */
export async function pullUnderChanges(repo: Repo): Promise<void> {
  info('Pulling latest changes...');
  const status = await readStatus(repo);
  const { branch, commit } = status;
  if (status.unmerged.length > 0)
    return warning('Did not pull, because there are conflicts to resolve first.');
  if (branch === null || commit === null || !(await findBranch(repo, branch))?.upstream)
    return warning(`Did not pull, because '${branch}' tracks no remote branch.`);

  await whileMoving(repo, { ...newDeparture(status, status), to: branch }, async () => {
    let stash: Stash | undefined;
    // Untracked files stop a pull only where it would overwrite them, and then it should stop.
    const tracked = await selectWork(repo, status, { untracked: false, carry: [] });
    const work = withoutFilesInUse(repo, tracked);
    try {
      if (work.changed.length > 0)
        stash = await putAway(repo, work, {
          kind: 'stash',
          head: commit,
          branch,
          note: 'before a pull',
        });
      if (stash) await refreshIndex(repo);
      if (await pull(repo)) done('Pull completed.');
      else warning('Pull failed. See what git said above.');
    } catch (error) {
      if (!(error instanceof Failure) || isCancellation(error)) throw error;
      warning(`Did not pull. ${error.message}`);
    } finally {
      const operation = await operationInProgress(repo);
      if (stash && operation)
        warning(
          `Your changes stay stashed until the ${operation.name} is finished. Then run: ${gitswCommand(`stash pop ${stash.id}`)}`,
        );
      else await restoreOwnStash(repo, await readHead(repo), stash);
    }
  });
}
