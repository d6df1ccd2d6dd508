import { loadConfig } from '../config/config.ts';
import { operationInProgress, requireFreeIndex } from '../git/operations/operations.ts';
import type { RepoPath } from '../git/paths.ts';
import { type Repo, worktreeData } from '../git/repo.ts';
import { clearOwnConfigLock } from '../git/settings/edit.ts';
import { refreshIndex } from '../git/work-tree/index-entries.ts';
import { headLabel, readHead, readStatus } from '../git/work-tree/status.ts';
import { carriedPaths, newCarriedSet, recordCarried } from '../stash/work/carried.ts';
import { settleRewrite } from '../stash/files/rewrite.ts';
import { readSwapPlan } from '../stash/files/swap-plan.ts';
import { readCarried } from '../state/carried.ts';
import { amendJournal, finishAction, readJournal } from '../state/journal.ts';
import { writeLastMove } from '../state/last-move.ts';
import { changesOf, isAtOrigin, type Move } from '../state/log/action.ts';
import { lastEntry } from '../state/log/log.ts';
import type { Stash } from '../state/ownership.ts';
import { Failure } from '../system/errors.ts';
import { remove } from '../system/files.ts';
import { gitswCommand } from '../ui/advice.ts';
import { info, warning } from '../ui/output.ts';
import { followHead, forEachKind } from './kept/kinds.ts';
import { arrive } from './switch/arrive.ts';
import { reverseChanges } from './undo/reverse.ts';

const WORDS = {
  stash: 'stash',
  discard: 'discard',
  restore: 'restore',
  'undo restore': 'undo',
  copy: 'copy of stored files',
};

/** Finishes or reverses the action in the journal. The caller has the worktree's lock. */
export async function recover(
  repo: Repo,
  { switchedSince }: { switchedSince: boolean },
): Promise<void> {
  await forEachKind((kind) => kind.recover?.(repo));
  await clearOwnConfigLock(repo);
  await requireFreeIndex(repo);
  remove(worktreeData(repo, 'scratch'));
  recogniseLoggedAction(repo);

  const { rewrite } = readJournal(repo);
  const [following] = await forEachKind((kind) => rewrite && kind.nameRewrite?.(rewrite));
  await recoverRewrite(repo, following);

  const { move, isReversing } = readJournal(repo);
  const isOvertaken = switchedSince || (await operationInProgress(repo)) !== undefined;
  try {
    if (isOvertaken) return;
    if (isReversing) await finishReversal(repo);
    else if (move) await settleMove(repo, move);
    else if (following) await followHead(repo, await readHead(repo));
  } finally {
    await refreshIndex(repo);
    finishAction(repo);
  }
}

/** A kill may come after an action has reached the log, and before the journal is removed. */
function recogniseLoggedAction(repo: Repo): void {
  const { action } = readJournal(repo);
  const last = lastEntry(repo);
  if (action?.id === undefined || action.id !== last?.id) return;
  amendJournal(repo, { action: { ...action, number: last.number } });
}

async function recoverRewrite(repo: Repo, name: string | undefined): Promise<void> {
  const { rewrite } = readJournal(repo);
  const returning = readSwapPlan(repo)?.files.map(({ path }) => path) ?? [];
  const settled = await settleRewrite(repo);
  if (!rewrite || !settled) return;
  const what = name ?? WORDS[settled.kind];
  info(`${settled.finished ? 'Finished' : 'Rolled back'} an interrupted ${what}.`);

  const isWorkBack = rewrite.kind !== 'copy' && rewrite.kind !== 'restore' && !settled.finished;
  if (isWorkBack) await keepOwner(repo, rewrite.stash, returning);
}

/** Work that a rollback has returned to the work tree is still its branch's, wherever HEAD is now. */
async function keepOwner(repo: Repo, stash: Stash, files: RepoPath[]): Promise<void> {
  const { action } = readJournal(repo);
  const status = await readStatus(repo);
  // A stash that was being sent to another branch never got there.
  const owner = action?.command === 'stash push' ? (action.at?.branch ?? null) : stash.branch;
  if (owner === null) return;

  const { sets } = readCarried(repo);
  const isRecorded = new Set(carriedPaths(sets));
  const unrecorded = files.filter((file) => !isRecorded.has(file));
  const returned = await newCarriedSet(repo, owner, stash.parents[0], unrecorded);
  // Even the present branch's set is kept: the hook of the switch that led here has yet to read it.
  await recordCarried(repo, [...sets, returned], status);
}

async function settleMove(repo: Repo, move: Move): Promise<void> {
  const head = await readHead(repo);
  if (isAtOrigin(head, move)) return finishReversal(repo);
  if (head.branch === move.to.branch) return finishMove(repo, { ...move, to: head });

  for (const { stash } of changesOf(readJournal(repo).action, 'put away')) {
    const show = gitswCommand(`stash show ${stash.id}`);
    info(`A switch was interrupted. The changes of '${stash.madeOn}' are safe: ${show}`);
  }
}

async function finishReversal(repo: Repo): Promise<void> {
  const { move, action } = readJournal(repo);
  const ends = [move?.from, move?.to, action?.at].flatMap((head) => head ?? []);
  const { branch } = await readHead(repo);
  if (ends.length > 0 && !ends.some((end) => end.branch === branch)) return;

  try {
    if (!(await reverseChanges(repo, { unattended: true }))) return;
  } catch (error) {
    // Newer work may stand in the way, and that must not stop every later command.
    if (!(error instanceof Failure) || readJournal(repo).rewrite) throw error;
    return warning(`An interrupted ${action?.command} was left as it is. ${error.message}`);
  }
  if (!move) return info('Finished an interrupted undo.');
  const here = headLabel(await readHead(repo));
  info(`Rolled back an interrupted switch. You are on '${here}', with your changes.`);
}

async function finishMove(repo: Repo, move: Move): Promise<void> {
  info(`Finishing an interrupted switch to '${move.reached ?? headLabel(move.to)}'.`);
  writeLastMove(repo, move.from.branch, move.to.branch);
  const { restore } = await loadConfig(repo);
  const arrival = await arrive(repo, move, { restore, unattended: true });
  if (arrival.outcome === 'stopped') throw arrival.cause;
}
