// Git flushes a file's content when asked to, but never a reflog, nor the folder that names a file.
import fs from 'node:fs';
import { hasCode } from './errors.ts';

/** There is no such file, or the disk has no way to flush it. */
const NOTHING_TO_DO = ['ENOENT', 'EACCES', 'EPERM', 'EINVAL', 'ENOTSUP', 'ENOSYS', 'EISDIR'];

/** Once this returns, a power cut cannot take the files' content. */
export function flushFiles(files: string[]): void {
  // Windows flushes only what is open for writing.
  for (const file of files) flush(file, process.platform === 'win32' ? 'r+' : 'r');
}

/**
 * Once this returns, a power cut cannot take the names in the folders. Windows cannot flush a folder,
 * and on macOS each call would empty the drive's whole cache, which the flush of a file has done.
 */
export function flushFolders(folders: string[]): void {
  if (process.platform === 'win32' || process.platform === 'darwin') return;
  for (const folder of new Set(folders)) flush(folder, 'r');
}

function flush(target: string, flags: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(target, flags);
    fs.fsyncSync(descriptor);
  } catch (error) {
    if (!hasCode(error, ...NOTHING_TO_DO)) throw error;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
