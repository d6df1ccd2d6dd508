// The second half of the proof: what arrived has not been taken back out, and the branch has not
// taken back anything that the long-lived branches still have.
import type { Diff } from '../../git/history/bulk-diffs.ts';
import { type GraphCommit, newestFirst } from '../../git/history/graph.ts';
import { sameEntry } from '../../git/objects/trees.ts';
import type { RepoPath } from '../../git/paths.ts';
import { arrivalCommits } from './arrivals.ts';
import {
  diffsOfFile,
  type EditsByFile,
  editsSinceBase,
  entryAtTip,
  type FileEdit,
  type Fork,
  readEdits,
  type Inquiry,
} from './forks.ts';
import type { FileStory } from './taken-back.ts';

/** For each fork, what happened to those of its files that are not just as it left them. */
export async function readStories(
  inquiry: Inquiry,
  forks: Fork[],
  edits: EditsByFile,
): Promise<Map<Fork, FileStory[]>> {
  const files = forks.flatMap((fork) => {
    const [landing = fork.base] = arrivalCommits(fork);
    return [...fork.paths].map((file) => {
      const arrival = fork.arrivals.get(file)?.commit ?? landing;
      return { fork, file, arrival, names: followRenames(file, arrival, edits) };
    });
  });
  // A merge can drop work too, as `git merge -s ours` does.
  const since = files.map(({ arrival }) => arrival);
  const allNames = new Set(files.flatMap(({ names }) => names));
  const mergeEdits = await readEdits(inquiry, since, ({ parents }) => parents.length > 1, allNames);

  const stories = new Map(forks.map((fork): [Fork, FileStory[]] => [fork, []]));
  for (const { fork, file, arrival, names } of files) {
    const after = names
      .flatMap((name) => [...(edits.get(name) ?? []), ...(mergeEdits.get(name) ?? [])])
      .filter(({ span }) => (inquiry.history.get(span.from)?.age ?? Infinity) <= arrival.age)
      .filter((edit) => !isHalfOfRename(edit, names))
      .sort((a, b) => newestFirst(b.commit, a.commit));
    const before = arrivedEqual(fork, file)
      ? []
      : editsSinceBase(fork, edits, file).filter(({ commit }) => commit.age >= arrival.age);
    if (before.length + after.length > 0)
      stories.get(fork)?.push({ ...ownPart(fork, file), before: before.toReversed(), after });
  }
  return stories;
}

/** What the commits that only the remote's copy has do to the branch's files. */
export function storiesOnRemote(fork: Fork, ahead: Diff): FileStory[] {
  return [...fork.paths]
    .filter((file) => ahead.files.has(file))
    .map((file) => ({ ...ownPart(fork, file), before: [], after: diffsOfFile([ahead], file) }));
}

function ownPart({ whole, steps }: Fork, file: RepoPath): Pick<FileStory, 'whole' | 'steps'> {
  return { whole: diffsOfFile([whole], file), steps: diffsOfFile(steps, file) };
}

function arrivedEqual(fork: Fork, file: RepoPath): boolean {
  const arrival = fork.arrivals.get(file);
  return arrival !== undefined && sameEntry(arrival.change.after, entryAtTip(fork, file));
}

/** The names that a file has had since a commit, as far as it moved with no change. */
function followRenames(file: RepoPath, since: GraphCommit, edits: EditsByFile): RepoPath[] {
  const deletion = edits
    .get(file)
    ?.findLast(({ commit, change }) => commit.age < since.age && change.after === null);
  if (!deletion) return [file];
  const copies = [...deletion.span.files.values()].filter(
    ({ before, after }) => before === null && sameEntry(after, deletion.change.before),
  );
  const [moved] = copies;
  if (!moved || copies.length > 1) return [file];
  return [file, ...followRenames(moved.path, deletion.commit, edits)];
}

function isHalfOfRename({ change: { path, before, after } }: FileEdit, names: RepoPath[]): boolean {
  return (after === null && path !== names.at(-1)) || (before === null && path !== names[0]);
}
