import path from 'node:path';
import { type RepoPath, ancestorsOf, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { someOf } from '../../ui/text.ts';
import { lookInto, walk } from './disk.ts';

/** The files that stop `arriving` ones from being written: above them, or in a folder at their path. */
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
  return [...above, ...below].filter((file) => !isLeaving(file));
}

/** `what` names the obstacles that are not repositories. */
export function describeObstacles(obstacles: RepoPath[], what: string): string {
  const repository = obstacles.find((file) => file.endsWith('/.git'));
  if (repository !== undefined)
    return `the nested repository ${path.posix.dirname(shownPath(repository))} is in the way`;
  return `the ${what}${obstacles.length > 1 ? 's' : ''} ${someOf(obstacles.map(shownPath))} ${obstacles.length > 1 ? 'are' : 'is'} in the way`;
}
