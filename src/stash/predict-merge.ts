import { mergeSiblings } from '../git/history/merge.ts';
import { writeCommits } from '../git/objects/commits.ts';
import type { NewCommit } from '../git/objects/fast-import.ts';
import { resolveRevision } from '../git/objects/trees.ts';
import type { RepoPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { capture } from './files/capture.ts';
import { inWorkTree, mergeSide } from './merge-work.ts';
import { filesOf, type Work } from './selection.ts';
import { type PathState, type Snapshot, stagedEntry } from './snapshot.ts';
import { unconvertedFiles } from './store/storage.ts';

/** The files in which the work would conflict if it were restored on `target`. Touches none. */
export async function predictConflicts(
  repo: Repo,
  head: string,
  work: Work,
  target: string,
): Promise<RepoPath[]> {
  const current = await capture(repo, head, filesOf(work));
  const unstored = unconvertedFiles(repo, current.paths);
  return predictConflictsOf(repo, current, target, { unstored });
}

interface Surroundings {
  /** The files whose blobs the repository lacks. */
  unstored?: Buffer[];
  /** Uncommitted work that will lie over the target by then. */
  beside?: Map<RepoPath, PathState>;
}

/** The files in which a snapshot would conflict if it were restored on `target`. */
export async function predictConflictsOf(
  repo: Repo,
  { base, paths }: Snapshot,
  target: string,
  { unstored = [], beside = new Map() }: Surroundings,
): Promise<RepoPath[]> {
  const tree = await resolveRevision(repo, target, 'tree');
  const sides: [NewCommit, ...NewCommit[]] = [
    mergeSide(base, beside, inWorkTree, tree),
    mergeSide(base, paths, stagedEntry),
    mergeSide(base, paths, inWorkTree),
  ];
  const [ours, ...theirs] = await writeCommits(repo, sides, unstored);
  const merges = await Promise.all(theirs.map((side) => mergeSiblings(repo, ours, side)));
  return [...new Set(merges.flatMap(({ conflicts }) => [...conflicts.keys()]))];
}
