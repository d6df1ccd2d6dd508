import fs from 'node:fs';
import path from 'node:path';
import { orNothing } from '../../system/errors.ts';
import { identityFrom, statOf } from '../../system/files.ts';
import type { Variable } from './variables.ts';

/** A project's folder, as a reader sees it. A path is absolute, or relative to the folder. */
export interface Files {
  folder: string;
  stat: (file: string) => fs.Stats | undefined;
  exists: (file: string) => boolean;
  read: (file: string) => string | undefined;
  readBytes: (file: string) => Buffer | undefined;
  list: (folder: string) => string[];
  /** A variable of the environment. Undefined when it is empty. */
  env: (name: Variable) => string | undefined;
}

/** A verdict stands on `seen`, which gets the identity of whatever is looked at, by its absolute path. */
export function watchedFiles(folder: string, seen: Record<string, string>): Files {
  return filesThrough(folder, (file) => {
    const absolute = locate(folder, file);
    const stats = statOf(absolute);
    seen[absolute] ??= identityFrom(stats);
    return stats;
  });
}

/** For what is too numerous to look at again on every switch. */
export function unwatchedFiles(folder: string): Files {
  return filesThrough(folder, (file) => statOf(locate(folder, file)));
}

/** When the newest of some files was written, or 0 if there is none. */
export function newestOf(files: Files, names: string[]): number {
  return Math.max(0, ...names.map((name) => files.stat(name)?.mtimeMs ?? 0));
}

export function inHome(files: Files, file: string): string {
  return path.join(files.env('HOME') ?? files.env('USERPROFILE') ?? path.sep, file);
}

export function expandHome(files: Files, file: string): string {
  return file.startsWith('~/') ? inHome(files, file.slice(2)) : file;
}

/** A folder and all that it lies in, nearest first. */
export function foldersUpward(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersUpward(parent)];
}

function filesThrough(folder: string, stat: Files['stat']): Files {
  // A branch can put a link to a device where a file is expected.
  const isFile = (file: string): boolean => stat(file)?.isFile() ?? false;
  // Some folders cannot be read, such as another user's gems.
  const namesIn = (inner: string): string[] =>
    orNothing(() => fs.readdirSync(locate(folder, inner))) ?? [];
  return {
    folder,
    stat,
    env: (name) => process.env[name] || undefined,
    read: (file) => (isFile(file) ? fs.readFileSync(locate(folder, file), 'utf8') : undefined),
    readBytes: (file) => (isFile(file) ? fs.readFileSync(locate(folder, file)) : undefined),
    exists: (file) => stat(file) !== undefined,
    list: (inner) => (stat(inner)?.isDirectory() ? namesIn(inner) : []),
  };
}

/** `path.resolve` would cost more than the `stat` that follows. */
export function locate(folder: string, file: string): string {
  return path.isAbsolute(file) ? file : `${folder}/${file}`;
}
