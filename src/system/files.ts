import fs from 'node:fs';
import path from 'node:path';
import { hasCode, orNothing, tolerating } from './errors.ts';
import { share } from './sharing.ts';

const ABSENT = ['ENOENT', 'ENOTDIR', 'EISDIR'];
const RETRY_PAUSES_MS = [5, 20, 50, 100, 200, 400, 800];

export function readText(file: string, encoding: BufferEncoding = 'utf8'): string | undefined {
  return tolerating(ABSENT, () => fs.readFileSync(file, encoding));
}

/** The object in a JSON file; undefined when the file is absent or holds anything else. */
export function readJson<T extends object>(file: string): T | undefined {
  const text = readText(file);
  return text === undefined ? undefined : parseJson<T>(text);
}

export function parseJson<T extends object>(text: string): T | undefined {
  const withoutMark = text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
  const value = orNothing((): unknown => JSON.parse(withoutMark));
  return isObject(value) ? (value as T) : undefined;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function listFolder(folder: string): string[] {
  return tolerating(ABSENT, () => fs.readdirSync(folder)) ?? [];
}

/** Makes a folder and those above it. In a shared clone's git directory, they are shared too. */
export function makeFolder(folder: string): void {
  const outermost = fs.mkdirSync(folder, { recursive: true });
  if (outermost === undefined) return;
  for (let made = folder; isInside(outermost, made); made = path.dirname(made)) share(made);
}

/** For naming what only this process may use. A process id is not enough, since containers repeat ids. */
export function uniqueName(): string {
  return `${process.pid}-${Math.random().toString(36).slice(2, 10)}`;
}

/** On Windows, a virus scanner or an indexer that is reading a file holds up its rename. */
export function rename(source: fs.PathLike, destination: fs.PathLike): void {
  retryWhileBusy(() => fs.renameSync(source, destination));
}

export function unlink(file: fs.PathLike): void {
  retryWhileBusy(() => fs.unlinkSync(file));
}

/** Gives a file a second name, or else a copy. Fails with EEXIST rather than overwrite. */
export function linkOrCopy(source: fs.PathLike, destination: fs.PathLike): void {
  try {
    fs.linkSync(source, destination);
  } catch (error) {
    // Disks without hard links have many ways to say so: exFAT on Windows says EISDIR.
    if (hasCode(error, 'EEXIST')) throw error;
    fs.copyFileSync(source, destination, fs.constants.COPYFILE_EXCL);
  }
}

function retryWhileBusy(change: () => void): void {
  const passing = process.platform === 'win32' ? ['EPERM', 'EBUSY', 'EACCES'] : ['EPERM', 'EBUSY'];
  for (const pauseMs of RETRY_PAUSES_MS) {
    try {
      return change();
    } catch (error) {
      if (!hasCode(error, ...passing)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
    }
  }
  change();
}

/** Readers see the old content or the new, never a part. */
export function writeAtomically(file: string, content: string | Buffer, mode?: number): void {
  const draft = `${file}.${uniqueName()}.tmp`;
  if (!fs.existsSync(path.dirname(file))) makeFolder(path.dirname(file));
  try {
    fs.writeFileSync(draft, content, { mode, encoding: 'utf8' });
    if (mode !== undefined) fs.chmodSync(draft, mode);
    share(draft);
    rename(draft, file);
  } catch (error) {
    remove(draft);
    throw error;
  }
}

export function writeJson(file: string, value: unknown): void {
  writeAtomically(file, JSON.stringify(value));
}

/** For what gitsw can do without, so that a read-only git directory or a full disk is no error. */
export function writeIfPossible(file: string, value: unknown): void {
  tolerating(['EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'EDQUOT'], () => writeJson(file, value));
}

/** Opens a temporary file that vanishes when it is closed. Undefined where `folder` cannot be written. */
export function openNameless(folder: string): number | undefined {
  const file = path.join(folder, `gitsw-${uniqueName()}.tmp`);
  return orNothing(() => {
    const descriptor = fs.openSync(file, 'w+');
    fs.unlinkSync(file);
    return descriptor;
  });
}

export function remove(target: string): void {
  const stats = fs.lstatSync(target, { throwIfNoEntry: false });
  // Node loads its recursive removal only when it is first used.
  if (stats?.isFile()) unlink(target);
  else if (stats) fs.rmSync(target, { recursive: true, force: true, maxRetries: 3 });
}

/** Changes whenever the file is written or replaced. Empty when there is no file. */
export function identityOf(file: string): string {
  return identityFrom(statOf(file));
}

export function identityFrom(stats: fs.Stats | undefined): string {
  return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : '';
}

/** Whether the next write will change the file's identity, even where times are kept to the second. */
export function hasSettled(file: string): boolean {
  const stats = statOf(file);
  return !stats?.isFile() || Date.now() - stats.ctimeMs > 2000;
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() ?? false;
}

/** Undefined for whatever cannot be reached. */
export function statOf(file: string): fs.Stats | undefined {
  return orNothing(() => fs.statSync(file, { throwIfNoEntry: false }));
}

/** With links followed, and spelled as on the disk. A path that cannot be reached is only made absolute. */
export function realPathOf(target: string): string {
  return orNothing(() => fs.realpathSync.native(target)) ?? path.resolve(target);
}

export function isInside(folder: string, target: string): boolean {
  const relative = path.relative(folder, target);
  return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}
