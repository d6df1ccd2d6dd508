import path from 'node:path';
import {
  ancestorsOf,
  childOf,
  onDisk,
  type RepoPath,
  shownPath,
  TOP,
  toRepoPath,
} from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { isInside } from '../../system/files.ts';
import { someOf } from '../../ui/text.ts';
import { type PathState, pathsWhere } from '../snapshot.ts';
import type { Capture } from './capture.ts';
import { lookInto, statsOf, walk } from './disk.ts';
import { isOneOf } from './spelling.ts';

/**
 * The files in the way of `arriving` files: a file where a folder is needed, or a folder's contents
 * where a file is.
 */
export function findObstacles(
  repo: Repo,
  arriving: RepoPath[],
  isLeaving: (file: RepoPath) => boolean,
): RepoPath[] {
  const look = lookInto(repo.top);
  const above = [...new Set(arriving.flatMap(ancestorsOf))].filter(
    (folder) => look(folder)?.isDirectory() === false,
  );
  const below = arriving
    .filter((file) => look(file)?.isDirectory())
    .flatMap((file) => walk(repo.top, file).files);
  const obstacles = [...above, ...below].filter((file) => !isLeaving(file));
  // A bare repository is reported by its folder, not file by file.
  const repositories = gitDirectoriesAbove(repo, obstacles).map((folder) =>
    childOf(folder, '.git'),
  );
  return [...repositories, ...obstacles];
}

/** What stops the captured paths from being brought to `target`. */
export function findObstaclesTo(
  repo: Repo,
  { owningTwins }: Capture,
  target: Map<RepoPath, PathState>,
): RepoPath[] {
  const arriving = pathsWhere(target, ({ work }) => work);
  const leaving = pathsWhere(target, ({ work }) => !work);
  const twins = arriving
    .flatMap((file) => owningTwins.get(file) ?? [])
    .filter((twin) => target.get(twin)?.work !== null);
  return [...twins, ...findObstacles(repo, arriving, isOneOf(repo, leaving))];
}

/** `what` names the obstacles that are not repositories. */
export function describeObstacles(obstacles: RepoPath[], what: string): string {
  const repository = obstacles.find((file) => file.endsWith('/.git'));
  if (repository !== undefined)
    return `the nested repository ${path.posix.dirname(shownPath(repository))} is in the way`;
  const names = someOf(obstacles.map(shownPath));
  return obstacles.length > 1
    ? `the ${what}s ${names} are in the way`
    : `the ${what} ${names} is in the way`;
}

/**
 * The git directories that hold any of `files`. If a git directory is not named .git, as with
 * dotfiles, git lists its contents as ordinary untracked files.
 */
export function gitDirectoriesAbove(repo: Repo, files: RepoPath[]): RepoPath[] {
  const folders = [...new Set(files.flatMap(ancestorsOf))];
  return folders.filter((folder) => isGitDirectory(repo, folder));
}

/** This repository's git directories, where they lie in the work tree. */
export function ownGitDirectories({ top, gitDir, commonDir }: Repo): RepoPath[] {
  return [gitDir, commonDir]
    .filter((folder) => isInside(top, folder))
    .map((folder) => toRepoPath(path.relative(top, folder).split(path.sep).join('/')))
    .filter((folder) => folder !== TOP);
}

/** By git's own test. A worktree's directory has `commondir` in place of objects and refs. */
function isGitDirectory(repo: Repo, folder: RepoPath): boolean {
  const has = (name: string): boolean =>
    statsOf(onDisk(repo.top, childOf(folder, name))) !== undefined;
  if (!has('HEAD')) return false;
  return has('commondir') || (has('objects') && has('refs'));
}
