import fs from 'node:fs';
import path from 'node:path';
import { identityFrom, statOf } from '../system/files.ts';

/** A project's folder, as a reader sees it. A path is absolute, or relative to the folder. */
export interface Files {
  folder: string;
  stat: (file: string) => fs.Stats | undefined;
  exists: (file: string) => boolean;
  read: (file: string) => string | undefined;
  readBytes: (file: string) => Buffer | undefined;
  list: (folder: string) => string[];
  /** A variable of the environment. Undefined when it is empty. */
  env: (name: string) => string | undefined;
}

/** All that was looked at. What was worked out from it stands until some of it changes. */
export interface Seen {
  /** The identity of each, by path. */
  files: Record<string, string>;
  env: Record<string, string>;
}

/** Notes whatever is looked at through `files`. */
export function watchFiles(folder: string): { files: Files; seen: Seen } {
  const seen: Seen = { files: {}, env: {} };
  const stat = (file: string): fs.Stats | undefined => {
    const stats = statOf(locate(folder, file));
    seen.files[file] ??= identityFrom(stats);
    return stats;
  };
  const env = (name: string): string | undefined => {
    seen.env[name] = process.env[name] ?? '';
    return process.env[name] || undefined;
  };
  return { files: filesThrough(folder, stat, env), seen };
}

/** For what is too numerous to look at again on every switch. */
export function unwatchedFiles(folder: string): Files {
  return filesThrough(
    folder,
    (file) => statOf(locate(folder, file)),
    (name) => process.env[name] || undefined,
  );
}

export function isAsSeen(folder: string, seen: Seen): boolean {
  for (const name in seen.env) {
    if ((process.env[name] ?? '') !== seen.env[name]) return false;
  }
  for (const file in seen.files) {
    if (identityFrom(statOf(locate(folder, file))) !== seen.files[file]) return false;
  }
  return true;
}

/** When the newest of these was written, or 0 if there is none. */
export function newestOf(files: Files, names: string[]): number {
  return Math.max(0, ...names.map((name) => files.stat(name)?.mtimeMs ?? 0));
}

function filesThrough(folder: string, stat: Files['stat'], env: Files['env']): Files {
  // A branch can put a link to a device where a file is expected.
  const readBytes = (file: string): Buffer | undefined =>
    stat(file)?.isFile() ? fs.readFileSync(locate(folder, file)) : undefined;
  return {
    folder,
    stat,
    env,
    readBytes,
    read: (file) => readBytes(file)?.toString(),
    exists: (file) => stat(file) !== undefined,
    list: (inner) => (stat(inner)?.isDirectory() ? namesIn(locate(folder, inner)) : []),
  };
}

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    // Such as another user's gems.
    return [];
  }
}

/** `path.resolve` would cost more than the `stat` that follows. */
function locate(folder: string, file: string): string {
  return path.isAbsolute(file) ? file : `${folder}/${file}`;
}
