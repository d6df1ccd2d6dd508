import { deleteBranch, findBranch, runGitSwitch } from '../../git/branches.ts';
import { addConfig, forgetGitConfig, removeConfig } from '../../git/config.ts';
import { refreshIndex } from '../../git/index-entries.ts';
import { fetchRefspec, isFetchedByDefault } from '../../git/remotes.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, headLabel, readHead } from '../../git/status.ts';
import { undoRestores } from '../../stash/restore.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { type PendingMove, amendJournal, readJournal } from '../../state/journal.ts';
import { writeLastMove } from '../../state/last-move.ts';
import { updateState } from '../../state/state-file.ts';
import { Failure, Interrupted } from '../../system/errors.ts';
import { interruptLater } from '../../system/interrupt.ts';
import type { Move } from '../history.ts';
import { restoreOwnStash } from '../restoring.ts';
import type { Target } from './target.ts';

/** Journals a move from one branch to another for as long as `work` runs. */
export async function whileMoving<T>(
  repo: Repo,
  move: PendingMove,
  work: () => Promise<T>,
): Promise<T> {
  amendJournal(repo, { move });
  try {
    return await work();
  } finally {
    // A rewrite that could not even be rolled back is left, with the move, to the next command.
    if (!readJournal(repo).rewrite) amendJournal(repo, { move: undefined });
  }
}

/** Has git switch, making the branch if it must. Returns where HEAD is afterwards, which is the only sign of success. */
export async function checkOut(repo: Repo, from: Head, { name, creation }: Target): Promise<Head> {
  const { track, startPoint } = creation ?? {};
  const refspec =
    track && !(await isFetchedByDefault(repo, track))
      ? ([`remote.${track.remote}.fetch`, fetchRefspec(track)] as const)
      : undefined;
  if (refspec) await addConfig(repo, ...refspec);
  const origin = track
    ? ['--track', '--', track.ref]
    : startPoint === undefined
      ? []
      : ['--', startPoint];
  // Git warns of commits left behind on a detached HEAD, which must not be silenced.
  const quiet = from.branch === null && from.commit !== null ? [] : ['--quiet'];
  const head = await switchAndLook(repo, from, [
    ...quiet,
    ...(creation ? ['--create', name, ...origin] : ['--no-guess', '--', name]),
  ]);
  if (creation) forgetGitConfig(repo);
  if (refspec && head.branch !== name) await removeConfig(repo, ...refspec);
  return head;
}

/** Takes a move back: restored work returns to its stashes, and put-away work to its files. */
export async function undoSwitch(repo: Repo, head: Head, move: Move): Promise<void> {
  const { from, restorations } = move;
  // It is journalled as the switch itself, which recovery can finish or roll back from any point.
  await whileMoving(repo, { ...move, to: head.branch }, async () => {
    await undoRestores(repo, head, restorations);

    const back = await switchAndLook(repo, head, ['--quiet', ...argumentsToReach(from)]);
    if (back.branch !== from.branch) {
      for (const { stash } of restorations)
        await restoreOwnStash(repo, head, stash, { unattended: true });
      throw new Failure(
        `Git would not switch back to '${headLabel(from)}', so you are still on '${headLabel(head)}'.`,
      );
    }
    await restoreOwnStash(repo, back, move.putAway);
    await refreshIndex(repo);
  });
  if (move.created && restorations.length === 0) await deleteIfUnused(repo, move.to);
}

/** A branch that the switch made goes again, unless it has commits or stashes of its own by now. */
async function deleteIfUnused(repo: Repo, { branch, commit }: Head): Promise<void> {
  if (branch === null || (await findBranch(repo, branch))?.commit !== commit) return;
  if ((await listStashes(repo)).some((stash) => stash.branch === branch)) return;
  await deleteBranch(repo, branch);
  await updateState(repo, (state) => state.branches.delete(branch));
}

function argumentsToReach({ branch, commit }: Head): string[] {
  if (branch !== null) return ['--no-guess', '--', branch];
  return commit === null ? ['--detach'] : ['--detach', commit];
}

async function switchAndLook(repo: Repo, from: Head, args: string[]): Promise<Head> {
  await runGitSwitch(repo, args).catch((error: unknown) => {
    // Ctrl-C may have hit someone's post-checkout hook, by when git has switched.
    if (!(error instanceof Interrupted)) throw error;
    interruptLater();
  });
  const head = await readHead(repo);
  if (head.branch !== from.branch || head.commit !== from.commit)
    writeLastMove(repo, from.branch, head.branch);
  return head;
}
