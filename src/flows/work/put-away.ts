import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { isIgnoreFile } from '../../git/work-tree/ignore.ts';
import { headLabel, readStatus, type Status } from '../../git/work-tree/status.ts';
import { mentionInUse } from '../../stash/files/in-use.ts';
import { type PutAway, putAway } from '../../stash/put-away/put-away.ts';
import { carriedPart, divideWork } from '../../stash/work/carried.ts';
import { noteExposedFiles, noteNoLongerIgnored } from '../../stash/work/ignored-elsewhere.ts';
import { filesOf, requireCommit, takeableWork, type Work } from '../../stash/work/selection.ts';
import { amendCarried, type CarriedSet } from '../../state/carried.ts';
import { logChanges } from '../../state/journal.ts';
import type { Stash } from '../../state/ownership.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { info, warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { type Plan, putsWorkAway } from '../switch/plan/plan.ts';

export async function putAwayAsPlanned(repo: Repo, plan: Plan): Promise<Stash[]> {
  const { status, work, staying, carried, handling } = plan;
  logCarried(repo, carried, { adopt: handling === 'bring' || handling === 'merge' });
  if (handling === 'pause')
    return putAwayByOwner(repo, carriedPart(work, carried), carried, status, 'stash');
  if (handling !== 'bring') mentionWhatStays(plan);
  if (handling === 'stash' || handling === 'discard')
    return putAwayByOwner(repo, work, carried, status, handling);

  const stashes = await putAwayByOwner(repo, staying, carried, status, 'stash');
  if (handling !== 'merge') return stashes;
  const travelling: PutAway = {
    kind: 'stash',
    head: requireCommit(status),
    branch: status.branch,
  };
  return [...stashes, await putAway(repo, work, travelling)];
}

/** Says how to get back work that will not return by itself, and notes the files no longer ignored. */
export async function noteWorkLeft(repo: Repo, plan: Plan, stashes: Stash[]): Promise<void> {
  const { status, work, changes, handling } = plan;
  const ofNoBranch = stashes.find(({ branch }) => branch === null);
  if (handling === 'discard') info(`To get the discarded changes back: ${gitswCommand('undo')}`);
  if (handling === 'stash' && ofNoBranch) {
    const pop = gitswCommand(`stash pop ${ofNoBranch.id}`);
    info(`Changes on a detached HEAD are restored only on request: ${pop}`);
  }

  await noteExposedFiles(repo, work, stashes);
  if (stashes.length === 0 || !filesOf(work).some(isIgnoreFile))
    await noteNoLongerIgnored(repo, status, changes, () => readStatus(repo));
}

/** Stashes or discards `work`, each part under the branch that it belongs to. */
export async function putAwayByOwner(
  repo: Repo,
  selected: Work,
  carried: CarriedSet[],
  status: Status,
  kind: PutAway['kind'],
): Promise<Stash[]> {
  if (filesOf(selected).length === 0) return [];
  const head = requireCommit(status);
  const stashes: Stash[] = [];
  for (const { branch, base, work } of divideWork(
    takeableWork(repo, selected, kind),
    carried,
    status.branch,
  )) {
    info(
      `${kind === 'stash' ? 'Stashing' : 'Discarding'} changes on '${branch ?? headLabel(status)}'...`,
    );
    stashes.push(await putAway(repo, { ...work, inUse: [] }, { kind, head, status, base, branch }));
  }
  return stashes;
}

/**
 * Logs the owners of the carried changes, for undo. With `adopt`, the changes become this branch's.
 */
export function logCarried(repo: Repo, carried: CarriedSet[], { adopt = false } = {}): void {
  if (carried.length > 0) logChanges(repo, { type: 'carried', sets: carried });
  amendCarried(repo, { sets: adopt ? [] : carried });
}

function mentionWhatStays(plan: Plan): void {
  const { status, work, changes } = plan;
  // Whether a submodule that the switch moves is out of step can be told only afterwards.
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
