import type { Repo } from '../../git/repo.ts';
import { headLabel, type Status } from '../../git/work-tree/status.ts';
import { divideWork } from '../../stash/work/carried.ts';
import { type PutAway, putAway } from '../../stash/put-away/put-away.ts';
import { filesOf, requireCommit, takeableWork, type Work } from '../../stash/work/selection.ts';
import { amendCarried, type CarriedSet } from '../../state/carried.ts';
import { logChanges } from '../../state/journal.ts';
import type { Stash } from '../../state/ownership.ts';
import { info } from '../../ui/output.ts';

/** Stashes or discards `work`, each part under the branch that it belongs to. */
export async function putAwayByOwner(
  repo: Repo,
  selected: Work,
  carried: CarriedSet[],
  status: Status,
  kind: PutAway['kind'],
): Promise<Stash[]> {
  if (filesOf(selected).length === 0) return [];
  const head = requireCommit(status);
  const stashes: Stash[] = [];
  for (const { branch, base, work } of divideWork(
    takeableWork(repo, selected, kind),
    carried,
    status.branch,
  )) {
    info(
      `${kind === 'stash' ? 'Stashing' : 'Discarding'} changes on '${branch ?? headLabel(status)}'...`,
    );
    stashes.push(await putAway(repo, { ...work, inUse: [] }, { kind, head, status, base, branch }));
  }
  return stashes;
}

/**
 * Logs the owners of the carried changes, for undo. With `adopt`, the changes become this branch's.
 */
export function logCarried(repo: Repo, carried: CarriedSet[], { adopt = false } = {}): void {
  if (carried.length > 0) logChanges(repo, { type: 'carried', sets: carried });
  amendCarried(repo, { sets: adopt ? [] : carried });
}
