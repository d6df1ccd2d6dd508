import { Failure } from '../../system/errors.ts';
import { type IndexEdits, readIndex, withTemporaryIndex } from '../work-tree/index-entries.ts';
import type { Repo } from '../repo.ts';
import { gitLive } from '../run.ts';
import { plainEntry } from '../objects/trees.ts';

/** Lets the user pick, in git's own dialogue, hunks between `entries` and the work tree. Returns the entries with those applied. */
export function pickHunks(repo: Repo, entries: IndexEdits): Promise<IndexEdits> {
  return withTemporaryIndex(repo, entries, async (view) => {
    if ((await gitLive(view, ['add', '--patch'])) !== 0)
      throw new Failure('No hunks were picked. Nothing was changed.');
    const picked = await readIndex(view, [...entries.keys()]);
    return new Map([...entries.keys()].map((file) => [file, plainEntry(picked.get(file) ?? null)]));
  });
}
