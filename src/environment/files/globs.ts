// Which `perBranch` lists count. A branch may be older than the setting, so the list of the branch
// that was left counts beside the list of the branch arrived at.
import path from 'node:path';
import * as v from 'valibot';
import { type Config, loadConfig } from '../../config/config.ts';
import { TEAM_FILES } from '../../config/team-file.ts';
import { cached } from '../../git/cache.ts';
import { anyFileHolds } from '../../git/history/grep.ts';
import { checkOutInto } from '../../git/objects/blobs.ts';
import { readTree } from '../../git/objects/trees.ts';
import { type RepoPath, shownPath, toRepoPath } from '../../git/paths.ts';
import { type Repo, withScratch, worktreeData } from '../../git/repo.ts';
import { databaseOf } from '../../stash/files/databases.ts';
import { Failure } from '../../system/errors.ts';
import { remove, statOf } from '../../system/files.ts';
import { globMatcher } from '../../system/globs.ts';
import { readStored, storedFormat, writeStored } from '../../system/stored-file.ts';

/** Each list stands alone, so that one branch's `!` cannot hide a file from the other. */
export type GlobLists = string[][];

export type FileMatcher = (file: RepoPath) => boolean;

export const NARROW_THE_LIST =
  'Narrow perBranch, or override it with: git config gitsw.perBranch .env';

export class TooManyFiles extends Failure {
  constructor(amount: string, limit: string) {
    super(`perBranch matches ${amount}, and the limit is ${limit}.`, NARROW_THE_LIST);
  }
}

const JUST_NOW_MS = 60_000;
const MOST_COMMITS = 30;

export function joinLists(...lists: (readonly string[])[]): GlobLists {
  const distinct = new Map(lists.map((list) => [JSON.stringify(list), [...list]]));
  return [...distinct.values()].filter((list) => list.length > 0);
}

/** Tests for a file that any of the lists matches, or whose database one matches. */
export async function matcherOf(lists: GlobLists): Promise<FileMatcher> {
  const matchers = await Promise.all(lists.map(globMatcher));
  const matches = (name: string): boolean => matchers.some((matcher) => matcher(name));
  return (file) => matches(shownPath(file)) || matches(shownPath(databaseOf(file)));
}

const FORMAT = storedFormat({
  version: 1,
  schema: v.object({ lists: v.array(v.array(v.string())) }),
});

/** The lists of the branches that have been checked out since the files were last switched. */
function readNotedLists(repo: Repo): GlobLists {
  return readStored(listsFile(repo), FORMAT)?.lists ?? [];
}

export function listsInForce(repo: Repo, ...configs: Config[]): GlobLists {
  const noted = configs.some(isPersonal) ? [] : readNotedLists(repo);
  return joinLists(...noted, ...configs.map(({ perBranch }) => perBranch));
}

export function noteLists(repo: Repo, config: Config, inForce: GlobLists): void {
  const lists = isPersonal(config) ? [] : inForce;
  if (JSON.stringify(lists) === JSON.stringify(readNotedLists(repo))) return;
  if (lists.length > 0) writeStored(listsFile(repo), FORMAT, { lists });
  else remove(listsFile(repo));
}

/** The list of the commit that git has just left, which gitsw may never have seen checked out. */
export async function listLeftBehind(
  repo: Repo,
  config: Config,
  commit: string,
): Promise<string[]> {
  if (isPersonal(config) || !mayConfigHaveChanged(repo)) return [];
  const slot = { name: 'per-branch-commits', key: commit, most: MOST_COMMITS };
  const hasSetting = await cached(repo, slot, async () => ({
    value: await anyFileHolds(repo, commit, 'perBranch', TEAM_FILES),
  }));
  if (!hasSetting) return [];
  return withScratch(repo, async (folder) => {
    const files = await readTree(repo, commit, TEAM_FILES.map(toRepoPath));
    await checkOutInto(repo, folder, files);
    return (await loadConfig(repo, folder)).perBranch;
  });
}

/** If git has removed the config file, only the top folder's time shows the change. */
function mayConfigHaveChanged({ top }: Repo): boolean {
  const witness = statOf(path.join(top, '.gitswrc')) ?? statOf(top);
  return Date.now() - (witness?.mtimeMs ?? 0) <= JUST_NOW_MS;
}

/** A list in git's config holds for every branch, and replaces the lists in their config files. */
function isPersonal({ sources }: Config): boolean {
  return sources.perBranch === 'git config';
}

function listsFile(repo: Repo): string {
  return worktreeData(repo, 'per-branch-globs.json');
}
