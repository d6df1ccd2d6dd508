import type { Repo } from '../../git/repo.ts';
import { readStashList } from '../../git/stashes/list.ts';
import type { Head } from '../../git/work-tree/status.ts';
import { plainEntry, sameEntry } from '../../git/objects/trees.ts';
import { collidesWith } from '../../stash/work/selection.ts';
import type { SnapshotEntry } from '../../stash/snapshot.ts';
import { loadSnapshot } from '../../stash/store/storage.ts';
import { describeOthersStash } from '../../state/others-stashes.ts';
import { DETACHED, type Stash } from '../../state/ownership.ts';
import { clientThatGoesOn } from '../../system/caller/present.ts';

// A git client's own sequence of commands has to end as it would without gitsw.

/** A person who types stash, switch and pop one after another takes about this long at most. */
const POP_EXPECTED_MS = 60_000;

/** Why restoring `waiting` now would break the client's next command. Undefined if it would not. */
export async function findClientHoldUp(
  repo: Repo,
  from: Head,
  waiting: Stash[],
): Promise<string | undefined> {
  const client = clientThatGoesOn();
  if (client !== undefined) return `${client} has more to do here`;

  const [top] = await readStashList(repo);
  const pushed = top && describeOthersStash(top);
  const isFresh = pushed && Date.now() - pushed.time < POP_EXPECTED_MS;
  if (!isFresh || pushed.madeOn !== (from.branch ?? DETACHED)) return undefined;
  for (const stash of waiting) {
    if (await wouldBlockPop(repo, stash, pushed))
      return 'they would be in the way of git stash pop';
  }
  return undefined;
}

/** Git refuses to pop over a changed file, and with `--index` over anything that is staged. */
async function wouldBlockPop(repo: Repo, waiting: Stash, pushed: Stash): Promise<boolean> {
  const [ours, theirs] = await Promise.all([
    loadSnapshot(repo, waiting),
    loadSnapshot(repo, pushed),
  ]);
  const isStaged = (entry: SnapshotEntry): boolean =>
    !sameEntry(plainEntry(entry.index), entry.base);
  const isInTheWay = collidesWith(repo, [...theirs.paths.keys()]);
  return [...ours.paths].some(([file, entry]) => isStaged(entry) || isInTheWay(file));
}
