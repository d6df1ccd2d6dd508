// Which files the unmerged branches and the long-lived ones changed. Trees alone tell that.
import { type Diff, type FileDiff, readDiffs, type Span } from '../../git/history/bulk-diffs.ts';
import {
  type CommitGraph,
  type GraphCommit,
  newestFirst,
  reachableFrom,
} from '../../git/history/graph.ts';
import type { TreeEntry } from '../../git/objects/trees.ts';
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import type { Progress } from '../../ui/progress.ts';

/** What every step of a search for squashes and rebases works with. */
export interface Inquiry {
  repo: Repo;
  progress: Progress;
  /** The commits of the long-lived branches. */
  history: CommitGraph;
}

/** The part of a branch that is in no long-lived branch's history. */
export interface Fork {
  /** The tip comes first, and a parent after its child. */
  commits: GraphCommit[];
  /** The last commit that the branch shares with a long-lived one. */
  base: GraphCommit;
  /** From the base to the tip. */
  whole: Diff;
  /** The commits that change something, newest first, without merges. */
  steps: Diff[];
  /** Every file that the branch ever touched. */
  paths: Set<RepoPath>;
  /** The newest commit that is proved to bring each file. `findArrived` fills this in. */
  arrivals: Map<RepoPath, FileEdit>;
}

/** What a commit of a long-lived branch does to one file. */
export interface FileEdit extends FileDiff {
  span: Diff;
  commit: GraphCommit;
}

/** Newest first for each file. */
export type EditsByFile = Map<RepoPath, FileEdit[]>;

/** Leaves out the forks that change nothing, or share no history with a long-lived branch. */
export async function readForks(
  { repo, progress, history }: Inquiry,
  tips: string[],
  unmerged: CommitGraph,
): Promise<Fork[]> {
  const based = tips.flatMap((tip) => {
    const reached = [...reachableFrom([tip], unmerged)];
    const commits = reached.flatMap((oid) => unmerged.get(oid) ?? []).sort(newestFirst);
    const joints = reached.filter((oid) => !unmerged.has(oid));
    const [base] = joints.flatMap((oid) => history.get(oid) ?? []).sort(newestFirst);
    if (!base) return [];
    const steps = commits.filter(hasOneParent).flatMap(spansTo);
    return { commits, base, whole: { from: base.oid, to: tip }, steps };
  });
  const spans = based.flatMap(({ whole, steps }) => [whole, ...steps]);
  const diffOf = await readDiffs(repo, spans, progress);
  return based.flatMap((fork) => {
    const whole = diffOf(fork.whole);
    const steps = fork.steps.map(diffOf).filter(({ files }) => files.size > 0);
    const paths = new Set([whole, ...steps].flatMap(({ files }) => [...files.keys()]));
    return whole.files.size === 0 ? [] : { ...fork, whole, steps, paths, arrivals: new Map() };
  });
}

/** Compares the `wanted` commits that are newer than one of `since` with each of their parents. */
export async function readEdits(
  { repo, progress, history }: Inquiry,
  since: GraphCommit[],
  wanted: (commit: GraphCommit) => boolean,
  only?: Set<RepoPath>,
): Promise<EditsByFile> {
  const oldest = since.reduce((most, { age }) => Math.max(most, age), 0);
  const commits = [...history.values()].slice(0, oldest).filter(wanted);
  const diffOf = await readDiffs(repo, commits.flatMap(spansTo), progress, only);
  const edits: EditsByFile = new Map();
  for (const commit of commits) {
    for (const span of spansTo(commit).map(diffOf)) {
      for (const [file, change] of span.files) {
        const ofFile = edits.get(file) ?? [];
        ofFile.push({ commit, span, change });
        edits.set(file, ofFile);
      }
    }
  }
  return edits;
}

/** The commits since the fork's base that changed a file, newest first. */
export function editsSinceBase({ base }: Fork, edits: EditsByFile, file: RepoPath): FileEdit[] {
  return (edits.get(file) ?? []).filter(({ commit }) => commit.age < base.age);
}

/** What each of `diffs` does to a file, if it touches the file. */
export function diffsOfFile(diffs: Diff[], file: RepoPath): FileDiff[] {
  return diffs.flatMap((span) => {
    const change = span.files.get(file);
    return change ? { span, change } : [];
  });
}

/** One of the fork's `paths`, as it is at the tip. */
export function entryAtTip({ whole, steps }: Fork, file: RepoPath): TreeEntry | null {
  return diffsOfFile([whole, ...steps], file)[0]?.change.after ?? null;
}

export function hasOneParent({ parents }: GraphCommit): boolean {
  return parents.length === 1;
}

function spansTo({ oid, parents }: GraphCommit): Span[] {
  return parents.map((parent) => ({ from: parent, to: oid }));
}
