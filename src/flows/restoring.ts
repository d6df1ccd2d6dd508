import { shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { type Head, type HeadAtCommit, isAtCommit } from '../git/status.ts';
import { type RestorePlan, planRestore } from '../stash/restore-plan.ts';
import { type Restoration, restoreStash } from '../stash/restore.ts';
import { listStashes } from '../stash/store/catalog.ts';
import { reviveStash } from '../stash/store/revive.ts';
import { type Stash, isPause } from '../state/ownership.ts';
import { readState } from '../state/state-file.ts';
import { Aborted } from '../system/errors.ts';
import { gitswCommand } from '../ui/advice.ts';
import { info, warning } from '../ui/output.ts';
import { type Choice, choose } from '../ui/questions.ts';
import { canAsk } from '../ui/terminal.ts';
import { shellWord, someOf } from '../ui/text.ts';

/** The user chose to go back rather than face a conflict. */
export class SwitchCalledOff extends Aborted {}

export interface RestoreOptions {
  /** Whether there is a switch that Abort can take back. */
  abortable?: boolean;
  /** Never asks. */
  unattended?: boolean;
}

/** Restores one stash, asking about a conflict if it can. Where that is not the end of it, says what to do next. */
export async function restoreOrExplain(
  repo: Repo,
  head: HeadAtCommit,
  stash: Stash,
  options: RestoreOptions = {},
): Promise<Restoration | undefined> {
  let plan = await planRestore(repo, head.commit, stash);
  if (plan.blocked === undefined && plan.conflicts.length > 0) {
    const conflict = `The stashed changes conflict with this branch in ${someOf(plan.conflicts.map(shownPath))}.`;
    const asks = !options.unattended && canAsk();
    warning(
      asks
        ? conflict
        : `${conflict} They stay stashed. To apply them with conflict markers: ${gitswCommand(`stash pop ${stash.id}`)}`,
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
  explainKept(plan);
  return restoration;
}

/** Gives back work that gitsw itself has just put away, unless the user has taken it meanwhile. Returns whether all is back. */
export async function restoreOwnStash(
  repo: Repo,
  head: Head,
  stash: Stash | undefined,
  options?: RestoreOptions,
): Promise<boolean> {
  if (!stash) return true;
  if (!isAtCommit(head)) return false;
  const isWaiting = (await listStashes(repo)).some(
    ({ oid, applied }) => oid === stash.oid && !applied,
  );
  if (!isWaiting && (await readState(repo)).past.get(stash.id)?.reason !== 'discarded') return true;
  const present = isWaiting && !isPause(stash) ? stash : await reviveStash(repo, stash);
  return (await restoreOrExplain(repo, head, present, options))?.kept === false;
}

export function blockedMessage({ blocked, remedy = 'Move it away', stash }: RestorePlan): string {
  if (isPause(stash)) {
    const resume = `git sw ${shellWord(stash.branch ?? stash.madeOn)}`;
    return `The ${stash.operation} stays paused: ${blocked}. ${remedy}, then run: ${resume}`;
  }
  return `The stashed changes were not restored: ${blocked}. They stay stashed. ${remedy}, then run: ${gitswCommand(`stash pop ${stash.id}`)}`;
}

export function explainKept({ conflicts, filtered, stash }: RestorePlan): void {
  const drop = `The stash is kept; when you are done with it: ${gitswCommand(`stash drop ${shellWord(stash.id)}`)}`;
  if (conflicts.length > 0)
    warning(
      `Applied with conflicts in ${someOf(conflicts.map(shownPath))}. Resolve them and 'git add' the files. ${drop}`,
    );
  else if (filtered.length > 0)
    warning(
      `${someOf(filtered.map(shownPath))} had to be merged through a git filter, which may have dropped part of it. ${drop}`,
    );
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
