import fs from 'node:fs';
import { listStoreRefs } from '../../git/objects/store.ts';
import { shownPath } from '../../git/paths.ts';
import { everyGitDir, type Repo, worktreeData } from '../../git/repo.ts';
import { type Head, type HeadAtCommit, isAtCommit } from '../../git/work-tree/status.ts';
import { planRestore } from '../../stash/restore/plan.ts';
import { type Restoration, restoreStash } from '../../stash/restore/restore.ts';
import { STASH_RECORDS } from '../../stash/store/records.ts';
import { listRecoverable } from '../../stash/store/recoverable.ts';
import {
  carriedPaths,
  findCarried,
  nameOwners,
  refreshCarried,
  withoutScratchSets,
} from '../../stash/work/carried.ts';
import type { CarriedSet } from '../../state/carried.ts';
import { readJournal } from '../../state/journal.ts';
import { stashLeftBy } from '../../state/log/action.ts';
import { type Stash, workAmong } from '../../state/ownership.ts';
import { colorsFor, done, info, STDOUT, warning } from '../../ui/output.ts';
import { counted, printable, someOf } from '../../ui/text.ts';
import { type KeptKind, pastItemOf } from '../kept/kind.ts';
import { WORK_FORECAST } from './forecast.ts';
import { planWork, requireFeasible } from './plan.ts';
import { noteWorkLeft, putAwayAsPlanned } from './put-away.ts';
import { askAboutWork } from './questions.ts';
import { listWaiting, restoreWaiting } from './restore-waiting.ts';
import { explainKept, SwitchCalledOff } from './restoring.ts';
import { sayStillWaiting } from './waiting-notices.ts';

// A branch's uncommitted changes, which wait in a stash.

export const WORK_KIND: KeptKind = {
  async furnish(repo, { branch }) {
    const [waiting] = repo.gitDir === repo.commonDir ? [] : await listWaiting(repo, branch);
    if (waiting && branch !== null) sayStillWaiting(branch, waiting);
  },

  plan: planWork,

  ask: askAboutWork,

  check: requireFeasible,

  putAway: putAwayAsPlanned,

  afterLeaving: noteWorkLeft,

  async restore(repo, move, options) {
    const carried = await refreshCarried(repo);
    if (move.resumes || !isAtCommit(move.to)) return;
    const travelling = move.brings ? stashLeftBy(readJournal(repo).action, move) : undefined;
    if (!travelling) return restoreWaiting(repo, move.to, { ...options, carried });

    const { kept } = await mergeBrought(repo, move.to, travelling);
    await restoreWaiting(repo, move.to, kept ? { ...options, restore: 'never' } : options);
  },

  describe: WORK_FORECAST,

  async report(repo, { status, stashes }) {
    const { yellow } = colorsFor(STDOUT);
    const count = workAmong(stashes).filter((stash) => isOwnedBy(stash, status)).length;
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
    return settled.map(pastItemOf);
  },

  listExpiring: async (repo) => (await listStoreRefs(repo, ['refname'], [STASH_RECORDS])).flat(),

  findWaiting: (_repo, stashes) =>
    workAmong(stashes).map(({ branch }) => ({ branch, noun: 'stash', plural: 'stashes' })),

  sayWhatStays(_repo, stashes) {
    const { length } = workAmong(stashes);
    if (length > 0) info(`Kept ${counted(length, 'stash', 'stashes')}. See: git stash list`);
  },
};

export function isOwnedBy({ branch }: Stash, head: Head): boolean {
  return branch !== null && branch === head.branch;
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
