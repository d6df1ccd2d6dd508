import { isFullId } from '../refs/reflog.ts';
import type { Repo } from '../repo.ts';
import { asLines, gitLines, gitRecords, gitText } from '../run.ts';

export interface GraphCommit {
  oid: string;
  tree: string;
  parents: string[];
  /** When it was committed, in seconds. */
  time: number;
  /** The author's date and the subject, which a rebase keeps. */
  identity: string;
  /** The newest commit of a graph has the age 0, and a parent is older than its child. */
  age: number;
}

/** By id, newest first. */
export type CommitGraph = Map<string, GraphCommit>;

/** Keeps a command line within what Windows takes. */
const MOST_ARGUMENTS = 500;

export async function readGraph(repo: Repo, revisions: string[]): Promise<CommitGraph> {
  const format = '--format=%H%x00%T%x00%P%x00%ct%x00%at %s';
  const args = ['rev-list', '--topo-order', '--no-commit-header', format, '--stdin'];
  const graph: CommitGraph = new Map();
  for (const line of await gitLines(repo, args, { input: asLines(revisions) })) {
    const [oid = '', tree = '', parentIds = '', time, identity = ''] = line.split('\0');
    const parents = parentIds.split(' ').filter(Boolean);
    graph.set(oid, { oid, tree, parents, time: Number(time), identity, age: graph.size });
  }
  return graph;
}

/** The history of `tips`, back to a commit that all of `oldest` descend from, if there is one. */
export async function readGraphTo(
  repo: Repo,
  tips: string[],
  oldest: string[],
): Promise<CommitGraph> {
  let floor = oldest[0];
  for (let at = 1; at < oldest.length && floor; at += MOST_ARGUMENTS) {
    const some = oldest.slice(at, at + MOST_ARGUMENTS);
    floor = await gitText(repo, ['merge-base', '--octopus', floor, ...some], { expect: [1] });
  }
  if (floor === undefined) return new Map();
  return readGraph(repo, floor === '' ? tips : [...tips, `^${floor}^@`]);
}

/** `tips` and their ancestors, up to and including the first ones that `graph` lacks. */
export function reachableFrom(
  tips: string[],
  graph: CommitGraph,
  { firstParent }: { firstParent: boolean } = { firstParent: false },
): Set<string> {
  const reached = new Set(tips);
  // A set's loop also visits what is added on the way.
  for (const oid of reached) {
    const parents = graph.get(oid)?.parents ?? [];
    for (const parent of firstParent ? parents.slice(0, 1) : parents) reached.add(parent);
  }
  return reached;
}

/**
 * The commits that `git revert` has undone, going by its message, which git never translates.
 * To revert a merge undoes all that it brought in, and a revert that is itself undone does not count.
 */
export async function findReverted(repo: Repo, graph: CommitGraph): Promise<Set<string>> {
  const oids = [...graph.keys()];
  const search = ['--no-walk=unsorted', '--grep=This reverts commit', '--format=%B%x00'];
  const reverts = await gitRecords(repo, ['rev-list', ...search, '--stdin'], {
    input: asLines(oids),
  });
  const reverted = new Set<string>();
  for (const record of reverts) {
    if (reverted.has(/commit (\w+)/.exec(record)?.[1] ?? '')) continue;
    for (const [, id = ''] of record.matchAll(/This reverts commit ([\da-f]{4,})\b/g)) {
      // `git revert --reference` abbreviates the id.
      const oid = isFullId(id) ? id : (oids.find((full) => full.startsWith(id)) ?? id);
      for (const commit of broughtInBy(oid, graph)) reverted.add(commit);
    }
  }
  return reverted;
}

function broughtInBy(oid: string, graph: CommitGraph): string[] {
  const parents = graph.get(oid)?.parents ?? [];
  if (parents.length <= 1) return [oid];
  const before = reachableFrom(parents.slice(0, 1), graph);
  return [...reachableFrom([oid], graph)].filter((commit) => !before.has(commit));
}

export function newestFirst(a: GraphCommit, b: GraphCommit): number {
  return a.age - b.age;
}
