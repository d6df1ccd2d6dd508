import fs, { type BigIntStats } from 'node:fs';
import { ancestorsOf, onDisk, type RepoPath, TOP, userFolderPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { tolerating } from '../../system/errors.ts';
import { rename } from '../../system/files.ts';
import type { FolderFacts, Snapshot } from '../snapshot.ts';
import { lookInto, permissionsOf, statsOf, walk } from './disk.ts';
import { foldsNames, isOneOf, nameKeyOf, spellerOf } from './spelling.ts';

export interface DesiredFolders {
  /** Each folder, with its permissions. */
  folders: Map<RepoPath, number>;
  /** The group of each folder whose new files inherit a group (setgid). */
  groups?: Map<RepoPath, number>;
}

const SET_GROUP_ID = 0o2000;
/** A change is skipped if the folder is in use, or is another user's. */
const REFUSALS = ['ENOTEMPTY', 'EEXIST', 'ENOENT', 'EBUSY', 'EACCES', 'EPERM', 'ENOTSUP', 'EINVAL'];

export function factsOf(folder: BigIntStats): FolderFacts {
  return { born: String(folder.birthtimeNs), group: Number(folder.gid) };
}

/**
 * The folders to restore. A folder gets its old permissions only if it is gone, or was made again
 * with default ones. Otherwise the user has chosen its permissions since.
 */
export function foldersToGiveBack(
  repo: Repo,
  { folders, folderFacts }: Pick<Snapshot, 'folders' | 'folderFacts'>,
): DesiredFolders {
  const look = lookInto(repo.top);
  const usual = 0o777 & ~process.umask();
  const desired = { folders: new Map(folders), groups: new Map<RepoPath, number>() };
  for (const [folder, permissions] of folders) {
    const stats = look(folder);
    const facts = folderFacts?.get(folder);
    const isSame = stats && stats.birthtimeNs > 0n && factsOf(stats).born === facts?.born;
    if (stats?.isDirectory() && (isSame || (permissionsOf(stats) & 0o777) !== usual)) {
      desired.folders.set(folder, permissionsOf(stats));
    } else if (facts && permissions & SET_GROUP_ID) {
      desired.groups.set(folder, facts.group);
    }
  }
  return desired;
}

/** Makes the folders above a file, and removes empty ones at its own path. Fails if any file is in the way. */
export function makeRoomFor(
  repo: Repo,
  file: RepoPath,
  permissions: Map<RepoPath, number> = new Map(),
  known: Set<RepoPath> = new Set(),
): void {
  makeFolders(repo, ancestorsOf(file), permissions, known);
  if (!statsOf(onDisk(repo.top, file))?.isDirectory()) return;
  for (const folder of walk(repo.top, file).folders.reverse())
    fs.rmdirSync(onDisk(repo.top, folder));
}

/**
 * Renames a folder whose case differs between the files that have left it and those that arrive.
 */
export function respellFolders(repo: Repo, left: RepoPath[], arriving: RepoPath[]): void {
  if (!foldsNames(repo)) return;
  const wasLeft = isOneOf(repo, left.flatMap(ancestorsOf));
  const keyOf = nameKeyOf(repo);
  const spell = spellerOf(repo);
  const folders = new Map(arriving.flatMap(ancestorsOf).map((folder) => [keyOf(folder), folder]));
  const nameOf = (folder: RepoPath): string => folder.slice(folder.lastIndexOf('/') + 1);
  for (const folder of folders.values()) {
    if (!wasLeft(folder) || nameOf(spell(folder)) === nameOf(folder)) continue;
    tolerating(REFUSALS, () => rename(onDisk(repo.top, spell(folder)), onDisk(repo.top, folder)));
  }
}

/** Removes the folders that `removed` files left empty, and makes those that are desired. The user's own folder stays. */
export function arrangeFolders(
  repo: Repo,
  removed: RepoPath[],
  { folders: wanted, groups }: DesiredFolders,
): void {
  const deepestFirst = (a: RepoPath, b: RepoPath): number => b.length - a.length;
  const look = lookInto(repo.top);
  const stays = isOneOf(repo, [...wanted.keys(), userFolderPath(repo)]);
  for (const folder of [...new Set(removed.flatMap(ancestorsOf))].sort(deepestFirst)) {
    if (!stays(folder) && look(folder)?.isDirectory())
      tolerating(REFUSALS, () => fs.rmdirSync(onDisk(repo.top, folder)));
  }
  const folders = [...wanted.keys()].sort(deepestFirst);
  for (const folder of folders.toReversed()) {
    if (!look(folder))
      tolerating(REFUSALS, () => makeFolders(repo, [...ancestorsOf(folder), folder], wanted));
  }
  const lookAgain = lookInto(repo.top);
  for (const folder of folders) {
    const stats = lookAgain(folder);
    if (!stats?.isDirectory()) continue;
    const permissions = wanted.get(folder) ?? 0;
    const group = groups?.get(folder) ?? Number(stats.gid);
    if (group !== Number(stats.gid))
      tolerating(REFUSALS, () => fs.chownSync(onDisk(repo.top, folder), -1, group));
    if (permissionsOf(stats) !== permissions)
      tolerating(REFUSALS, () => fs.chmodSync(onDisk(repo.top, folder), permissions));
  }
}

/**
 * Gives files the group of their setgid folder, which they lack because they were made in the git
 * directory.
 */
export function handGroupsDown(repo: Repo, files: RepoPath[]): void {
  const groups = new Map<string, number | undefined>();
  for (const file of files) {
    const place = onDisk(repo.top, file);
    const folder = ancestorsOf(file).at(-1) ?? TOP;
    if (!groups.has(folder)) groups.set(folder, groupHandedDown(onDisk(repo.top, folder)));
    const group = groups.get(folder);
    const stats = group === undefined ? undefined : statsOf(place);
    if (group === undefined || !stats || Number(stats.gid) === group) continue;
    tolerating(REFUSALS, () => {
      fs.lchownSync(place, -1, group);
      // A change of group clears the set-id bits.
      if (stats.isFile() && permissionsOf(stats) > 0o777) fs.chmodSync(place, permissionsOf(stats));
    });
  }
}

/** The group that new files in a folder inherit: under setgid, and on macOS in every folder. */
function groupHandedDown(folder: Buffer): number | undefined {
  const stats = statsOf(folder);
  const handsDown = stats && (process.platform === 'darwin' || permissionsOf(stats) & SET_GROUP_ID);
  return handsDown ? Number(stats.gid) : undefined;
}

/** Sets each folder's permissions as it is made, so that no file is exposed meanwhile. */
function makeFolders(
  repo: Repo,
  folders: RepoPath[],
  permissions: Map<RepoPath, number>,
  known: Set<RepoPath> = new Set(),
): void {
  for (const folder of folders) {
    // mkdir fails on a symbolic link, which keeps gitsw from writing through one.
    if (!known.has(folder) && !statsOf(onDisk(repo.top, folder))?.isDirectory())
      fs.mkdirSync(onDisk(repo.top, folder), ((permissions.get(folder) ?? 0o777) & 0o777) | 0o700);
    known.add(folder);
  }
}
