import path from 'node:path';
import {
  changedLines,
  type CommitPair,
  type DiffFilter,
  filterComparisons,
  parentsOf,
  statComparisons,
} from '../../git/history/commit-diffs.ts';
import {
  hasStore,
  inStoreOrRepo,
  listStoreRefs,
  withStoreObjects,
} from '../../git/objects/store.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { unlessGitFails } from '../../git/run.ts';
import type { Stash } from '../../state/ownership.ts';
import { someOf } from '../../ui/text.ts';
import { recordRef } from './records.ts';

// What tells one stash from another in a list: its files, and the size of its change.

export interface Summary {
  files: RepoPath[];
  added: number;
  removed: number;
}

/** For each stash's id: its index, its tracked files on disk, and any untracked ones. */
type Comparisons = Map<string, CommitPair[]>;

/** With more stashes than this, git lists every record sooner than it finds each by name. */
const MOST_LOOKED_UP = 50;

/** By id. A listing must not fail for want of its detail, so a damaged store gives no summaries. */
export async function summarizeStashes(
  repo: Repo,
  stashes: Stash[],
): Promise<Map<string, Summary>> {
  const summaries = comparisonsOf(repo, stashes).then((pairs) => summarize(repo, pairs));
  return (await unlessGitFails(summaries)) ?? new Map();
}

/** The summaries of only the stashes whose staged, unstaged or untracked changes pass the filter. */
export async function searchStashes(
  repo: Repo,
  stashes: Stash[],
  filter: DiffFilter,
): Promise<Map<string, Summary>> {
  const all = await comparisonsOf(repo, stashes);
  // In the repository itself, pathspecs and attributes mean what they do to `git log`.
  const place = hasStore(repo) ? withStoreObjects(repo) : repo;
  const passed = await filterComparisons(place, [...all.values()].flat(), filter);
  const matches = [...all].filter(([, pairs]) => pairs.some(([commit]) => passed.has(commit)));
  return summarize(repo, new Map(matches));
}

export function describeSummary({ files, added, removed }: Summary): string {
  const names = someOf(files.map(shownPath));
  return added + removed > 0 ? `${names} (+${added} -${removed})` : names;
}

/** The lines that a stash's files gain and lose, as they were on disk. */
export async function firstChangedLines(repo: Repo, stash: Stash): Promise<string[]> {
  const [, ...onDisk] = (await comparisonsOf(repo, [stash])).get(stash.id) ?? [];
  return changedLines(inStoreOrRepo(repo), onDisk);
}

async function summarize(repo: Repo, comparisons: Comparisons): Promise<Map<string, Summary>> {
  const stats = await statComparisons(inStoreOrRepo(repo), [...comparisons.values()].flat());
  const summaries = new Map<string, Summary>();
  for (const [id, pairs] of comparisons) {
    // A file that is both staged and changed on disk counts as it is on disk, which comes last.
    const inOrder = pairs.flatMap(([commit]) => stats.get(commit) ?? []);
    const files = [...new Map(inOrder.map((stat) => [stat.path, stat])).values()];
    if (files.length === 0) continue;
    summaries.set(id, {
      files: files.map((stat) => stat.path).sort(),
      added: files.reduce((sum, { added }) => sum + added, 0),
      removed: files.reduce((sum, { removed }) => sum + removed, 0),
    });
  }
  return summaries;
}

async function comparisonsOf(repo: Repo, stashes: Stash[]): Promise<Comparisons> {
  if (stashes.length === 0) return new Map();
  // The repository may have lost a past stash's commits. Its record's parent has the same changes.
  const refs = stashes.map(({ id }) => recordRef(id));
  const patterns =
    refs.length > MOST_LOOKED_UP ? [...new Set(refs.map((ref) => path.posix.dirname(ref)))] : refs;
  const listed = await listStoreRefs(repo, ['refname', 'parent'], patterns);
  const records = new Map(listed as [string, string][]);
  const copies = refs.flatMap((ref) => records.get(ref) ?? []);
  const parents = await parentsOf(inStoreOrRepo(repo), copies);

  return new Map(
    stashes.map((stash) => {
      const commit = records.get(recordRef(stash.id)) ?? stash.oid;
      const [base = '', index = '', ...untracked] = parents.get(commit) ?? stash.parents;
      const roots = untracked.map((root): CommitPair => [root]);
      return [stash.id, [[index, base], [commit, base], ...roots]];
    }),
  );
}
