import type { Config } from '../../config/config.ts';
import { diffTrees, type TreeChange } from '../../git/objects/trees.ts';
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { refreshIndex } from '../../git/work-tree/index-entries.ts';
import { type Head, headLabel, readStatus, type Status } from '../../git/work-tree/status.ts';
import {
  awayFromHome,
  carriedPart,
  carriedPaths,
  divideWork,
  findCarried,
  nameOwners,
  newCarriedSet,
  recordCarried,
  withoutScratchSets,
} from '../../stash/work/carried.ts';
import { mentionInUse } from '../../stash/files/in-use.ts';
import { noteExposedFiles, noteNoLongerIgnored } from '../../stash/work/ignored-elsewhere.ts';
import {
  filesOf,
  filterWork,
  requireStashableSubmodules,
  selectWork,
  withoutFilesInUse,
  type Work,
} from '../../stash/work/selection.ts';
import { amendCarried, type CarriedSet } from '../../state/carried.ts';
import { writeLastMove } from '../../state/last-move.ts';
import type { Move } from '../../state/log/action.ts';
import { DETACHED } from '../../state/ownership.ts';
import { findUnseenSwitch } from '../../state/unseen-switch.ts';
import { actsForPerson } from '../../system/caller/present.ts';
import { expectedOnly, Failure } from '../../system/errors.ts';
import { done, info, isQuiet, warning } from '../../ui/output.ts';
import { choose } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import type { Checkout } from '../switch/after-checkout.ts';
import { putAwayByOwner } from './put-away.ts';

// What becomes of the changes that a plain `git switch` has carried along.

/** The uncommitted work that a checkout brought with it. */
export interface Cargo {
  status: Status;
  work: Work;
  /** The parts of the work that belong to other branches. */
  sets: CarriedSet[];
  /** The sets from before this checkout. */
  earlier: CarriedSet[];
}

/** Records which branch each change in the work tree belongs to, now that git has switched. */
export async function noteCargo(
  repo: Repo,
  config: Config,
  { from, meansToBring }: Checkout,
  status: Status,
): Promise<Cargo> {
  const isClean = filesOf(status).length + status.unmerged.length === 0;
  if (isClean || from.commit === null || status.commit === null) {
    return { status, work: status, sets: [], earlier: [] };
  }
  const changes = await diffTrees(repo, from.commit, status.commit);
  await noteNoLongerIgnored(repo, from, changes, () => Promise.resolve(status));
  const work = await selectWork(repo, status, config);
  const earlier = await findCarried(repo, from, status);

  const isAlwaysBrought = config.stash === 'never' && config.problem === undefined;
  const isBrought =
    isAlwaysBrought ||
    wasMerged(changes, status) ||
    (status.branch !== null && (await meansToBring()));
  const own = divideWork(work, earlier, from.branch).find(({ base }) => base === undefined);
  const made =
    own && from.branch !== null && !isBrought
      ? [await newCarriedSet(repo, from.branch, from.commit, filesOf(own.work))]
      : [];
  // A set that has come home stays on record until the switch itself is, in case of a kill between.
  const recorded = await recordCarried(repo, isBrought ? [] : [...earlier, ...made], status);
  const sets = await awayFromHome(repo, recorded, status);

  const changesHands = from.branch === null || wasMerged(changes, status);
  if (own?.work.changed.length && changesHands && !isAlwaysBrought && status.branch !== null) {
    info(
      `Your uncommitted changes came along from '${headLabel(from)}', and are this branch's now.`,
    );
  }
  return { status, work, sets, earlier };
}

/** A checkout that stays on its branch still lets gitsw record what a switch that it missed has carried. */
export async function noteMissedSwitch(
  repo: Repo,
  head: Head,
  awaitStatus: () => Promise<Status>,
): Promise<void> {
  const missed = head.branch === null ? undefined : await findUnseenSwitch(repo, head);
  if (!missed) return;
  const status = await awaitStatus();
  await recordCarried(repo, await findCarried(repo, status, status), status);
  writeLastMove(repo, missed.branch, head.branch);
}

/** Stashes carried changes for their branches, or lets them stay. Returns what is still here. */
export async function settleCargo(
  repo: Repo,
  config: Config,
  { status, work, sets }: Cargo,
): Promise<Move['came']> {
  const needsAnswer = withoutScratchSets(repo, sets).length > 0 && status.branch !== null;
  if (!needsAnswer) return kindOfCargo(work);
  if (config.stash === 'never' || (config.stash === 'ask' && !canAsk())) {
    sayCarried(repo, sets, status);
    return 'all';
  }

  const carried = carriedPart(work, sets);
  const movable = withoutFilesInUse(repo, carried);
  if (movable.changed.length === 0 && carried.changed.length > 0) {
    mentionInUse(movable.inUse);
    return 'all';
  }
  if (config.stash === 'always') return leaveCarried(repo, { work, sets }, status);

  if (!(await askToLeaveCarried(sets, status))) {
    amendCarried(repo, { sets: [] });
    return 'all';
  }
  // The question may have stood open for a long time, and the answer covers what was saved meanwhile.
  const now = await readStatus(repo);
  if (now.branch !== status.branch || now.commit !== status.commit) {
    throw new Failure('HEAD moved while the question was open, so nothing was stashed.');
  }
  return leaveCarried(repo, { work: await selectWork(repo, now, config), sets }, now);
}

export function sayCarried(repo: Repo, sets: CarriedSet[], { branch }: Head): void {
  const owners = nameOwners(withoutScratchSets(repo, sets));
  info(
    `Your uncommitted changes came along from ${owners}. ` +
      `To leave them there: git sw ${shellWord(branch ?? DETACHED)} --stash`,
  );
}

export async function askToLeaveCarried(sets: CarriedSet[], to: Head): Promise<boolean> {
  info(`Uncommitted changes came along: ${someOf(carriedPaths(sets).map(shownPath))}`);
  const answer = await choose('What should happen to them?', [
    { value: 'leave', title: `Leave them on ${nameOwners(sets)}` },
    { value: 'bring', title: `Bring them to '${to.branch}'` },
  ]);
  return answer === 'leave';
}

async function leaveCarried(
  repo: Repo,
  { work, sets }: Pick<Cargo, 'work' | 'sets'>,
  status: Status,
): Promise<Move['came']> {
  const leaving = withoutFilesInUse(repo, carriedPart(work, sets));
  try {
    const submodules = status.submodules.filter((file) => status.staged.has(file));
    await requireStashableSubmodules(repo, { ...status, submodules });
    const stashes = await putAwayByOwner(repo, leaving, sets, status, 'stash');
    await refreshIndex(repo);
    sayLeft(sets);
    await noteExposedFiles(repo, leaving, stashes);
  } catch (error) {
    warning(`The changes stay with you on '${status.branch}'. ${expectedOnly(error).message}`);
    return 'all';
  }
  const gone = new Set(filesOf(leaving));
  return kindOfCargo(filterWork(work, (file) => !gone.has(file)));
}

/** A program did not expect its files to go, so it is told even under -q. */
export function sayLeft(sets: CarriedSet[]): void {
  if (!isQuiet() || actsForPerson()) return done(`Left the changes on ${nameOwners(sets)}.`);
  warning(
    `The uncommitted changes were stashed on ${nameOwners(sets)}, since 'stash' is set to always.`,
  );
}

function kindOfCargo({ changed, untracked }: Work): Move['came'] {
  if (changed.length > 0) return 'all';
  return untracked.length > 0 ? 'untracked' : 'nothing';
}

/**
 * Git carries a change across a file that differs only by merging, as `switch -m` does.
 * The result belongs to the new branch.
 */
function wasMerged(changes: TreeChange[], { changed, unmerged }: Status): boolean {
  const carried = new Set(changed);
  return unmerged.length > 0 || changes.some(({ path }) => carried.has(path));
}
