import { refreshIndex } from '../git/index-entries.ts';
import { isIgnoreFile } from '../git/ignore.ts';
import { shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { headLabel, readHead, readStatus } from '../git/status.ts';
import { noteGuests } from '../stash/guests.ts';
import { putAway } from '../stash/put-away.ts';
import { filesOf, requireCommit } from '../stash/selection.ts';
import { readJournal } from '../state/journal.ts';
import { Failure } from '../system/errors.ts';
import { clearInterrupt, stopIfInterrupted } from '../system/interrupt.ts';
import { done, info, warning } from '../ui/output.ts';
import { someOf } from '../ui/text.ts';
import type { Move } from './history.ts';
import { checkOut } from './move.ts';
import type { Plan, SwitchRequest } from './plan.ts';
import { takeBack } from './restoring.ts';

/** Puts the changes away and switches. If HEAD does not move, puts them back. */
export async function leave(repo: Repo, plan: Plan, request: SwitchRequest): Promise<Move> {
  const {
    status,
    target,
    work,
    steps: [step],
  } = plan;
  const from = { branch: status.branch, commit: status.commit };
  const move: Move = {
    kind: 'switch',
    from,
    to: from,
    came: step === 'bring' ? 'all' : 'nothing',
    receipts: [],
    created: target.creation !== undefined,
  };
  if (step === 'bring' && request.handling === 'bring')
    warning('Skipping stash (--no-stash), uncommitted changes may prevent switch');
  if (step !== 'bring' && status.submodules.length > 0)
    warning(
      `Left as it is, at another commit than this branch records: the submodule ${someOf(status.submodules.map(shownPath))}`,
    );
  try {
    if (step === 'stash' || step === 'discard') {
      info(`${step === 'stash' ? 'Stashing' : 'Discarding'} changes on '${headLabel(status)}'...`);
      move.putAway = await putAway(repo, work, {
        kind: step,
        head: requireCommit(status),
        branch: status.branch,
      });
    }
    stopIfInterrupted();
    move.to = await checkOut(repo, from, target);
    if (move.to.branch !== target.name) {
      stopIfInterrupted();
      throw new Failure(
        `Git did not switch to '${target.name}'. You are still on '${headLabel(status)}', with your changes.`,
        step === 'bring' ? 'To leave them on this branch instead, add --stash.' : undefined,
      );
    }
  } catch (error) {
    clearInterrupt();
    const { rewrite, move: journalled } = readJournal(repo);
    const head = await readHead(repo);
    if (!rewrite && journalled?.putAway && head.branch === from.branch) {
      await takeBack(repo, head, journalled.putAway, { unattended: true });
      await refreshIndex(repo);
    }
    throw error;
  }
  done(`Switched to '${target.name}'`);
  if (step === 'discard') info('To get the discarded changes back: gitsw undo');
  else if (move.putAway && from.branch === null)
    info(
      `Changes on a detached HEAD are restored only on request: gitsw stash pop ${move.putAway.id}`,
    );
  await noteArrivingGuests(repo, plan, move);
  return move;
}

async function noteArrivingGuests(
  repo: Repo,
  { status, changes, work }: Plan,
  { putAway: stash }: Move,
): Promise<void> {
  const hadOwnRules = stash !== undefined && filesOf(work).some(isIgnoreFile);
  if (status.commit === null || !(hadOwnRules || changes.some(({ path }) => isIgnoreFile(path))))
    return;
  await noteGuests(
    repo,
    hadOwnRules ? [stash.oid, ...stash.parents.slice(2)] : [status.commit],
    (await readStatus(repo)).untracked,
  );
}
