import fs from 'node:fs';
import { type RepoPath, ancestorsOf, onDisk, userFolderPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { hasCode } from '../../system/errors.ts';
import { lookInto, permissionsOf, statsOf, walk } from './disk.ts';

/** Makes the folders above a file, and removes empty ones at its own path. Fails if any file is in the way. */
export function makeRoomFor(repo: Repo, file: RepoPath, known: Set<RepoPath> = new Set()): void {
  makeFolders(repo, ancestorsOf(file), known);
  if (!statsOf(onDisk(repo.top, file))?.isDirectory()) return;
  for (const folder of walk(repo.top, file).folders.reverse())
    fs.rmdirSync(onDisk(repo.top, folder));
}

/** Removes the folders that `removed` files left empty, and makes those that are `wanted`. The user's own folder stays. */
export function arrangeFolders(
  repo: Repo,
  removed: RepoPath[],
  wanted: Map<RepoPath, number>,
): void {
  const deepestFirst = (a: RepoPath, b: RepoPath): number => b.length - a.length;
  const look = lookInto(repo.top);
  const userFolder = userFolderPath(repo);
  for (const folder of [...new Set(removed.flatMap(ancestorsOf))].sort(deepestFirst)) {
    if (!wanted.has(folder) && folder !== userFolder && look(folder)?.isDirectory())
      unlessOccupied(() => fs.rmdirSync(onDisk(repo.top, folder)));
  }
  const folders = [...wanted.keys()].sort(deepestFirst);
  for (const folder of folders.toReversed()) {
    if (!look(folder))
      unlessOccupied(() => makeFolders(repo, [...ancestorsOf(folder), folder], new Set()));
  }
  const lookAgain = lookInto(repo.top);
  for (const folder of folders) {
    const stats = lookAgain(folder);
    const permissions = wanted.get(folder) ?? 0;
    if (stats?.isDirectory() && permissionsOf(stats) !== permissions)
      unlessOccupied(() => fs.chmodSync(onDisk(repo.top, folder), permissions));
  }
}

function makeFolders(repo: Repo, folders: RepoPath[], known: Set<RepoPath>): void {
  for (const folder of folders) {
    // A link is no folder, so mkdir fails on one instead of writing through it.
    if (!known.has(folder) && !statsOf(onDisk(repo.top, folder))?.isDirectory())
      fs.mkdirSync(onDisk(repo.top, folder));
    known.add(folder);
  }
}

/** A folder that is in use, or someone else's, is left as it is. */
function unlessOccupied(change: () => void): void {
  try {
    change();
  } catch (error) {
    if (!hasCode(error, 'ENOTEMPTY', 'EEXIST', 'ENOENT', 'EBUSY', 'EACCES', 'EPERM')) throw error;
  }
}
