import fs, { type BigIntStats } from 'node:fs';
import { ancestorsOf, childOf, onDisk, type RepoPath } from '../../git/paths.ts';
import { tolerating } from '../../system/errors.ts';
import { linkOrCopy } from '../../system/files.ts';

export type Look = (file: RepoPath) => BigIntStats | undefined;

/**
 * Looks at paths as git does, without following a linked folder. Each folder is checked only once.
 */
export function lookInto(top: string): Look {
  const folders = new Map<RepoPath, boolean>();
  const isFolder = (folder: RepoPath): boolean => {
    if (!folders.has(folder))
      folders.set(folder, statsOf(onDisk(top, folder))?.isDirectory() ?? false);
    return folders.get(folder) === true;
  };
  return (file) => (ancestorsOf(file).every(isFolder) ? statsOf(onDisk(top, file)) : undefined);
}

export function statsOf(file: Buffer | string): BigIntStats | undefined {
  return tolerating(['ENOTDIR'], () => fs.lstatSync(file, { bigint: true, throwIfNoEntry: false }));
}

/** Changes when a file is written or replaced. Empty where there is no file. */
export function stampOf(stats: BigIntStats | undefined): string {
  return stats && !stats.isDirectory()
    ? `${stats.ino}:${stats.size}:${stats.mtimeNs}:${stats.mode}`
    : '';
}

/** Whether a moved file is unchanged. On FAT and some shared folders, a move changes the inode. */
export function isMovedUnchanged(stats: BigIntStats | undefined, stamp: string): boolean {
  const withoutInode = (text: string): string => text.slice(text.indexOf(':') + 1);
  return withoutInode(stampOf(stats)) === withoutInode(stamp);
}

export function permissionsOf(stats: BigIntStats): number {
  return Number(stats.mode) & 0o7777;
}

/** Everything under a folder. A nested repository is named by its `.git`, as a file would be. */
export function walk(top: string, folder: RepoPath): { files: RepoPath[]; folders: RepoPath[] } {
  const found = { files: [] as RepoPath[], folders: [folder] };
  for (const parent of found.folders) {
    for (const name of fs.readdirSync(onDisk(top, parent), 'latin1')) {
      const file = childOf(parent, name);
      if (name !== '.git' && statsOf(onDisk(top, file))?.isDirectory()) found.folders.push(file);
      else found.files.push(file);
    }
  }
  return found;
}

/** Gives `source` a second name, and fails rather than overwrite. */
export function placeFile(source: Buffer | string, destination: Buffer | string): void {
  if (statsOf(source)?.isSymbolicLink())
    return fs.symlinkSync(fs.readlinkSync(source, 'buffer'), destination);
  linkOrCopy(source, destination);
}

export function sameContent(a: Buffer | string, b: Buffer | string): boolean {
  const first = statsOf(a);
  const second = statsOf(b);
  if (!first || !second || first.isDirectory()) return false;
  if (first.size !== second.size || first.mode !== second.mode) return false;
  if (first.isSymbolicLink()) return fs.readlinkSync(a, 'latin1') === fs.readlinkSync(b, 'latin1');
  const sides = [a, b].map((file) => ({
    descriptor: fs.openSync(file, 'r'),
    chunk: Buffer.allocUnsafe(1 << 16),
  }));
  try {
    for (;;) {
      const [left, right] = sides.map(({ descriptor, chunk }) =>
        chunk.subarray(0, fs.readSync(descriptor, chunk)),
      );
      if (!left || !right?.equals(left)) return false;
      if (left.length === 0) return true;
    }
  } finally {
    for (const { descriptor } of sides) fs.closeSync(descriptor);
  }
}
