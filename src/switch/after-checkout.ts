import type { Config } from '../config/config.ts';
import { isIgnoreFile } from '../git/ignore.ts';
import { refreshIndex } from '../git/index-entries.ts';
import { shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { type Head, type Status, headLabel, readStatus } from '../git/status.ts';
import { type TreeChange, diffTrees } from '../git/trees.ts';
import { listStashes } from '../stash/catalog.ts';
import { noteGuests } from '../stash/guests.ts';
import { putAway } from '../stash/put-away.ts';
import { restoredPaths } from '../stash/restore.ts';
import { filesOf, requireStashableSubmodules, selectWork } from '../stash/selection.ts';
import { writeLastMove } from '../state/last-move.ts';
import { Aborted, Failure, isCancellation } from '../system/errors.ts';
import { done, info, warning } from '../ui/output.ts';
import { choose } from '../ui/questions.ts';
import { canAsk } from '../ui/terminal.ts';
import { someOf } from '../ui/text.ts';
import { exclusively } from './exclusive.ts';
import { followUp } from './follow-up.ts';
import { type Move, remember } from './history.ts';
import { goBack, whileMoving } from './move.ts';
import { GoBack, restoreOnArrival } from './restoring.ts';
import { stampVisit } from './visit.ts';

export interface Checkout {
  from: Head;
  to: Head;
  /** As git left it. */
  pendingStatus: Promise<Status>;
  /** Whether changes that came along were meant to. It costs a git call, so it is asked only if there are any. */
  meansToBring: () => Promise<boolean>;
}

/** The steps of a switch that are left once git has made it. */
export async function afterCheckout(repo: Repo, config: Config, checkout: Checkout): Promise<void> {
  const { from, to, pendingStatus } = checkout;
  const move: Move = { kind: 'switch', from, to, came: 'all', receipts: [], created: false };
  writeLastMove(repo, from.branch, to.branch);
  await stampVisit(repo, from.branch, to.branch);
  const hasStashes = (await listStashes(repo)).some(
    ({ branch, madeOn }) => (branch ?? madeOn) === to.branch,
  );
  const status = await pendingStatus;
  if (status.branch !== to.branch || status.commit !== to.commit) return;
  const changed = [...status.changed, ...status.unmerged];
  if (hasStashes || changed.length + status.untracked.length > 0) {
    if (!(await exclusively(repo, () => stashAndRestore(repo, config, checkout, move), true)))
      return;
  }
  // Most switches: no file is touched, so no lock is needed.
  else if (from.commit !== null) remember(repo, { ...move, came: 'nothing' });
  await followUp(repo, config, {
    before: from.commit,
    after: to.commit,
    noticeOnly: status.unmerged.length > 0,
    changed: [...changed, ...restoredPaths(move.receipts)],
  });
}

/** Returns false if the user went back. */
async function stashAndRestore(
  repo: Repo,
  config: Config,
  checkout: Checkout,
  move: Move,
): Promise<boolean> {
  const [{ from, to }, status] = [move, await checkout.pendingStatus];
  let returned = false;
  try {
    if (status.unmerged.length === 0)
      Object.assign(move, await settleCarried(repo, config, checkout, status));
    await restoreOnArrival(
      repo,
      to,
      status.unmerged.length > 0 ? 'never' : config.restore,
      move.receipts,
      { abortable: from.commit !== null },
    );
  } catch (error) {
    if (error instanceof GoBack) {
      await whileMoving(repo, to, from.branch, () => goBack(repo, to, move));
      returned = true;
      info(`Aborted. You are back on '${headLabel(from)}', as things were.`);
      return false;
    }
    if (isCancellation(error))
      throw new Aborted(
        `Stopped on '${headLabel(to)}', with nothing more stashed or restored. See what is stashed with: git sw -l`,
      );
    throw error;
  } finally {
    if (!returned && from.commit !== null) remember(repo, move);
    // The lock file may have been stashed or restored since the first stamp.
    await stampVisit(repo, null, (returned ? from : to).branch);
  }
  return true;
}

/** Step 2, after the fact: leaves what git carried along on the branch that it came from, or lets it stay. */
async function settleCarried(
  repo: Repo,
  config: Config,
  { from, meansToBring }: Checkout,
  status: Status,
): Promise<Pick<Move, 'came' | 'putAway'>> {
  if (status.changed.length + status.untracked.length === 0) return { came: 'nothing' };
  if (from.commit === null || status.commit === null) return { came: 'all' };
  const changes = await diffTrees(repo, from.commit, status.commit);
  if (changes.some(({ path }) => isIgnoreFile(path)))
    await noteGuests(repo, [from.commit], status.untracked);
  let work = await selectWork(repo, status, config);
  if (work.changed.length === 0) return { came: 'untracked' };
  if (config.stash === 'never' || status.branch === null || (await meansToBring()))
    return { came: 'all' };

  if (
    from.branch === null ||
    wasMerged(changes, work.changed) ||
    (config.stash === 'ask' && !canAsk())
  ) {
    info(
      `Your uncommitted changes came along from '${headLabel(from)}'. To leave changes on their branch, switch with: git sw`,
    );
    return { came: 'all' };
  }
  if (config.stash === 'ask') {
    info(`Uncommitted changes came along: ${someOf(filesOf(work).map(shownPath))}`);
    const answer = await choose('What should happen to them?', [
      { value: 'leave', title: `Leave them on '${from.branch}'` },
      { value: 'bring', title: `Bring them to '${status.branch}'` },
    ]);
    if (answer === 'bring') return { came: 'all' };
    const now = await readStatus(repo);
    if (now.branch !== status.branch || now.commit !== status.commit)
      throw new Failure('HEAD moved while the question was open, so nothing was stashed.');
    work = await selectWork(repo, now, config);
    if (filesOf(work).length === 0) return { came: 'nothing' };
  }

  info(`Stashing changes on '${from.branch}'...`);
  try {
    await requireStashableSubmodules(repo, {
      ...status,
      submodules: status.submodules.filter((file) => status.staged.has(file)),
    });
    const stash = await putAway(repo, work, {
      kind: 'stash',
      head: status.commit,
      base: from.commit,
      branch: from.branch,
    });
    await refreshIndex(repo);
    done(`Left the changes on '${from.branch}'.`);
    return { came: 'nothing', putAway: stash };
  } catch (error) {
    if (!(error instanceof Failure) || isCancellation(error)) throw error;
    warning(`The changes stay with you on '${status.branch}'. ${error.message}`);
    return { came: 'all' };
  }
}

/** Git carries a change across a file that differs only by merging, as `switch -m` does. The result belongs to the new branch. */
function wasMerged(changes: TreeChange[], changed: string[]): boolean {
  const carried = new Set(changed);
  return changes.some(({ path }) => carried.has(path));
}
