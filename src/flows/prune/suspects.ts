// The commits of the default branch in which a branch may have landed. Nothing here is a proof.
import type { GraphCommit } from '../../git/graph.ts';
import { type Diff, type Diffs, spanOf } from './diffs.ts';

/** The part of a branch that is not in the default branch's history. */
export interface Fork {
  name: string;
  tip: string;
  /** The tip comes first. */
  commits: GraphCommit[];
  /** The default branch's commits that these descend from directly. */
  joints: string[];
}

/** A commit of the default branch. The newest has the age 0, and a parent is older than its child. */
export interface PlacedCommit extends GraphCommit {
  age: number;
}

export interface Suspect {
  fork: Fork;
  reason: 'squashed' | 'rebased';
  commit: PlacedCommit;
  /** Set where the commit does more than the branch: the files that the two must agree on. */
  files?: Set<string>;
}

/** The same change can be made many times over, as when a version goes up and down. */
const MOST_TRIED = 3;

/** Likeliest first. `base` is the last commit that the branch shares with the default branch. */
export function findSuspects(
  fork: Fork,
  base: PlacedCommit,
  history: Map<string, PlacedCommit>,
  changes: Diffs,
): Suspect[] {
  const whole = changes.of({ from: base.oid, to: fork.tip });
  if (!whole || whole.files.size === 0) return [];
  const steps = fork.commits
    .flatMap((commit) => spanOf(commit) ?? [])
    .flatMap((span) => changes.of(span) ?? [])
    .filter(({ files }) => files.size > 0);
  const sinceBase = (found: Diff[]): PlacedCommit[] =>
    found
      .flatMap(({ to }) => history.get(to) ?? [])
      .filter(({ age }) => age < base.age)
      .sort((a, b) => a.age - b.age);
  const twinsOf = ({ fingerprint }: Diff): PlacedCommit[] =>
    sinceBase(changes.withFingerprint(fingerprint?.forward));

  // A branch may take back a commit of its own, and that is no revert of the branch.
  const ownSteps = new Set(steps.map(({ fingerprint }) => fingerprint?.forward));
  const isRevertedSince = (commit: PlacedCommit | undefined, change: Diff | undefined): boolean => {
    const [revert] = sinceBase(changes.withFingerprint(change?.fingerprint?.reverse));
    return commit !== undefined && revert !== undefined && revert.age < commit.age;
  };
  const stands = ({ commit }: Suspect): boolean => {
    const span = spanOf(commit);
    const parts = steps.filter(({ fingerprint }) => !ownSteps.has(fingerprint?.reverse));
    const landed = [whole, span && changes.of(span), ...parts];
    return !landed.some((change) => isRevertedSince(commit, change));
  };

  const asOneCommit = twinsOf(whole)
    .slice(0, MOST_TRIED)
    .map((commit): Suspect => {
      const isCopy = steps.length === 1 && commit.identity === fork.commits[0]?.identity;
      return { fork, commit, reason: isCopy ? 'rebased' : 'squashed' };
    });
  const commitByCommit = lastOfSeries(steps.map(twinsOf)).map((commit): Suspect => ({
    fork,
    commit,
    reason: 'rebased',
  }));
  const files = new Set([whole, ...steps].flatMap((change) => [...change.files.keys()]));
  const amongOtherWork = sinceBase(changes.sharingAFile(whole))
    .slice(0, MOST_TRIED)
    .map((commit): Suspect => ({ fork, commit, reason: 'squashed', files }));
  return [...asOneCommit, ...commitByCommit, ...amongOtherWork]
    .filter(stands)
    .filter(({ commit }) => !mayHaveGoneOn(fork, commit));
}

/** The newest of the twins, if every commit of the branch has one. */
function lastOfSeries(twinsOfEach: PlacedCommit[][]): PlacedCommit[] {
  const newest = twinsOfEach.flatMap((twins) => twins.slice(0, 1));
  if (newest.length < twinsOfEach.length) return [];
  return newest.sort((a, b) => a.age - b.age).slice(0, 1);
}

/** Last commits that are empty or cancel out show in no comparison, so their date decides. */
function mayHaveGoneOn({ commits }: Fork, landing: GraphCommit): boolean {
  const [tip, ...earlier] = commits;
  const endsWithoutChange = earlier.some(({ tree }) => tree === tip?.tree);
  return endsWithoutChange && (tip?.time ?? Infinity) >= landing.time;
}
