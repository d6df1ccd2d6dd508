import type { Config } from '../../config/config.ts';
import { namesOfBranch } from '../../git/refs/branch-spelling.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, headLabel, type Status } from '../../git/work-tree/status.ts';
import { listBusyBranches } from '../../state/busy-branches.ts';
import { forgetCarried } from '../../state/carried.ts';
import { logMove, startAction, startMove } from '../../state/journal.ts';
import { writeLastMove } from '../../state/last-move.ts';
import { plainMove } from '../../state/log/action.ts';
import { logQuietSwitch } from '../../state/log/quiet-switch.ts';
import { Aborted, isCancellation } from '../../system/errors.ts';
import { info } from '../../ui/output.ts';
import { exclusively } from '../exclusive.ts';
import { followUp } from '../dependencies/follow-up.ts';
import { forEachKind } from '../kept/kinds.ts';
import { stampVisit } from './visit.ts';
import { type Arrival, arrive } from './arrive.ts';
import { type Cargo, noteCargo, settleCargo } from '../work/carried.ts';
import { findClientHoldUp } from './client-plans.ts';
import { mentionSubmodulesBehind } from './submodules.ts';

export interface Checkout {
  from: Head;
  to: Head;
  /** The status as git left it. */
  awaitStatus: () => Promise<Status>;
  /** Whether the caller made this branch in order to take the changes. Answering starts a git. */
  meansToBring: () => Promise<boolean>;
}

/** The rest of a switch that plain git has made. Returns whether there was nothing to do. */
export async function afterCheckout(
  repo: Repo,
  config: Config,
  checkout: Checkout,
): Promise<boolean> {
  const { from, to } = checkout;
  // These steps need no status, so they run while `git status` does.
  await stampVisit(repo, from.branch, to.branch);
  const hasStashes = (await listBusyBranches(repo)).some(await namesOfBranch(repo, to.branch));
  const noticed = await forEachKind((kind) => kind.notice?.(repo, config, plainMove(from, to)));

  const status = await checkout.awaitStatus();
  if (status.branch !== to.branch || status.commit !== to.commit) return false;
  await mentionSubmodulesBehind(repo, from, status);

  const changed = [...status.changed, ...status.unmerged];
  const isClean = changed.length + status.untracked.length === 0;
  if (isClean) forgetCarried(repo);
  // Whose the changes are is written down first, in case the lock cannot be had.
  const cargo = await noteCargo(repo, config, checkout, status);
  writeLastMove(repo, from.branch, to.branch);

  const isQuiet = isClean && !hasStashes && !noticed.includes(true);
  const arrival = isQuiet
    ? arriveQuietly(repo, checkout)
    : await stashAndRestore(repo, config, checkout, cargo);
  if (arrival.outcome === 'went back') {
    info(`Aborted. You are back on '${headLabel(from)}', as things were.`);
    return false;
  }
  if (arrival.outcome === 'stopped') throw explainStop(arrival.cause, to);

  await followUp(repo, config, {
    before: from.commit,
    after: to.commit,
    // A `watch` command could migrate another branch's database.
    noticeOnly: status.unmerged.length > 0 || arrival.followed !== 'done',
    changed: [...changed, ...arrival.restored],
  });
  return isQuiet;
}

function arriveQuietly(repo: Repo, { from, to }: Checkout): Arrival {
  if (from.commit !== null) logQuietSwitch(repo, from, to);
  return { outcome: 'arrived', restored: [], followed: 'done' };
}

async function stashAndRestore(
  repo: Repo,
  config: Config,
  { from, to }: Checkout,
  cargo: Cargo,
): Promise<Arrival> {
  const finish = async (): Promise<Arrival> => {
    const move = plainMove(from, to);
    startAction(repo, 'switch', from);
    startMove(
      repo,
      move,
      cargo.earlier.length > 0 ? [{ type: 'carried', sets: cargo.earlier }] : [],
    );
    if (cargo.status.unmerged.length > 0) return arrive(repo, move, { restore: 'never' });
    try {
      move.came = await settleCargo(repo, config, cargo);
    } catch (error) {
      logMove(repo, move);
      return { outcome: 'stopped', cause: error };
    }
    return arrive(repo, move, {
      restore: config.restore,
      abortable: from.commit !== null,
      findHoldUp: (waiting) => findClientHoldUp(repo, from, waiting),
    });
  };
  return exclusively(repo, finish, { switchedSince: true });
}

function explainStop(cause: unknown, head: Head): unknown {
  if (!isCancellation(cause)) return cause;
  return new Aborted(
    `Stopped on '${headLabel(head)}', with nothing more stashed or restored. ` +
      'See what is stashed with: git sw -l',
  );
}
