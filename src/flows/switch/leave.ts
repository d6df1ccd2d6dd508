import { isIgnoreFile } from '../../git/ignore.ts';
import { refreshIndex } from '../../git/index-entries.ts';
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, headLabel, readHead, readStatus } from '../../git/status.ts';
import { SUBMODULE } from '../../git/trees.ts';
import { mentionInUse } from '../../stash/files/in-use.ts';
import { noteExposedFiles, noteIgnoredElsewhere } from '../../stash/ignored-elsewhere.ts';
import { pauseOperation } from '../../stash/pause/pause.ts';
import { putAway } from '../../stash/put-away.ts';
import { filesOf, requireCommit } from '../../stash/selection.ts';
import {
  type Departure,
  type PendingMove,
  isAtOrigin,
  newDeparture,
  readJournal,
} from '../../state/journal.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { clearInterrupt, stopIfInterrupted } from '../../system/interrupt.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info, warning } from '../../ui/output.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import { restoreOwnStash } from '../restoring.ts';
import { checkOut } from './check-out.ts';
import { type Plan, putsWorkAway } from './plan.ts';
import { describeReset } from './reset.ts';
import { mentionSubmodulesBehind } from './submodules.ts';
import { isAtTarget } from './target.ts';

/** The switch as it is journalled before it starts. */
export async function intendedMove(repo: Repo, plan: Plan): Promise<PendingMove> {
  const { status, target, handling, gitFlags } = plan;
  const reset = await describeReset(repo, target);
  return {
    ...newDeparture(status, status),
    to: target.branch,
    came: whatComesAlong(plan),
    created: target.creation !== undefined && !reset,
    reset,
    brings: handling === 'merge',
    resumes: target.resumes,
    gitFlags,
  };
}

function whatComesAlong({ status, handling, work, leavesUntracked }: Plan): Departure['came'] {
  const { inUse = [] } = work;
  if (handling === 'bring' || inUse.some((file) => status.changed.includes(file))) return 'all';
  return leavesUntracked || inUse.length > 0 ? 'untracked' : 'nothing';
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
    await giveWorkBack(repo);
    throw error;
  }
  done(`Switched to '${plan.target.name}'`);
  explainPutAway(plan, departure);
  await noteNewlyUnignored(repo, plan, departure);
  if (plan.changes.some(({ after }) => after?.mode === SUBMODULE)) {
    await mentionSubmodulesBehind(repo, plan.status, await readStatus(repo, { untracked: false }));
  }
  return departure;
}

async function clearWorkTree(repo: Repo, plan: Plan): Promise<Stash | undefined> {
  const { status, work, handling, pausable } = plan;
  if (pausable) {
    info(`Pausing the ${pausable.operation} on '${pausable.branch}'...`);
    mentionInUse(work.inUse);
    return pauseOperation(repo, work, pausable, status.submodules);
  }
  if (handling !== 'bring') mentionWhatStays(plan);
  if (!putsWorkAway(plan)) return undefined;
  const kind = handling === 'discard' ? 'discard' : 'stash';
  const doing = kind === 'stash' ? 'Stashing' : 'Discarding';
  if (handling !== 'merge') info(`${doing} changes on '${headLabel(status)}'...`);
  return putAway(repo, work, {
    kind,
    head: requireCommit(status),
    branch: status.branch,
  });
}

function mentionWhatStays(plan: Plan): void {
  const { status, work, changes } = plan;
  // Whether these are out of step can be told only after the switch.
  const moving = new Set(changes.map(({ path }) => path));
  const submodules = status.submodules.filter((file) => !moving.has(file));
  if (submodules.length > 0) {
    const names = someOf(submodules.map(shownPath));
    warning(`Left as it is, at another commit than this branch records: the submodule ${names}`);
  }
  if (work.ignoredThere?.length) {
    const names = someOf(work.ignoredThere.map(shownPath));
    info(`Left in place, since the branch to come ignores it: ${names}`);
  }
  if (!putsWorkAway(plan)) mentionInUse(work.inUse);
}

async function moveHead(repo: Repo, plan: Plan): Promise<Head> {
  const { status, target, handling } = plan;
  const head = await checkOut(repo, plan);
  if (isAtTarget(head, target)) return head;
  stopIfInterrupted();
  throw new Failure(
    `Git did not switch to '${target.name}'. ` +
      `You are still on '${headLabel(status)}', with your changes.`,
    handling === 'bring' ? 'To leave them on this branch instead, add --stash.' : undefined,
  );
}

async function giveWorkBack(repo: Repo): Promise<void> {
  const { rewrite, move } = readJournal(repo);
  if (rewrite || !move?.putAway) return;
  const head = await readHead(repo);
  if (!isAtOrigin(head, move)) return;
  await restoreOwnStash(repo, head, move.putAway, { unattended: true });
  await refreshIndex(repo);
}

function explainPutAway({ handling, pausable }: Plan, { from, putAway: stash }: Departure): void {
  if (pausable) info(`To resume the ${pausable.operation}: git sw ${shellWord(pausable.branch)}`);
  else if (handling === 'discard')
    info(`To get the discarded changes back: ${gitswCommand('undo')}`);
  else if (stash && handling === 'stash' && from.branch === null) {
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
  if (stash && filesOf(work).some(isIgnoreFile)) return noteExposedFiles(repo, stash);
  if (status.commit === null || !changes.some(({ path }) => isIgnoreFile(path))) return;
  await noteIgnoredElsewhere(repo, [status.commit], (await readStatus(repo)).untracked);
}
