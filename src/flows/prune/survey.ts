import type { Branch } from '../../git/branches.ts';
import { readBranchReflogs } from '../../git/bulk-branches.ts';
import type { DefaultBranch } from '../../git/default-branch.ts';
import { type GraphCommit, commonAncestor, readGraph } from '../../git/graph.ts';
import type { Repo } from '../../git/repo.ts';
import type { Progress } from '../../ui/progress-line.ts';
import { commitsMadeOn, isUntouchedCopy } from './own-commits.ts';
import { type Rewrite, findRewritten } from './rewritten.ts';
import type { Fork } from './suspects.ts';

/** How a branch's work got into the default branch. */
export type Landing = Rewrite | { reason: 'merged'; commit?: undefined };

type Graph = Map<string, GraphCommit>;

/** By name, those of `branches` that have commits of their own, all of them in the default branch. */
export async function findLanded(
  repo: Repo,
  branches: Branch[],
  defaultBranch: DefaultBranch,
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

  const tips = defaultBranch.tips.map(({ commit }) => commit);
  const outside = byId(
    await readGraph(repo, [
      ...started.flatMap((branch) => [branch.commit, ...madeOn(branch)]),
      ...tips.map((tip) => `^${tip}`),
    ]),
  );
  const inside = started.filter(({ commit }) => !outside.has(commit));
  const forks = started
    .filter(({ commit }) => outside.has(commit))
    .map((branch) => forkOf(branch, outside));
  const history = await readHistory(repo, tips, [
    ...inside.map(({ commit }) => commit),
    ...forks.flatMap(({ joints }) => joints),
  ]);

  const mainLine = firstParentLine(tips, byId(history));
  const merged = inside.filter(
    (branch) => !mainLine.has(branch.commit) || madeOn(branch).some((oid) => !outside.has(oid)),
  );
  return new Map<string, Landing>([
    ...merged.map(({ name }): [string, Landing] => [name, { reason: 'merged' }]),
    ...(await findRewritten(repo, forks, history, progress)),
  ]);
}

function byId(commits: GraphCommit[]): Graph {
  return new Map(commits.map((commit) => [commit.oid, commit]));
}

function forkOf({ name, commit }: Branch, outside: Graph): Fork {
  const commits: GraphCommit[] = [];
  const joints: string[] = [];
  // A set's loop also visits what is added on the way.
  const reached = new Set([commit]);
  for (const oid of reached) {
    const own = outside.get(oid);
    if (own) commits.push(own);
    else joints.push(oid);
    for (const parent of own?.parents ?? []) reached.add(parent);
  }
  return { name, tip: commit, commits, joints };
}

/** The default branch's commits, newest first, back to where all of `oldest` are among them. */
async function readHistory(repo: Repo, tips: string[], oldest: string[]): Promise<GraphCommit[]> {
  if (oldest.length === 0) return [];
  const floor = await commonAncestor(repo, [...new Set(oldest)]);
  return readGraph(repo, floor === undefined ? tips : [...tips, `^${floor}^@`]);
}

/** The commits that the default branch itself has stood on. */
function firstParentLine(tips: string[], history: Graph): Set<string> {
  const line = new Set(tips);
  for (const oid of line) {
    const parent = history.get(oid)?.parents[0];
    if (parent !== undefined) line.add(parent);
  }
  return line;
}
