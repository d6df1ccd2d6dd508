import { isSameState, readOperationState } from '../git/operation-state.ts';
import { requireNoOperation } from '../git/operations.ts';
import type { Repo } from '../git/repo.ts';
import { reviveCommits } from '../stash/pause/git-state.ts';
import { loadOperation } from '../stash/pause/saved-operation.ts';
import { listStashes } from '../stash/store/catalog.ts';
import { isPause } from '../state/ownership.ts';
import type { Move } from './history.ts';
import { findMovedBranch } from './switch/resuming.ts';

/** Why a switch that paused or resumed an operation cannot be taken back, if it cannot. */
export async function findPauseObjection(
  repo: Repo,
  { putAway, restorations }: Move,
): Promise<string | undefined> {
  const resumed = restorations.map(({ stash }) => stash).find(isPause);
  if (!resumed) await requireNoOperation(repo);
  else if (
    !isSameState(await readOperationState(repo), (await loadOperation(repo, resumed)).state)
  ) {
    return `the ${resumed.operation} has gone on since`;
  }

  if (!putAway || !isPause(putAway)) return undefined;
  const pause = (await listStashes(repo)).find(({ id }) => id === putAway.id);
  if (!pause) return `the ${putAway.operation} is no longer paused`;
  const saved = await loadOperation(repo, putAway);
  const moved = await findMovedBranch(repo, saved);
  if (moved) return `'${moved.branch}' has moved since its ${putAway.operation} was paused`;
  await reviveCommits(repo, pause, saved);
  return undefined;
}
