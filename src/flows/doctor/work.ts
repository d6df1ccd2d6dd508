// Doctor's checks of the user's stashed work, and of gitsw's records of it.
import type { Repo } from '../../git/repo.ts';
import { hasJournal } from '../../state/journal-file.ts';
import { startAction } from '../../state/journal.ts';
import { DETACHED, listOwnedStashes, type Stash } from '../../state/ownership.ts';
import { peekState, readState } from '../../state/state-file.ts';
import { emptyState } from '../../state/state.ts';
import type { Diagnosis } from '../../ui/diagnosis.ts';
import { done } from '../../ui/output.ts';
import { counted, shellWord } from '../../ui/text.ts';
import { exclusively, settleJournal } from '../exclusive.ts';
import { movePauseToNewBranch } from '../pause/resuming.ts';
import { freeBranchName } from '../switch/target/names.ts';

export async function checkStashes(repo: Repo): Promise<Diagnosis[]> {
  const stashes = await listOwnedStashes(repo, peekState(repo) ?? emptyState());
  const orphans = stashes.filter(({ branch, madeOn }) => branch === null && madeOn !== DETACHED);
  return [
    { topic: 'stashes', text: counted(stashes.length, 'stash', 'stashes') },
    ...orphans.map((orphan) => ({
      topic: 'stashes',
      text: `The branch '${orphan.madeOn}' is gone, and its stash is orphaned.`,
      fix: `Restore it with: git sw stash branch ${shellWord(orphan.madeOn)} ${orphan.id}`,
      repair: () => exclusively(repo, () => giveBranchTo(repo, orphan)),
    })),
  ];
}

export function checkState(repo: Repo): Diagnosis[] {
  if (peekState(repo)) return [];
  return [
    {
      topic: 'state',
      text: 'git-switch.json is damaged.',
      fix: 'Have it rebuilt from git with: git sw -s',
      repair: () => readState(repo),
    },
  ];
}

export function checkInterruption(repo: Repo): Diagnosis {
  if (!hasJournal(repo)) return { topic: 'work', text: 'nothing was interrupted' };
  return {
    topic: 'work',
    text: 'A stash, restore or switch was interrupted.',
    fix: 'Have it finished or rolled back with: git sw -s',
    repair: () => settleJournal(repo),
  };
}

/** Unlike `stash branch`, a repair does not switch. */
async function giveBranchTo(repo: Repo, orphan: Stash): Promise<void> {
  const branch = await freeBranchName(repo, orphan.madeOn);
  startAction(repo, 'stash branch');
  await movePauseToNewBranch(repo, orphan, branch);
  done(`Created the branch '${branch}' for the orphaned stash.`);
}
