// A squash or a rebase leaves no link to the branch, so its work is looked for by content.
import { type Diff, readDiffs, readHunks } from '../../git/history/bulk-diffs.ts';
import { newestFirst } from '../../git/history/graph.ts';
import type { Branch } from '../../git/refs/branches.ts';
import { arrivalCommits, findArrived } from './arrivals.ts';
import {
  type EditsByFile,
  editsSinceBase,
  type Fork,
  hasOneParent,
  readEdits,
  type Inquiry,
} from './forks.ts';
import { readStories, storiesOnRemote } from './standing.ts';
import { isTakenBack } from './taken-back.ts';

export interface Candidate extends Branch {
  /** The tip of the branch's copy on a remote. */
  pushed?: string;
}

interface Rewrite {
  reason: 'squashed' | 'rebased';
  /** The commits that brought the work, newest first. */
  commits: string[];
}

/** By name. `forks` has one for each tip of `branches`, here and on a remote. */
export async function findRewritten(
  inquiry: Inquiry,
  branches: Candidate[],
  forks: Fork[],
): Promise<Map<string, Rewrite>> {
  const { repo, progress } = inquiry;
  const bases = forks.map(({ base }) => base);
  const edits = await readEdits(inquiry, bases, hasOneParent);
  const arrived = (await findArrived(inquiry, forks, edits)).filter((fork) => !mayHaveGoneOn(fork));
  const stories = await readStories(inquiry, arrived, edits);

  // A branch lands as it is, or with more commits that only its copy on the remote has.
  const forkAt = new Map(forks.map((fork) => [fork.whole.to, fork]));
  const arrivedAt = new Map(arrived.map((fork) => [fork.whole.to, fork]));
  const routes = branches.flatMap(({ name, commit, pushed = commit }) =>
    [...new Set([pushed, commit])].flatMap((tip) => {
      const [local, landed] = [forkAt.get(commit), arrivedAt.get(tip)];
      if (!local || !landed?.commits.some(({ oid }) => oid === commit)) return [];
      return { name, local, landed, from: commit, to: tip };
    }),
  );
  const diffOf = await readDiffs(repo, routes, progress);
  const claims = routes.map(({ name, local, landed, ...ahead }) => {
    const onRemote = storiesOnRemote(local, diffOf(ahead));
    return { name, landed, files: [...onRemote, ...(stories.get(landed) ?? [])] };
  });

  const wanted = claims
    .flatMap(({ files }) => files)
    .flatMap(({ whole, steps, before, after }) => [whole, steps, before, after].flat());
  const hunksOf = await readHunks(repo, wanted, progress('Reading later changes'));
  const rewrites = new Map<string, Rewrite>();
  for (const { name, landed, files } of claims) {
    if (files.some((story) => isTakenBack(story, hunksOf))) continue;
    const commits = arrivalCommits(landed).map(({ oid }) => oid);
    rewrites.set(name, { reason: looksRebased(landed, edits) ? 'rebased' : 'squashed', commits });
  }
  return rewrites;
}

/** Last commits that are empty or cancel out show in no comparison, so their date decides. */
function mayHaveGoneOn(fork: Fork): boolean {
  const [tip, ...earlier] = fork.commits;
  const [landing] = arrivalCommits(fork);
  const endsWithoutChange = earlier.some(({ tree }) => tree === tip?.tree);
  return endsWithoutChange && (tip?.time ?? Infinity) >= (landing?.time ?? 0);
}

/** A rebase keeps each commit's author date and subject, or at least a commit for each commit. */
function looksRebased(fork: Fork, edits: EditsByFile): boolean {
  const { commits, steps, paths, arrivals } = fork;
  if (steps.length <= 1) return arrivalCommits(fork)[0]?.identity === commits[0]?.identity;

  const [last = fork.base] = [...arrivals.values()].map(({ commit }) => commit).sort(newestFirst);
  const pathsOf = ({ files }: Diff): string => [...files.keys()].join('\0');
  const copies = new Map(
    [...paths]
      .flatMap((file) => editsSinceBase(fork, edits, file))
      .filter(({ commit }) => commit.age >= last.age)
      .sort((a, b) => newestFirst(a.commit, b.commit))
      .map(({ commit, span }) => [commit, pathsOf(span)]),
  );
  const newest = [...copies.values()];
  return steps.every((step, position) => pathsOf(step) === newest[position]);
}
