import fs from 'node:fs';
import { shownPath } from '../../git/paths.ts';
import { everyGitDir, type Repo, worktreeData } from '../../git/repo.ts';
import { type Head, type HeadAtCommit, headLabel, isAtCommit } from '../../git/work-tree/status.ts';
import {
  carriedPart,
  carriedPaths,
  divideWork,
  findCarried,
  nameOwners,
  refreshCarried,
  withoutScratchSets,
} from '../../stash/carried.ts';
import { listCheckpoints } from '../../stash/checkpoints/list.ts';
import { mentionInUse } from '../../stash/files/in-use.ts';
import { type PutAway, putAway } from '../../stash/put-away.ts';
import { planRestore } from '../../stash/restore-plan.ts';
import { type Restoration, restoreStash } from '../../stash/restore.ts';
import { filesOf, requireCommit, type Work } from '../../stash/selection.ts';
import { recordRef } from '../../stash/store/records.ts';
import { listRecoverable } from '../../stash/store/recoverable.ts';
import type { CarriedSet } from '../../state/carried.ts';
import { readJournal } from '../../state/journal.ts';
import { stashLeftBy } from '../../state/log/action.ts';
import { isPause, type Stash } from '../../state/ownership.ts';
import { colorsFor, done, info, STDOUT, warning } from '../../ui/output.ts';
import { canAsk } from '../../ui/terminal.ts';
import { counted, printable, someOf } from '../../ui/text.ts';
import { explainKept, SwitchCalledOff } from './restoring.ts';
import { type ArrivalPlan, type Plan, putsWorkAway } from '../switch/plan/plan.ts';
import { putAwayByOwner } from './put-away-by-owner.ts';
import { listWaiting, restoreWaiting } from './restore-waiting.ts';
import { stashedByHandHere } from '../switch/stay.ts';
import { sayStillWaiting } from './waiting-notices.ts';
import type { KeptKind } from '../kept/kind.ts';

// A branch's uncommitted changes, which wait in a stash.

const ASKS_FIRST = ' (on a terminal, ask first)';

export const WORK_KIND: KeptKind = {
  async furnish(repo, { branch }) {
    const [waiting] = repo.gitDir === repo.commonDir ? [] : await listWaiting(repo, branch);
    if (waiting && branch !== null) sayStillWaiting(branch, waiting);
  },

  async putAway(repo, plan) {
    const { status, work, staying, carried, handling } = plan;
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
  },

  async restore(repo, move, options) {
    const carried = await refreshCarried(repo);
    if (move.resumes || !isAtCommit(move.to)) return undefined;
    const travelling = move.brings ? stashLeftBy(readJournal(repo).action, move) : undefined;
    if (!travelling) return restoreWaiting(repo, move.to, { ...options, carried });

    const brought = await mergeBrought(repo, move.to, travelling);
    const waiting = await restoreWaiting(
      repo,
      move.to,
      brought.kept ? { ...options, restore: 'never' } : options,
    );
    return { ...waiting, restorations: [brought, ...waiting.restorations] };
  },

  describe: {
    leaving: (_repo, { plan }) => describeHandling(plan),
    arriving: async (repo, { plan, arrival }) => [
      describeMerge(plan),
      describeRestore(arrival, await countRestored(repo, plan)),
    ],
  },

  async report(repo, { status, stashes }) {
    const { yellow } = colorsFor(STDOUT);
    const count = stashes.filter((stash) => isOwnedBy(stash, status) && !isPause(stash)).length;
    const holders = stashes.flatMap((stash) =>
      stash.applied || isOwnedBy(stash, status) ? [] : (stash.branch ?? []),
    );
    const sets = withoutScratchSets(repo, await findCarried(repo, status, status));
    const namesIn = (some: CarriedSet[]): string[] => carriedPaths(some).map(shownPath);
    return {
      fields: {
        stashes: count,
        carried: sets[0] ? { from: sets[0].owner.name, files: namesIn(sets) } : null,
      },
      lines: [
        ...sets.map(
          (set) =>
            `Carried from ${yellow(printable(nameOwners([set])))}: ${printable(someOf(namesIn([set])))}`,
        ),
        count > 0 && `Stash: ${yellow('present')}${count > 1 ? ` (${count})` : ''}`,
        holders.length > 0 &&
          `Waiting on other branches: ${printable(someOf([...new Set(holders)]))}`,
      ],
    };
  },

  async listPast(repo) {
    // A stash is stored a moment before it is listed, and in that moment looks like a dropped one.
    const isAtWorkElsewhere = everyGitDir(repo).some(
      (worktree) =>
        worktree.gitDir !== repo.gitDir && fs.existsSync(worktreeData(worktree, 'lock')),
    );
    const settled = (await listRecoverable(repo)).filter(
      ({ past }) => !isAtWorkElsewhere || past.reason !== 'removed with git',
    );
    return [...settled, ...(await listCheckpoints(repo))].map(({ id, oid }) => ({
      id,
      commit: oid,
      ref: recordRef(id),
    }));
  },
};

export function isOwnedBy({ branch }: Stash, head: Head): boolean {
  return branch !== null && branch === head.branch;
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

/** Any conflict was predicted, and accepted, before the switch. */
async function mergeBrought(repo: Repo, head: HeadAtCommit, stash: Stash): Promise<Restoration> {
  const plan = await planRestore(repo, head.commit, stash, { whole: true });
  if (plan.blocked !== undefined) {
    warning(`The changes cannot be brought: ${plan.blocked}.`);
    throw new SwitchCalledOff();
  }
  // Naming the stash's own branch marks a kept stash as applied, so it is not restored there again.
  const restoration = await restoreStash(repo, stash.branch, plan);
  explainKept(plan, restoration);
  if (!restoration.kept) done('Brought the changes along.');
  return restoration;
}

function describeHandling({
  status,
  work,
  carried,
  handling,
  asksFirst,
  switches,
}: Plan): string[] {
  const count = (part: Work): string => counted(filesOf(part).length, 'changed file');
  if (!switches && asksFirst)
    return [`Ask, on a terminal, whether to leave ${count(work)} on ${nameOwners(carried)}`];
  if (handling === 'bring') return [`Bring ${count(work)} along`];
  if (handling !== 'stash' && handling !== 'discard') return [];

  const verb = handling === 'stash' ? 'Stash' : 'Discard';
  return divideWork(work, carried, status.branch).map(
    (share) =>
      `${verb} ${count(share.work)} on '${share.branch ?? headLabel(status)}'${asksFirst ? ASKS_FIRST : ''}`,
  );
}

function describeMerge({ handling, work, conflicts, switches }: Plan): string | undefined {
  if (handling !== 'merge' || !switches) return undefined;
  const merge = `Merge in ${counted(filesOf(work).length, 'changed file')}`;
  if (conflicts.length === 0) return merge;
  return `${merge}, with conflicts in ${someOf(conflicts.map(shownPath))}${ASKS_FIRST}`;
}

/** Carried changes that are stashed for the target branch are restored there, so they count too. */
async function countRestored(repo: Repo, plan: Plan): Promise<number> {
  const { status, target, work, carried, handling, switches, asksFirst } = plan;
  const waiting = await listWaiting(repo, target.branch);
  if (!switches) {
    const byHand = stashedByHandHere(repo);
    return asksFirst && !canAsk() ? 0 : waiting.filter(({ id }) => !byHand.has(id)).length;
  }
  const shares = handling === 'stash' ? divideWork(work, carried, status.branch) : [];
  return (
    waiting.length + shares.filter(({ base, branch }) => base && branch === target.branch).length
  );
}

function describeRestore({ restore }: ArrivalPlan, waiting: number): string | undefined {
  if (waiting === 0 || restore === 'never') return undefined;
  const stashes = counted(waiting, 'stash', 'stashes');
  return restore === 'ask'
    ? `Ask, on a terminal, whether to restore ${stashes}`
    : `Restore ${stashes}`;
}
