import path from 'node:path';
import type { Repo } from './repo.ts';

/**
 * A path from the top of the work tree, one character per byte.
 * Git's paths are bytes, and decoding those that are not UTF-8 would lose them.
 */
export type RepoPath = string & { readonly bytes: unique symbol };

/** The top of the work tree. */
export const TOP = fromBytes('');

/** For a string that already has one character per byte, as git's records and stored files do. */
export function fromBytes(bytes: string): RepoPath {
  return bytes as RepoPath;
}

/** A path in a folder. The name must be bytes already, or plain ASCII. */
export function childOf(folder: RepoPath, name: string): RepoPath {
  return fromBytes(folder === TOP ? name : `${folder}/${name}`);
}

export function toRepoPath(text: string): RepoPath {
  return fromBytes(Buffer.from(text).toString('latin1'));
}

export function shownPath(file: RepoPath): string {
  return bytesOf(file).toString();
}

function bytesOf(text: string): Buffer {
  return Buffer.from(text, 'latin1');
}

export function onDisk(folder: string, file: RepoPath): Buffer {
  return Buffer.concat([Buffer.from(folder + path.sep), bytesOf(file)]);
}

export function pathsIn(items: readonly { path: RepoPath }[]): RepoPath[] {
  return items.map((item) => item.path);
}

/** Input for a git command that was given `-z`. */
export function nulTerminated(records: Iterable<string>): Buffer {
  return bytesOf([...records].map((record) => `${record}\0`).join(''));
}

/** C-style quoting, for the commands that read paths only by the line. */
export function quoted(file: RepoPath): string {
  return `"${file.replace(/[^ !#-[\]-~]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`)}"`;
}

/** The folders above a path, outermost first. */
export function ancestorsOf(file: RepoPath): RepoPath[] {
  const folders: RepoPath[] = [];
  for (let end = file.indexOf('/'); end !== -1; end = file.indexOf('/', end + 1))
    folders.push(fromBytes(file.slice(0, end)));
  return folders;
}

export function userFolderPath(repo: Repo): RepoPath {
  return toRepoPath(path.relative(repo.top, repo.userFolder).split(path.sep).join('/'));
}

/** Pathspecs that narrow a listing to `files`; none, and so everything, where arguments cannot carry them. */
export function narrowedTo(files: readonly RepoPath[]): string[] {
  const fits =
    files.length <= 100 &&
    files.join().length < 16_000 &&
    files.every((file) => toRepoPath(shownPath(file)) === file);
  return fits ? ['--', ...files.map((file) => `:(literal)${shownPath(file)}`)] : [];
}
