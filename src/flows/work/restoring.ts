import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, type HeadAtCommit, isAtCommit } from '../../git/work-tree/status.ts';
import { conflictsInNewerWork, planRestore, type RestorePlan } from '../../stash/restore/plan.ts';
import { type Restoration, restoreStash } from '../../stash/restore/restore.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { reviveStash } from '../../stash/store/revive.ts';
import { branchNameOf, isPause, type Stash } from '../../state/ownership.ts';
import { readState } from '../../state/state-file.ts';
import { Aborted } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { info, warning } from '../../ui/output.ts';
import { type Choice, choose } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { shellWord, someOf } from '../../ui/text.ts';

/** Messages name more files than usual here, since the user has to deal with each one. */
const MOST_NAMED = 10;

/** The user chose to go back rather than face a conflict. */
export class SwitchCalledOff extends Aborted {}

export interface RestoreOptions {
  /** Whether there is a switch that Abort can take back. */
  abortable?: boolean;
  /** Never asks. */
  unattended?: boolean;
}

/**
 * Restores one stash. Asks about a conflict on a terminal, and says how to restore what stays
 * stashed.
 */
export async function restoreOrExplain(
  repo: Repo,
  head: HeadAtCommit,
  stash: Stash,
  options: RestoreOptions = {},
): Promise<Restoration | undefined> {
  let plan = await planRestore(repo, head.commit, stash);
  if (plan.blocked === undefined && plan.conflicts.length > 0) {
    const conflict = describeConflict(plan);
    const asks = !options.unattended && canAsk();
    warning(
      asks
        ? conflict
        : `${conflict} They stay stashed. To apply them with conflict markers: ${popWithMarkers(plan)}`,
    );
    if (!asks || !(await askToApply(stash, options))) return undefined;
    // Files may have been saved while the question was open.
    plan = await planRestore(repo, head.commit, stash);
  }
  if (plan.blocked !== undefined) {
    warning(blockedMessage(plan));
    return undefined;
  }
  const restoration = await restoreStash(repo, head.branch, plan);
  explainKept(plan, restoration);
  return restoration;
}

/**
 * Gives back work that gitsw itself put away, unless the user has popped or dropped it meanwhile.
 * Returns whether all of it is back.
 */
export async function restoreOwnStash(
  repo: Repo,
  head: Head,
  stash: Stash,
  options?: RestoreOptions,
): Promise<boolean> {
  if (!isAtCommit(head)) return false;
  const isWaiting = (await listStashes(repo)).some(
    ({ oid, applied }) => oid === stash.oid && !applied,
  );
  if (!isWaiting && !(await wasDiscarded(repo, stash))) return true;
  const present = isWaiting && !isPause(stash) ? stash : await reviveStash(repo, stash);
  const restoration = await restoreOrExplain(repo, head, present, options);
  return restoration?.kept === false && !restoration.leftover;
}

export async function wasDiscarded(repo: Repo, { id }: Stash): Promise<boolean> {
  return (await readState(repo)).past.get(id)?.reason === 'discarded';
}

export function blockedMessage({ blocked, remedy = 'Move it away', stash }: RestorePlan): string {
  if (isPause(stash)) {
    const resume = `git sw ${shellWord(branchNameOf(stash))}`;
    return `The ${stash.operation} stays paused: ${blocked}. ${remedy}, then run: ${resume}`;
  }
  return `The stashed changes were not restored: ${blocked}. They stay stashed. ${remedy}, then run: ${gitswCommand(`stash pop ${stash.id}`)}`;
}

export function describeConflict(plan: RestorePlan): string {
  const conflict = `The stashed changes conflict with this branch in ${named(plan.conflicts)}.`;
  const newer = conflictsInNewerWork(plan);
  if (newer.length === 0) return conflict;
  return `${conflict} There is newer uncommitted work in ${named(newer)}.`;
}

export function popWithMarkers(plan: RestorePlan): string {
  const consent = conflictsInNewerWork(plan).length > 0 ? ' --yes' : '';
  return gitswCommand(`stash pop ${plan.stash.id}${consent}`);
}

/** Says what has not come back, or may not have. */
export function explainKept(plan: RestorePlan, { leftover }: Restoration): void {
  const { conflicts, filtered, overruled, heldBack, stash } = plan;
  const id = shellWord(stash.id);
  const drop = `The stash is kept; when you are done with it: ${gitswCommand(`stash drop ${id}`)}`;
  if (heldBack) {
    const conflict = `The stashed changes conflict with this branch in ${named([...heldBack.paths.keys()])}.`;
    const pop = gitswCommand(`stash pop ${leftover?.id ?? id}`);
    warning(
      `${conflict} That part stays stashed. Move away what is in its place, then run: ${pop}`,
    );
  }
  if (overruled.length > 0) {
    warning(
      `A merge driver decided what ${named(overruled)} holds, so the stashed changes to it may be missing. ` +
        `To see them: ${gitswCommand(`stash show ${id} -p`)}`,
    );
  }
  if (conflicts.length > 0) {
    warning(
      `Applied with conflicts in ${named(conflicts)}. Resolve them and 'git add' the files. ${drop}`,
    );
  } else if (filtered.length > 0) {
    warning(
      `${named(filtered)} had to be merged through a git filter, which may have dropped part of it. ${drop}`,
    );
  } else if (overruled.length > 0) {
    info(drop);
  }
}

function named(files: RepoPath[]): string {
  return someOf(files.map(shownPath), MOST_NAMED);
}

async function askToApply(stash: Stash, { abortable }: RestoreOptions): Promise<boolean> {
  const choices: Choice<'apply' | 'skip' | 'abort'>[] = [
    { value: 'apply', title: 'Apply, with conflict markers' },
    { value: 'skip', title: 'Skip, and keep them stashed' },
  ];
  const answer = await choose(
    'Restore them anyway?',
    abortable ? [...choices, { value: 'abort', title: 'Abort, and go back' }] : choices,
  );
  if (answer === 'abort') throw new SwitchCalledOff();
  if (answer === 'skip')
    info(`They stay stashed. To apply them later: ${gitswCommand(`stash pop ${stash.id}`)}`);
  return answer === 'apply';
}
