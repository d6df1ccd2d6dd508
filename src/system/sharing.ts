import fs from 'node:fs';
import path from 'node:path';
import { hasCode } from './errors.ts';

/** Who may use a git directory, as `core.sharedRepository` says. */
interface Sharing {
  /** The permissions of a file that can be written. */
  bits: number;
  /** Whether `bits` replace the permissions that the umask leaves, instead of adding to them. */
  isExact: boolean;
}

const SET_GROUP_ID = 0o2000;

let shared: (Sharing & { folder: string }) | undefined;

/** From here on, what gitsw makes in `folder` is as open as git's own files there. */
export function shareAsConfigured(folder: string, setting: string | undefined): void {
  const sharing = parseSharing(setting ?? 'umask');
  shared = sharing && { ...sharing, folder };
}

/** Opens a file or folder that gitsw has made to the clone's other users, if it has any. */
export function share(target: string): void {
  if (!shared || !target.startsWith(shared.folder + path.sep)) return;
  try {
    const stats = fs.lstatSync(target);
    const mode = stats.mode & 0o7777;
    const wanted = sharedMode(mode, stats.isDirectory() ? 'folder' : 'file');
    if (wanted !== mode && !stats.isSymbolicLink()) fs.chmodSync(target, wanted);
  } catch (error) {
    // The target is gone already, or is another user's, or is on a disk that has no permissions.
    if (!hasCode(error, 'ENOENT', 'EPERM', 'EROFS', 'ENOTSUP', 'ENOSYS')) throw error;
  }
}

/** `mode`, opened up as git would. It is unchanged in a clone that is not shared. */
export function sharedMode(mode: number, kind: 'file' | 'folder'): number {
  if (!shared) return mode;
  let { bits } = shared;
  if (!(mode & 0o200)) bits &= ~0o222;
  if (mode & 0o100) bits |= (bits & 0o444) >> 2;
  const opened = shared.isExact ? (mode & ~0o777) | bits : mode | bits;
  return kind === 'folder' && opened & 0o060 ? opened | SET_GROUP_ID : opened;
}

function parseSharing(setting: string): Sharing | undefined {
  if (/^(group|true|yes|on|0*1)$/i.test(setting)) return { bits: 0o660, isExact: false };
  if (/^(all|world|everybody|0*2)$/.test(setting)) return { bits: 0o664, isExact: false };
  if (!/^0*[67][0-7]{2}$/.test(setting)) return undefined;
  return { bits: parseInt(setting, 8) & 0o666, isExact: true };
}
