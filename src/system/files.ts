import fs from 'node:fs';
import path from 'node:path';
import { hasCode } from './errors.ts';

const ABSENT = ['ENOENT', 'ENOTDIR', 'EISDIR'];

export function readText(file: string, encoding: BufferEncoding = 'utf8'): string | undefined {
  try {
    return fs.readFileSync(file, encoding);
  } catch (error) {
    if (hasCode(error, ...ABSENT)) return undefined;
    throw error;
  }
}

/** The object in a JSON file; undefined when the file is absent or holds anything else. */
export function readJson<T extends object>(file: string): T | undefined {
  const text = readText(file);
  return text === undefined ? undefined : parseJson<T>(text);
}

export function parseJson<T extends object>(text: string): T | undefined {
  try {
    const value: unknown = JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
    return isObject(value) ? (value as T) : undefined;
  } catch {
    return undefined;
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function listFolder(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch (error) {
    if (hasCode(error, ...ABSENT)) return [];
    throw error;
  }
}

/** Readers see the old content or the new, never a part. */
export function writeAtomically(file: string, content: string | Buffer, mode?: number): void {
  const draft = `${file}.${process.pid}.tmp`;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    fs.writeFileSync(draft, content);
    if (mode !== undefined) fs.chmodSync(draft, mode);
    fs.renameSync(draft, file);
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
  try {
    writeJson(file, value);
  } catch (error) {
    if (!hasCode(error, 'EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'EDQUOT')) throw error;
  }
}

/** A file that goes when it is closed. Undefined where `folder` cannot be written. */
export function openNameless(folder: string): number | undefined {
  const file = path.join(folder, `gitsw-${process.pid}.tmp`);
  try {
    const descriptor = fs.openSync(file, 'w+');
    fs.unlinkSync(file);
    return descriptor;
  } catch {
    return undefined;
  }
}

export function remove(target: string): void {
  const stats = fs.lstatSync(target, { throwIfNoEntry: false });
  // Node loads its recursive removal only when it is first used.
  if (stats?.isFile()) fs.unlinkSync(target);
  else if (stats) fs.rmSync(target, { recursive: true, force: true });
}

/** Changes whenever the file is written or replaced. Empty when there is no file. */
export function identityOf(file: string): string {
  return identityFrom(statOf(file));
}

export function identityFrom(stats: fs.Stats | undefined): string {
  return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : '';
}

/** Whether the file is old enough that the next write will change its identity, even where times are kept to the second. */
export function hasSettled(file: string): boolean {
  const stats = statOf(file);
  return !stats?.isFile() || Date.now() - stats.ctimeMs > 2000;
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() ?? false;
}

/** Undefined for whatever cannot be reached. */
export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isInside(folder: string, target: string): boolean {
  const relative = path.relative(folder, target);
  return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}
