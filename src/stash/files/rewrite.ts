import path from 'node:path';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { settleFileOwner } from '../../state/file-owner.ts';
import {
  amendJournal,
  changesSoFar,
  type Purpose,
  readJournal,
  setChanges,
} from '../../state/journal.ts';
import type { Change, ChangeOf } from '../../state/log/action.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure, isCancellation, messageOf } from '../../system/errors.ts';
import { remove } from '../../system/files.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { clearGitState, restoreGitState } from '../pause/git-state.ts';
import { ABSENT } from '../snapshot.ts';
import { addWaitingStash, listStashes, moveToPast, recordApplied } from '../store/catalog.ts';
import { reviveStash } from '../store/revive.ts';
import type { Capture } from './capture.ts';
import { type FileSwap, swapFolder } from './swap-plan.ts';
import { type DesiredFiles, swap } from './swap.ts';
import { undoSwap } from './undo-swap.ts';

export interface Settled {
  kind: Purpose['kind'];
  finished: boolean;
}

/** The log's account of a rewrite from `current` to `target`. */
export function describeRewrite(current: Capture, target: DesiredFiles): ChangeOf<'files'> {
  return {
    type: 'files',
    paths: [...target.paths].map(([file, after]) => [
      file,
      current.paths.get(file) ?? ABSENT,
      after,
    ]),
    folders: [...current.folders],
  };
}

/**
 * Rewrites paths, and the stash list to match, wholly or not at all. The caller has already stored
 * the files that get replaced. On success, `change` joins the action that is under way.
 */
export async function rewrite(
  repo: Repo,
  current: Capture,
  target: DesiredFiles,
  purpose: Purpose & { change?: Change },
): Promise<FileSwap[]> {
  let swapped: FileSwap[];
  remove(swapFolder(repo));
  amendJournal(repo, { rewrite: { ...purpose, done: false } });
  try {
    // Work is on the stash list for as long as any of it is out of the work tree.
    const taken = stashTakenBy(purpose);
    if (taken && purpose.kind !== 'discard') await addWaitingStash(repo, taken);
    swapped = await swap(repo, current, target);
    amendJournal(repo, { rewrite: { ...purpose, done: true } });
  } catch (error) {
    await settleRewrite(repo).catch((second: unknown) => {
      throw new Failure(
        `${messageOf(error)} Nothing is lost, but it could not be rolled back yet (${messageOf(second)}). Fix that, then run: git sw -s`,
      );
    });
    if (isCancellation(error)) throw error;
    throw new Failure(
      `${messageOf(error).replace(/(?<=[^.])$/, '.')} Your files are as they were.`,
    );
  }
  await settleRewrite(repo);
  return swapped;
}

/** Finishes the rewrite in the journal if its files are all in place, and otherwise rolls it back. */
export async function settleRewrite(repo: Repo): Promise<Settled | undefined> {
  const { rewrite: pending } = readJournal(repo);
  if (!pending) return undefined;
  const leftAlone = pending.done ? [] : await undoSwap(repo);
  if (pending.kind === 'copy') settleFileOwner(repo, pending, leftAlone);
  if (pending.done) await finishStash(repo, pending);
  else await rollBackStashList(repo, pending, leftAlone);
  remove(path.join(swapFolder(repo), 'plan.json'));
  const changes = pending.done ? changesAfter(repo, pending.change) : changesSoFar(repo);
  setChanges(repo, changes, { rewrite: undefined });
  remove(swapFolder(repo));
  return { kind: pending.kind, finished: pending.done };
}

/** A rewrite adds its change to the action, unless it was itself the reversal of the last change. */
function changesAfter(repo: Repo, change: Change | undefined): Change[] {
  const changes = changesSoFar(repo);
  if (!readJournal(repo).isReversing) return change ? [...changes, change] : changes;
  return changes.at(-1)?.type === 'files' ? changes.slice(0, -1) : changes;
}

/** The stash that holds the work which the rewrite takes out of the work tree, if it takes any. */
function stashTakenBy(purpose: Purpose): Stash | undefined {
  if (purpose.kind === 'undo restore') return purpose.wasKept ? undefined : purpose.stash;
  return purpose.kind === 'stash' || purpose.kind === 'discard' ? purpose.stash : undefined;
}

/** Once the files are in place: brings git's state of a paused operation, and the stash list, in step. */
async function finishStash(repo: Repo, purpose: Purpose): Promise<void> {
  if (purpose.kind === 'copy') return;
  const { stash } = purpose;
  if (purpose.kind === 'restore') {
    const isResumed = await restoreGitState(repo, stash);
    if (purpose.leftover) await addWaitingStash(repo, purpose.leftover);
    if (isResumed && !purpose.keep) await moveToPast(repo, stash, 'restored');
    else if (purpose.markApplied) await recordApplied(repo, { ...stash, applied: true });
    return;
  }
  await clearGitState(repo, stash);
  if (purpose.kind === 'discard') await moveToPast(repo, stash, 'discarded');
  if (purpose.kind !== 'undo restore') return;
  if (purpose.leftover) await moveToPast(repo, purpose.leftover, 'rolled back');
  await recordApplied(repo, stash);
}

async function rollBackStashList(
  repo: Repo,
  purpose: Purpose,
  leftAlone: RepoPath[],
): Promise<void> {
  if (purpose.kind === 'restore' && purpose.leftover)
    await moveToPast(repo, purpose.leftover, 'rolled back');
  const stash = stashTakenBy(purpose);
  if (leftAlone.length === 0) return stash && moveToPast(repo, stash, 'rolled back');

  const changed = `${someOf(leftAlone.map(shownPath))} changed meanwhile, and was left as it is.`;
  if (!stash)
    return warning(`${changed} Earlier versions are in: ${gitswCommand('stash list --all')}`);
  const isListed = (await listStashes(repo)).some(({ oid }) => oid === stash.oid);
  if (isListed) await recordApplied(repo, { ...stash, applied: true });
  else await addWaitingStash(repo, { ...(await reviveStash(repo, stash)), applied: true });
  const show = gitswCommand(`stash show ${stash.id} -p`);
  warning(`${changed} The earlier version stays stashed: ${show}`);
}
