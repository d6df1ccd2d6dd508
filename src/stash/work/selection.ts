import { SUBMODULE } from '../../git/objects/trees.ts';
import { ancestorsOf, childOf, type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { configFlag } from '../../git/settings/config.ts';
import { ignoredNow } from '../../git/work-tree/ignore.ts';
import { readIndex } from '../../git/work-tree/index-entries.ts';
import type { Status } from '../../git/work-tree/status.ts';
import { readFileOwner } from '../../state/file-owner.ts';
import { Failure } from '../../system/errors.ts';
import { globMatcher } from '../../system/globs.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import { databaseOf } from '../files/databases.ts';
import { describeInUse, findFilesInUse, mentionInUse } from '../files/in-use.ts';
import { describeObstacles, gitDirectoriesAbove, ownGitDirectories } from '../files/obstacles.ts';
import { nameKeyOf, withTwinsResolved } from '../files/spelling.ts';
import { readIgnoredElsewhere, within } from './ignored-elsewhere.ts';

/** The changes that a stash would take. */
export interface Work {
  changed: RepoPath[];
  untracked: RepoPath[];
  /** Untracked files that stay because the branch to come ignores them. */
  ignoredThere?: RepoPath[];
  /**
   * Files that stay because a program is writing to them. Undefined until `withoutFilesInUse` has
   * run.
   */
  inUse?: RepoPath[];
}

export interface SelectionRules {
  untracked: boolean;
  carry: readonly string[];
  perBranch?: readonly string[];
  /** Untracked files and folders to leave, besides those already known to be ignored elsewhere. */
  ignoredElsewhere?: RepoPath[];
  /**
   * Files about to be checked out. An untracked file in their way is stashed, whatever the other
   * rules say.
   */
  arriving?: RepoPath[];
}

export async function selectWork(
  repo: Repo,
  listed: Status,
  { untracked, carry, perBranch = [], ignoredElsewhere = [], arriving = [] }: SelectionRules,
): Promise<Work> {
  const status = await withTwinsResolved(repo, listed);
  const isCarried = await globMatcher(carry);
  const wasIgnoredBefore = within(readIgnoredElsewhere(repo));
  const isIgnoredThere = within(ignoredElsewhere);
  const isInOwnGitDirectory = within(ownGitDirectories(repo));
  const changed = status.changed.filter(
    (file) => !isCarried(shownPath(file)) && !isInOwnGitDirectory(file),
  );
  const blocksChanged = collidesWith(repo, changed);
  const blocksArriving = collidesWith(repo, arriving);
  const mustMakeWay = (file: RepoPath): boolean => blocksChanged(file) || blocksArriving(file);
  const isPrivateLog = await privateLogTest(repo, status.untracked, perBranch);
  const isWanted = (file: RepoPath): boolean => {
    if (!untracked || isCarried(shownPath(file)) || isPrivateLog(file)) return false;
    return !wasIgnoredBefore(file) || blocksArriving(file);
  };
  const wanted = status.untracked.filter((file) => blocksChanged(file) || isWanted(file));
  const isInGitDirectory = within(gitDirectoriesAbove(repo, wanted));
  const movable = wanted.filter((file) => !isInGitDirectory(file));
  const stays = (file: RepoPath): boolean => isIgnoredThere(file) && !mustMakeWay(file);
  return {
    changed,
    untracked: movable.filter((file) => !stays(file)),
    ignoredThere: movable.filter(stays),
  };
}

/**
 * Tests for the -wal, -shm or -journal file of a per-branch database. Such a file goes with its
 * database, even if git does not ignore it.
 */
async function privateLogTest(
  repo: Repo,
  untracked: RepoPath[],
  perBranch: readonly string[],
): Promise<(file: RepoPath) => boolean> {
  const databases = untracked.filter((file) => databaseOf(file) !== file).map(databaseOf);
  if (databases.length === 0) return () => false;
  const isListed = await globMatcher(perBranch);
  const listed = databases.filter((file) => isListed(shownPath(file)));
  const ignored = await ignoredNow(repo, listed);
  const isPerBranch = new Set([...ignored, ...(readFileOwner(repo)?.files ?? [])]);
  return (file) => databaseOf(file) !== file && isPerBranch.has(databaseOf(file));
}

export function withoutFilesInUse(repo: Repo, work: Work): Work {
  if (work.inUse) return work;
  const inUse = findFilesInUse(repo, work.changed, work.untracked);
  const stays = new Set(inUse);
  return { ...work, ...filterWork(work, (file) => !stays.has(file)), inUse };
}

/** Leaves out, and names, the files that are in use. Refuses if no other file is left. */
export function takeableWork(repo: Repo, selected: Work, action: 'stash' | 'discard'): Work {
  const work = withoutFilesInUse(repo, selected);
  if (work.inUse?.length && filesOf(work).length === 0) {
    throw new Failure(`Cannot ${action}: ${describeInUse(work.inUse)}. Nothing was changed.`);
  }
  mentionInUse(work.inUse);
  return work;
}

export function filterWork(work: Work, isWanted: (file: RepoPath) => boolean): Work {
  const { changed, untracked, inUse } = work;
  return {
    changed: changed.filter(isWanted),
    untracked: untracked.filter(isWanted),
    inUse: inUse?.filter(isWanted),
  };
}

/** A file that was unstaged with `git rm --cached` is on both lists. */
export function filesOf({ changed, untracked }: Work): RepoPath[] {
  return [...new Set([...changed, ...untracked])];
}

export function requireCommit(status: Status): string {
  if (status.commit === null)
    throw new Failure(
      `'${status.branch}' has no commit yet, so there is nothing to stash against. ` +
        `Commit first, or bring the changes with --no-stash.`,
    );
  return status.commit;
}

export function requireMerged({ unmerged }: Status): void {
  if (unmerged.length > 0)
    throw new Failure(
      `There are unmerged files: ${someOf(unmerged.map(shownPath))}. ` +
        `Resolve the conflicts and 'git add' them first.`,
    );
}

/** A submodule that merely sits at another commit is left alone, unless git is set to move it. */
export async function requireStashableSubmodules(
  repo: Repo,
  { submodules, staged }: Status,
): Promise<void> {
  const entries = await readIndex(repo, submodules);
  for (const file of submodules) {
    const entry = entries.get(file);
    if (entry && entry.mode !== SUBMODULE)
      throw new Failure(
        `Cannot stash: ${describeObstacles([childOf(file, '.git')], 'file')}. ` +
          `Nothing was changed. Move it away first.`,
      );
    if (!staged.has(file) && !(await configFlag(repo, 'submodule.recurse', { byDefault: false })))
      continue;
    const name = shellWord(shownPath(file));
    throw new Failure(
      `The pointer of the submodule ${name} has moved, which a stash cannot hold. ` +
        `Nothing was changed. Commit it first.`,
    );
  }
}

/** Tests whether a path is one of `files`, lies under one, or is a folder above one. */
export function collidesWith(repo: Repo, files: RepoPath[]): (file: RepoPath) => boolean {
  const keyOf = nameKeyOf(repo);
  const keys = files.map(keyOf);
  const isWithin = within(keys);
  const folders = new Set(keys.flatMap(ancestorsOf));
  return (file) => folders.has(keyOf(file)) || isWithin(keyOf(file));
}
