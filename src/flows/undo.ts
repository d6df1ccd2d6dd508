import { loadConfig } from '../config/config.ts';
import { findBranch } from '../git/branches.ts';
import type { Repo } from '../git/repo.ts';
import { headLabel, readStatus } from '../git/status.ts';
import { NewerWork, restoredPaths } from '../stash/restore.ts';
import { selectWork } from '../stash/selection.ts';
import { branchLeft, branchReached } from '../state/journal.ts';
import { Failure } from '../system/errors.ts';
import { gitswCommand } from '../ui/advice.ts';
import { done } from '../ui/output.ts';
import { prepareBranchFiles } from './branch-files.ts';
import { exclusively } from './exclusive.ts';
import { followUp } from './follow-up.ts';
import { type Move, lastAction } from './history.ts';
import { undoSwitch, wayBack } from './switch/move.ts';
import { requireNotElsewhere } from './switch/target.ts';
import { listAgain, undoDeletion } from './undo-deletion.ts';
import { findPauseObjection } from './undo-pause.ts';
import { stampVisit } from './visit.ts';

/** Takes back the last switch, discard, drop, delete or prune in this worktree. */
export async function undo(repo: Repo): Promise<void> {
  const undone = await exclusively(repo, async () => {
    const last = lastAction(repo);
    if (!last) throw new Failure('There is nothing to undo.');
    const { action } = last;
    if (action.kind === 'switch') await undoMove(repo, action);
    else if (action.kind === 'delete') await undoDeletion(repo, action);
    else {
      await listAgain(repo, action.stash);
      done(`The dropped stash of '${action.stash.branch ?? action.stash.madeOn}' is back.`);
    }
    last.forget();
    return action;
  });
  if (undone.kind !== 'switch') return;
  const event = { noticeOnly: true, isUndo: true, leftBranch: branchReached(undone) };
  await followUp(repo, await loadConfig(repo), event);
}

async function undoMove(repo: Repo, move: Move): Promise<void> {
  const { from, to, came, restorations } = move;
  const objection = await findPauseObjection(repo, move);
  const left = branchLeft(move) ?? headLabel(from);
  const reached = branchReached(move) ?? headLabel(to);
  const status = await readStatus(repo);
  const refuse = (reason: string): Failure =>
    new Failure(
      `Cannot undo the switch to '${reached}': ${reason}. Nothing was changed.`,
      `Whatever gitsw has put away in the last 30 days is in: ${gitswCommand('stash list --all')}`,
    );
  if (objection !== undefined) throw refuse(objection);
  if (status.branch !== to.branch) throw refuse('HEAD has moved on since');
  if (status.commit !== to.commit && (restorations.length > 0 || to.branch === null || move.reset))
    throw refuse('there are newer commits');
  const origin = from.branch === null ? undefined : await findBranch(repo, from.branch);
  if (from.branch !== null && !origin) throw refuse(`there is no branch '${from.branch}' any more`);
  if (origin) requireNotElsewhere(origin, status);

  const restored = new Set(restoredPaths(restorations));
  const config = await loadConfig(repo);
  const { changed, untracked } = await selectWork(repo, status, config);
  const newer = { nothing: [...changed, ...untracked], untracked: changed, all: [] }[came].filter(
    (file) => !restored.has(file),
  );
  if (newer.length > 0) throw new NewerWork(newer);
  await prepareBranchFiles(repo, [config], await wayBack(repo, move));
  await undoSwitch(repo, status, move);
  await stampVisit(repo, move.created ? null : branchReached(move), branchLeft(move));
  done(`Back on '${left}', as before the switch to '${reached}'.`);
}
