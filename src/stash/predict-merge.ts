import { writeCommits } from '../git/commits.ts';
import { mergeSiblings } from '../git/merge.ts';
import type { RepoPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { type TreeEntry, resolveRevision } from '../git/trees.ts';
import { capture } from './files/capture.ts';
import { type Work, filesOf } from './selection.ts';
import { type PathState, mapPaths, matchesIndex, stagedEntry } from './snapshot.ts';
import { unconvertedFiles } from './store/storage.ts';

/** The files in which the work would conflict if it were restored on `target`. Touches none. */
export async function predictConflicts(
  repo: Repo,
  head: string,
  work: Work,
  target: string,
): Promise<RepoPath[]> {
  const { paths } = await capture(repo, head, filesOf(work));
  const side = { message: 'merge side', parents: [head] };
  const inWorkTree = (state: PathState): TreeEntry | null =>
    matchesIndex(state) ? stagedEntry(state) : state.work;
  const [ours, staged, onDisk] = await writeCommits(
    repo,
    [
      { ...side, tree: await resolveRevision(repo, target, 'tree'), files: [] },
      { ...side, files: mapPaths(paths, stagedEntry) },
      { ...side, files: mapPaths(paths, inWorkTree) },
    ],
    unconvertedFiles(repo, paths),
  );
  const merges = await Promise.all([
    mergeSiblings(repo, ours, staged),
    mergeSiblings(repo, ours, onDisk),
  ]);
  return [...new Set(merges.flatMap(({ conflicts }) => [...conflicts.keys()]))];
}
