import { isIgnoreFile } from '../../git/ignore.ts';
import { refreshIndex } from '../../git/index-entries.ts';
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, headLabel, readHead, readStatus } from '../../git/status.ts';
import { noteIgnoredElsewhere } from '../../stash/ignored-elsewhere.ts';
import { putAway } from '../../stash/put-away.ts';
import { filesOf, requireCommit } from '../../stash/selection.ts';
import {
  type Departure,
  type PendingMove,
  newDeparture,
  readJournal,
} from '../../state/journal.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { clearInterrupt, stopIfInterrupted } from '../../system/interrupt.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info, warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { restoreOwnStash } from '../restoring.ts';
import { checkOut } from './move.ts';
import { type Plan, putsWorkAway } from './plan.ts';

/** The switch as it is journalled before it starts. */
export function intendedMove({ status, target, handling }: Plan): PendingMove {
  return {
    ...newDeparture(status, status),
    to: target.name,
    came: handling === 'bring' ? 'all' : 'nothing',
    created: target.creation !== undefined,
  };
}

/** Puts the changes away and switches. If HEAD does not move, puts them back. */
export async function leave(repo: Repo, plan: Plan, move: PendingMove): Promise<Departure> {
  let departure: Departure;
  try {
    const stash = await clearWorkTree(repo, plan);
    stopIfInterrupted();
    departure = { ...move, putAway: stash, to: await moveHead(repo, plan) };
  } catch (error) {
    clearInterrupt();
    await giveWorkBack(repo, move.from);
    throw error;
  }
  done(`Switched to '${headLabel(departure.to)}'`);
  explainPutAway(plan, departure);
  await noteNewlyUnignored(repo, plan, departure);
  return departure;
}

async function clearWorkTree(repo: Repo, plan: Plan): Promise<Stash | undefined> {
  const { status, work, handling } = plan;
  if (handling !== 'bring' && status.submodules.length > 0) {
    const names = someOf(status.submodules.map(shownPath));
    warning(`Left as it is, at another commit than this branch records: the submodule ${names}`);
  }
  if (!putsWorkAway(plan)) return undefined;
  info(`${handling === 'stash' ? 'Stashing' : 'Discarding'} changes on '${headLabel(status)}'...`);
  return putAway(repo, work, {
    kind: plan.handling,
    head: requireCommit(status),
    branch: status.branch,
  });
}

async function moveHead(repo: Repo, { status, target, handling }: Plan): Promise<Head> {
  const head = await checkOut(repo, status, target);
  if (head.branch === target.name) return head;
  stopIfInterrupted();
  throw new Failure(
    `Git did not switch to '${target.name}'. ` +
      `You are still on '${headLabel(status)}', with your changes.`,
    handling === 'bring' ? 'To leave them on this branch instead, add --stash.' : undefined,
  );
}

async function giveWorkBack(repo: Repo, from: Head): Promise<void> {
  const { rewrite, move } = readJournal(repo);
  if (rewrite || !move?.putAway) return;
  const head = await readHead(repo);
  if (head.branch !== from.branch) return;
  await restoreOwnStash(repo, head, move.putAway, { unattended: true });
  await refreshIndex(repo);
}

function explainPutAway({ handling }: Plan, { from, putAway: stash }: Departure): void {
  if (handling === 'discard') info(`To get the discarded changes back: ${gitswCommand('undo')}`);
  else if (stash && from.branch === null) {
    info(
      `Changes on a detached HEAD are restored only on request: ${gitswCommand(`stash pop ${stash.id}`)}`,
    );
  }
}

async function noteNewlyUnignored(
  repo: Repo,
  { status, changes, work }: Plan,
  { putAway: stash }: Departure,
): Promise<void> {
  const hadOwnRules = stash !== undefined && filesOf(work).some(isIgnoreFile);
  if (status.commit === null || !(hadOwnRules || changes.some(({ path }) => isIgnoreFile(path))))
    return;
  await noteIgnoredElsewhere(
    repo,
    hadOwnRules ? [stash.oid, ...stash.parents.slice(2)] : [status.commit],
    (await readStatus(repo)).untracked,
  );
}
