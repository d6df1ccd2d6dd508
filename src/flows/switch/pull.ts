import { operationInProgress } from '../../git/operations/operations.ts';
import { findBranch } from '../../git/refs/branches.ts';
import { pull } from '../../git/refs/remotes.ts';
import type { Repo } from '../../git/repo.ts';
import { refreshIndex } from '../../git/work-tree/index-entries.ts';
import { type Head, readHead, readStatus } from '../../git/work-tree/status.ts';
import { divideWork, findCarried, refreshCarried } from '../../stash/work/carried.ts';
import { putAway } from '../../stash/put-away/put-away.ts';
import { selectWork, withoutFilesInUse } from '../../stash/work/selection.ts';
import { changesSoFar, logChanges, setChanges, startMove } from '../../state/journal.ts';
import { plainMove } from '../../state/log/action.ts';
import type { Stash } from '../../state/ownership.ts';
import { expectedOnly } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info, warning } from '../../ui/output.ts';
import { restoreOwnStash } from '../work/restoring.ts';

/**
 * Stashes the changes around the pull, since `pull --rebase` refuses any. A failed pull only warns.
 */
export async function pullUnderChanges(repo: Repo): Promise<void> {
  info('Pulling latest changes...');
  const status = await readStatus(repo);
  const { branch, commit } = status;
  if (status.unmerged.length > 0)
    return warning('Did not pull, because there are conflicts to resolve first.');
  if (branch === null || commit === null || !(await findBranch(repo, branch))?.upstream)
    return warning(`Did not pull, because '${branch}' tracks no remote branch.`);

  const earlier = changesSoFar(repo);
  startMove(repo, plainMove(status, status));
  // Untracked files stay. If the pull would overwrite one, git is right to stop.
  const tracked = withoutFilesInUse(
    repo,
    await selectWork(repo, status, { untracked: false, carry: [] }),
  );
  const stashes: Stash[] = [];
  try {
    if (tracked.changed.length > 0) {
      for (const { work, ...owner } of divideWork(
        tracked,
        await findCarried(repo, status, status),
        branch,
      )) {
        stashes.push(
          await putAway(repo, work, {
            ...owner,
            kind: 'stash',
            head: commit,
            note: 'before a pull',
          }),
        );
      }
      await refreshIndex(repo);
    }
    if (await pull(repo)) done('Pull completed.');
    else warning('Pull failed. See what git said above.');
  } catch (error) {
    warning(`Did not pull. ${expectedOnly(error).message}`);
  } finally {
    // Where the branch has not moved, there is nothing for undo to take back.
    if (!(await giveChangesBack(repo, status, stashes))) setChanges(repo, earlier);
  }
}

/** Returns whether the pull has finished, and has moved the branch. */
async function giveChangesBack(repo: Repo, before: Head, stashes: Stash[]): Promise<boolean> {
  const operation = await operationInProgress(repo);
  if (operation) {
    for (const { id } of stashes) {
      const pop = gitswCommand(`stash pop ${id}`);
      warning(
        `Your changes stay stashed until the ${operation.name} is finished. Then run: ${pop}`,
      );
    }
    return false;
  }

  const head = await readHead(repo);
  const hasMoved = head.commit !== before.commit;
  if (hasMoved) logChanges(repo, plainMove(before, head));
  for (const stash of stashes) await restoreOwnStash(repo, head, stash);
  await refreshCarried(repo);
  return hasMoved;
}
