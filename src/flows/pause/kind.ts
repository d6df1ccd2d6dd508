import { isAtCommit } from '../../git/work-tree/status.ts';
import { mentionInUse } from '../../stash/files/in-use.ts';
import { pauseOperation } from '../../stash/pause/pause.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { carriedPaths } from '../../stash/work/carried.ts';
import { filterWork } from '../../stash/work/selection.ts';
import { branchNameOf, isPause } from '../../state/ownership.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { colorsFor, info, STDOUT, warning } from '../../ui/output.ts';
import { shellWord } from '../../ui/text.ts';
import type { KeptKind } from '../kept/kind.ts';
import { isOwnedBy } from '../work/kind.ts';
import { listWaiting } from '../work/restore-waiting.ts';
import { aimAtOperations, askToPause, planOperations } from './pausing.ts';
import { resume } from './resuming.ts';
import { kindOfStash } from './stash-commands.ts';
import { PAUSE_UNDO } from './undo.ts';

// A merge, a rebase or the like that was left half-way. It is stored as a stash with git's state beside it.

export const PAUSE_KIND: KeptKind = {
  aim: aimAtOperations,

  plan: planOperations,

  ask: (_repo, plan) => askToPause(plan),

  async putAway(repo, { status, work, carried, pausable }) {
    if (!pausable) return [];
    const isCarried = new Set(carriedPaths(carried));
    const own = filterWork(work, (file) => !isCarried.has(file));
    info(`Pausing the ${pausable.operation} on '${pausable.branch}'...`);
    mentionInUse(own.inUse);
    return [await pauseOperation(repo, own, pausable, status.submodules)];
  },

  afterLeaving(_repo, { pausable }) {
    if (pausable) info(`To resume the ${pausable.operation}: git sw ${shellWord(pausable.branch)}`);
  },

  async restore(repo, { to, resumes }) {
    if (!resumes || !isAtCommit(to)) return;
    // Recovery may find that an interrupted switch had got this far.
    if (!(await listStashes(repo)).some(({ id }) => id === resumes.id)) return;
    await resume(repo, to, resumes);
    if ((await listWaiting(repo, resumes.branch)).length > 0) {
      info(
        `This branch also has stashed changes. After the ${resumes.operation}, run: ${gitswCommand('stash pop')}`,
      );
    }
  },

  describe: {
    leaving: (_repo, { plan: { pausable, asksFirst } }) => [
      pausable &&
        `Pause the ${pausable.operation} on '${pausable.branch}'${asksFirst ? ' (on a terminal, ask first)' : ''}`,
    ],
    arriving: (_repo, { plan: { target } }) => [
      target.resumes && `Resume the ${target.resumes.operation}`,
    ],
  },

  diagnose: async (repo) => (await import('../../stash/pause/diagnosis.ts')).checkPauses(repo),

  report(_repo, { status, stashes }) {
    const pauses = stashes.filter(isPause).filter((pause) => isOwnedBy(pause, status));
    const lines = pauses.map(({ operation }) => `Paused: ${colorsFor(STDOUT).yellow(operation)}`);
    return { fields: { paused: pauses.length > 0 }, lines };
  },

  undo: PAUSE_UNDO,

  findWaiting: (_repo, stashes) =>
    stashes.filter(isPause).map((pause) => ({ branch: pause.branch, noun: kindOfStash(pause) })),

  sayWhatStays(_repo, stashes) {
    for (const pause of stashes.filter(isPause)) {
      const name = branchNameOf(pause);
      const resume = `npx gitsw ${shellWord(name)}`;
      warning(
        `A ${pause.operation} stays paused on '${name}', and only gitsw can resume it: ${resume}`,
      );
    }
  },
};
