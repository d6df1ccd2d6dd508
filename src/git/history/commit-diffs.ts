import { fromBytes, type RepoPath } from '../paths.ts';
import type { Repo } from '../repo.ts';
import { asLines, gitLines, type GitPlace, gitRecords, gitText } from '../run.ts';

// Measuring and searching the changes in many commits, with one git for all.

export interface FileStat {
  path: RepoPath;
  added: number;
  removed: number;
}

export interface DiffFilter {
  /** As for `git log -G`. */
  regex?: string;
  /** Relative to the user's folder. */
  pathspecs?: string[];
}

const PLAIN_DIFF = ['diff-tree', '--stdin', '-r', '--root', '--no-renames', '--no-ext-diff'];

/** Git counts no lines in a larger file, and so does not read it. */
const QUICK_COUNTS = ['core.bigFileThreshold=4m'];

/** A commit, and then the commit to compare it with. Alone, a root commit is compared with nothing. */
export type CommitPair = [commit: string, ...base: string[]];

/** The files that differ in each comparison, by its first commit. */
export async function statComparisons(
  place: GitPlace,
  comparisons: CommitPair[],
): Promise<Map<string, FileStat[]>> {
  const stats = new Map<string, FileStat[]>();
  if (comparisons.length === 0) return stats;
  const options = { input: inputOf(comparisons), config: QUICK_COUNTS };
  let current: FileStat[] = [];
  for (const record of await gitRecords(place, [...PLAIN_DIFF, '--numstat', '-z'], options)) {
    const stat = parseStat(record);
    if (stat) current.push(stat);
    else stats.set(record, (current = []));
  }
  return stats;
}

/** The first commits of the comparisons that `git log` would show with this filter. */
export async function filterComparisons(
  repo: Repo,
  comparisons: CommitPair[],
  { regex, pathspecs = [] }: DiffFilter,
): Promise<Set<string>> {
  const search = regex === undefined ? [] : ['--textconv', '-G', regex];
  const args = [...PLAIN_DIFF, '--no-patch', ...search, '--', ...pathspecs];
  const cwd = pathspecs.length > 0 ? repo.userFolder : repo.top;
  return new Set(await gitLines(repo, args, { input: inputOf(comparisons), cwd }));
}

/** The lines that the comparisons add and remove, each with its sign. */
export async function changedLines(place: GitPlace, comparisons: CommitPair[]): Promise<string[]> {
  const lines = await gitLines(place, [...PLAIN_DIFF, '--unified=0'], {
    input: inputOf(comparisons),
  });
  return lines.filter((line) => /^[-+](?!-- |\+\+ )/.test(line));
}

type LineRange = [start: number, end: number];

/** Where two blobs differ, in lines counted from zero. Binary blobs have no such places. */
export async function changedRanges(
  repo: Repo,
  before: string,
  after: string,
): Promise<{ before: LineRange; after: LineRange }[]> {
  const bare = ['--no-color', '--no-ext-diff', '--unified=0', '--inter-hunk-context=0'];
  const patch = await gitText(repo, ['diff', ...bare, before, after]);
  const headers = patch.matchAll(/^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/gm);
  // Git counts from one, but names the line before an empty range.
  const rangeOf = (line = '', count = '1'): LineRange => {
    const start = Number(line) - (count === '0' ? 0 : 1);
    return [start, start + Number(count)];
  };
  return [...headers].map((header) => ({
    before: rangeOf(header[1], header[2]),
    after: rangeOf(header[3], header[4]),
  }));
}

/** The parents of each commit, by its id. */
export async function parentsOf(
  place: GitPlace,
  commits: string[],
): Promise<Map<string, string[]>> {
  if (commits.length === 0) return new Map();
  const args = ['rev-list', '--no-walk', '--parents', '--stdin'];
  const lines = await gitLines(place, args, { input: asLines(commits) });
  return new Map(
    lines.map((line) => line.split(' ')).map(([commit = '', ...parents]) => [commit, parents]),
  );
}

/** The tracked files that differ from HEAD on disk. */
export async function statWorkTree(repo: Repo): Promise<FileStat[]> {
  const args = ['diff-index', '--numstat', '-z', '--no-renames', 'HEAD', '--'];
  return (await gitRecords(repo, args, { expect: [128], config: QUICK_COUNTS })).flatMap(
    (record) => parseStat(record) ?? [],
  );
}

/** Git gives a dash for each count of a binary file. */
function parseStat(record: string): FileStat | undefined {
  const [, added, removed, file] = /^(\d+|-)\t(\d+|-)\t(.*)$/s.exec(record) ?? [];
  if (file === undefined) return undefined;
  return { path: fromBytes(file), added: Number(added) || 0, removed: Number(removed) || 0 };
}

function inputOf(comparisons: CommitPair[]): string {
  return [...new Set(comparisons.map((commits) => `${commits.join(' ')}\n`))].join('');
}
