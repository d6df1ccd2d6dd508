import {
  type CommitGraph,
  findReverted,
  reachableFrom,
  readGraph,
  readGraphTo,
} from '../../git/history/graph.ts';
import type { Branch } from '../../git/refs/branches.ts';
import { readBranchReflogs } from '../../git/refs/reflog.ts';
import type { Repo } from '../../git/repo.ts';
import type { Progress } from '../../ui/progress.ts';
import { readForks } from './forks.ts';
import type { Trunk } from './long-lived.ts';
import { commitsMadeOn, isUntouchedCopy } from './own-commits.ts';
import { type Candidate, findRewritten } from './rewritten.ts';

/** How a branch's work got into a long-lived branch. */
export interface Landing {
  reason: 'merged' | 'squashed' | 'rebased';
  into: Trunk;
  /** The commit that completed a squash or a rebase. */
  commit?: string;
}

/** By name, those of `branches` that have work of their own, all of it in one of the `trunks`. */
export async function findLanded(
  repo: Repo,
  branches: Candidate[],
  trunks: Trunk[],
  progress: Progress,
): Promise<Map<string, Landing>> {
  progress('Reading history');
  const names = branches.map(({ name }) => name);
  const reflogs = await readBranchReflogs(repo, names);
  const madeOn = ({ name }: Branch): string[] => commitsMadeOn(reflogs.get(name) ?? []);
  const started = branches.filter(
    (branch) => !isUntouchedCopy(branch, reflogs.get(branch.name) ?? []),
  );
  if (started.length === 0) return new Map();

  const tips = trunks.map(({ commit }) => commit);
  const unmerged = await readGraph(repo, [
    ...started.flatMap((branch) => [...tipsOf(branch), ...madeOn(branch)]),
    ...tips.map((tip) => `^${tip}`),
  ]);
  const inside = started.filter(({ commit }) => !unmerged.has(commit));
  const outside = started.filter(({ commit }) => unmerged.has(commit));
  const forkTips = [...new Set(outside.flatMap(tipsOf))].filter((tip) => unmerged.has(tip));
  const reached = reachableFrom([...inside.map(({ commit }) => commit), ...forkTips], unmerged);
  const shared = [...reached].filter((oid) => !unmerged.has(oid));
  const history = await readGraphTo(repo, tips, shared);
  const trunkWith = trunkFinder(trunks, history);
  const landings = new Map<string, Landing>();

  const trunksOwn = reachableFrom(tips, history, { firstParent: true });
  const reverted = inside.length > 0 ? await findReverted(repo, history) : new Set();
  for (const branch of inside.filter(({ commit }) => !reverted.has(commit))) {
    const hasOwnCommits =
      !trunksOwn.has(branch.commit) || madeOn(branch).some((oid) => !unmerged.has(oid));
    const into = trunkWith([branch.commit]);
    if (hasOwnCommits && into) landings.set(branch.name, { reason: 'merged', into });
  }

  const inquiry = { repo, progress, history };
  const forks = await readForks(inquiry, forkTips, unmerged);
  for (const [name, { reason, commits }] of await findRewritten(inquiry, outside, forks)) {
    const into = trunkWith(commits);
    if (into) landings.set(name, { reason, into, commit: commits[0] });
  }
  return landings;
}

function tipsOf({ commit, pushed }: Candidate): string[] {
  return pushed === undefined ? [commit] : [commit, pushed];
}

/** Returns a function that finds the first trunk to have all of some commits. */
function trunkFinder(
  trunks: Trunk[],
  history: CommitGraph,
): (commits: string[]) => Trunk | undefined {
  const histories: Set<string>[] = [];
  return (commits) =>
    trunks.find((trunk, position) => {
      const reached = (histories[position] ??= reachableFrom([trunk.commit], history));
      return commits.every((commit) => reached.has(commit));
    });
}
