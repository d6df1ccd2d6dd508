// A squash or a rebase leaves no link to the branch, so it is found by content, and then proved.
import { readChangedFiles, tryMerges } from '../../git/bulk-diffs.ts';
import type { GraphCommit } from '../../git/graph.ts';
import type { Repo } from '../../git/repo.ts';
import type { Progress } from '../../ui/progress-line.ts';
import { readDiffs, spanOf } from './diffs.ts';
import { type Fork, type PlacedCommit, type Suspect, findSuspects } from './suspects.ts';

export interface Rewrite {
  reason: 'squashed' | 'rebased';
  /** The commit of the default branch that holds all the work. */
  commit: string;
}

/** By name. `commits` is the default branch's history, newest first. */
export async function findRewritten(
  repo: Repo,
  forks: Fork[],
  commits: GraphCommit[],
  progress: Progress,
): Promise<Map<string, Rewrite>> {
  const placed = commits.map((commit, age): PlacedCommit => ({ ...commit, age }));
  const history = new Map(placed.map((commit) => [commit.oid, commit]));
  const based = forks.flatMap((fork) => {
    const joints = fork.joints.flatMap((oid) => history.get(oid) ?? []);
    const [base] = joints.sort((a, b) => a.age - b.age);
    return base ? { fork, base } : [];
  });
  if (based.length === 0) return new Map();

  const oldest = based.reduce((age, { base }) => Math.max(age, base.age), 0);
  const spans = {
    ofBranches: based.flatMap(({ fork, base }) => [
      { from: base.oid, to: fork.tip },
      ...fork.commits.flatMap((commit) => spanOf(commit) ?? []),
    ]),
    ofDefault: placed.slice(0, oldest).flatMap((commit) => spanOf(commit) ?? []),
  };
  const changes = await readDiffs(repo, spans, progress);
  const suspects = based.flatMap(({ fork, base }) => findSuspects(fork, base, history, changes));

  progress('Trying merges');
  const byMerge = await provedByMerge(repo, firstForEachCommit(suspects));
  const settled = new Set(byMerge.map(({ fork }) => fork));
  const open = suspects.filter(({ fork, files }) => files && !settled.has(fork));
  const byFiles = await provedByFiles(repo, open, progress);
  // Of several entries for a name, a map keeps the last.
  const proved = [...byMerge, ...byFiles].toReversed();
  return new Map(
    proved.map(({ fork, reason, commit }) => [fork.name, { reason, commit: commit.oid }]),
  );
}

/** A branch of one commit is suspected twice: as a whole, and commit by commit. */
function firstForEachCommit(suspects: Suspect[]): Suspect[] {
  const first = new Map<string, Suspect>();
  for (const suspect of suspects.filter(({ files }) => !files)) {
    const key = `${suspect.commit.oid} ${suspect.fork.name}`;
    if (!first.has(key)) first.set(key, suspect);
  }
  return [...first.values()];
}

/** Merging the branch into the commit would change nothing. */
async function provedByMerge(repo: Repo, suspects: Suspect[]): Promise<Suspect[]> {
  const pairs = suspects.map(({ commit, fork }) => ({ ours: commit.oid, theirs: fork.tip }));
  const trees = await tryMerges(repo, pairs);
  return suspects.filter(({ commit }, at) => trees[at] === commit.tree);
}

/**
 * Every file that the branch ever touched is the same in the commit. A merge would not do here: it
 * also changes nothing when the branch has since taken part of its work back.
 */
async function provedByFiles(
  repo: Repo,
  suspects: Suspect[],
  progress: Progress,
): Promise<Suspect[]> {
  const spans = suspects.map(({ commit, fork }) => ({ from: commit.oid, to: fork.tip }));
  const differing = await readChangedFiles(repo, spans, progress('Comparing files'));
  return suspects.filter(({ files = [] }, at) =>
    [...files].every((file) => differing[at]?.has(file) === false),
  );
}
