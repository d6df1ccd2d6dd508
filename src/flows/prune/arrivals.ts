// The first half of the proof: for each file of a branch, a commit that has all of its change.
// Files may arrive in different commits, as they do in a rebase, or when a stack lands part by part.
import {
  type FileDiff,
  type Hunk,
  readDiffs,
  readHunks,
  type Span,
  tryMerges,
} from '../../git/history/bulk-diffs.ts';
import { type GraphCommit, newestFirst } from '../../git/history/graph.ts';
import { sameEntry, type TreeChange } from '../../git/objects/trees.ts';
import type { RepoPath } from '../../git/paths.ts';
import {
  diffsOfFile,
  type EditsByFile,
  editsSinceBase,
  entryAtTip,
  type FileEdit,
  type Fork,
  type Inquiry,
} from './forks.ts';

/** The commits that may have brought a file's change, though they leave the file different. */
interface Search {
  fork: Fork;
  file: RepoPath;
  suspects: FileEdit[];
}

/** The same change can be made many times over, as when a version goes up and down. */
const MOST_TRIED = 3;
/** How many of a branch's commits to one file are tried as the start of what landed last. */
const MOST_ENDINGS = 50;

/** The forks whose whole change was in the long-lived branches at some time. */
export async function findArrived(
  inquiry: Inquiry,
  forks: Fork[],
  edits: EditsByFile,
): Promise<Fork[]> {
  const searches = forks.flatMap((fork) => noteEqualFiles(fork, edits));
  await noteMergedFiles(inquiry, await keepLookalikes(inquiry, searches));
  return forks.filter(({ whole, arrivals }) =>
    [...whole.files.keys()].every((file) => arrivals.has(file)),
  );
}

/** The commits that brought the fork's change, newest first. */
export function arrivalCommits({ whole, arrivals }: Fork): GraphCommit[] {
  const commits = [...whole.files.keys()].flatMap((file) => arrivals.get(file)?.commit ?? []);
  return [...new Set(commits)].sort(newestFirst);
}

/** A file has arrived where a commit leaves it just as the branch has it. Returns what is left to try. */
function noteEqualFiles(fork: Fork, edits: EditsByFile): Search[] {
  const { whole, paths, arrivals } = fork;
  const touchesNothingElse = ({ span }: FileEdit): boolean =>
    span.files.size <= paths.size && [...span.files.keys()].every((file) => paths.has(file));
  const searches: Search[] = [];
  for (const file of paths) {
    const atTip = entryAtTip(fork, file);
    const ofFile = editsSinceBase(fork, edits, file);
    const equal = ofFile.find(({ change }) => sameEntry(change.after, atTip));
    if (equal) arrivals.set(file, equal);
    if (!whole.files.has(file)) continue;

    const suspects = ofFile.slice(0, equal && ofFile.indexOf(equal)).filter(touchesNothingElse);
    if (suspects.length > 0) searches.push({ fork, file, suspects });
    else if (!equal) return [];
  }
  return searches;
}

/** Keeps the suspects that add and remove the same lines as the branch, or as its last commits. */
async function keepLookalikes({ repo, progress }: Inquiry, searches: Search[]): Promise<Search[]> {
  const wanted = searches.flatMap((search) => [...search.suspects, ...endingsOf(search)]);
  const hunksOf = await readHunks(repo, wanted, progress('Comparing changes'));
  const fingerprints = new Map<TreeChange, string>();
  const fingerprintOf = ({ change }: FileDiff): string => {
    const fingerprint = fingerprints.get(change) ?? linesOf(hunksOf(change));
    fingerprints.set(change, fingerprint);
    return fingerprint;
  };
  return searches.map((search) => {
    const endings = new Set(endingsOf(search).map(fingerprintOf));
    const alike = search.suspects.filter((suspect) => endings.has(fingerprintOf(suspect)));
    return { ...search, suspects: alike.slice(0, MOST_TRIED) };
  });
}

/** What the branch does to the file from its base on, and from each of its commits on. */
function endingsOf({ fork: { whole, steps }, file }: Search): FileDiff[] {
  const after = whole.files.get(file)?.after ?? null;
  return diffsOfFile([whole, ...steps], file)
    .slice(0, MOST_ENDINGS)
    .map(({ span, change }) => ({
      span: { from: span.from, to: whole.to },
      change: { ...change, after },
    }));
}

function linesOf(hunks: Hunk[]): string {
  const removed = hunks.flatMap((hunk) => hunk.removed);
  return JSON.stringify([removed, hunks.flatMap((hunk) => hunk.added)]);
}

/** A file has also arrived where merging the branch into a commit would leave the file as it is. */
async function noteMergedFiles({ repo, progress }: Inquiry, searches: Search[]): Promise<void> {
  const trials = searches.flatMap(({ fork, file, suspects }) =>
    suspects.map((edit) => ({ fork, file, edit, from: edit.commit.oid, to: fork.whole.to })),
  );
  if (trials.length === 0) return;
  progress('Trying merges');
  const mergeOf = await tryMerges(repo, trials);
  const effectOf = (trial: (typeof trials)[number]): Span => ({
    from: trial.edit.commit.tree,
    to: mergeOf(trial).tree,
  });
  const diffOf = await readDiffs(repo, trials.map(effectOf), progress);
  // Oldest first, so that the newest proof of a file is the one that stays.
  for (const trial of trials.toReversed()) {
    const { fork, file, edit } = trial;
    const isChanged = mergeOf(trial).conflicts.has(file) || diffOf(effectOf(trial)).files.has(file);
    if (!isChanged) fork.arrivals.set(file, edit);
  }
}
