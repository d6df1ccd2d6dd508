// On most disks of macOS and Windows, one file answers to several spellings of its name.
import fs from 'node:fs';
import path from 'node:path';
import {
  childOf,
  fromBytes,
  onDisk,
  type RepoPath,
  shownPath,
  TOP,
  toRepoPath,
} from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { configFlag } from '../../git/settings/config.ts';
import { listTracked } from '../../git/work-tree/index-entries.ts';
import type { Status } from '../../git/work-tree/status.ts';
import { tolerating } from '../../system/errors.ts';
import { lookInto } from './disk.ts';

export type Respell = (file: RepoPath) => RepoPath;

interface Listing {
  names: Set<string>;
  byKey: Map<RepoPath, string>;
}

const ignoresCaseByTop = new Map<string, boolean>();

/**
 * Whether two spellings can name one file. Every macOS disk takes a composed and a decomposed é as
 * the same.
 */
export function foldsNames(repo: Repo): boolean {
  return ignoresCase(repo) || process.platform === 'darwin';
}

/** Gives the same for all the spellings of a file's name. */
export function nameKeyOf(repo: Repo): Respell {
  if (ignoresCase(repo)) return folded;
  return foldsNames(repo) ? precomposed : (file) => file;
}

/** Tests for being one of `files`, in any spelling that the disk takes for it. */
export function isOneOf(repo: Repo, files: Iterable<RepoPath>): (file: RepoPath) => boolean {
  const keyOf = nameKeyOf(repo);
  const keys = new Set([...files].map(keyOf));
  return (file) => keys.has(keyOf(file));
}

/** Spells the existing part of a path as the disk does. Each folder is listed only once. */
export function spellerOf(repo: Repo): Respell {
  if (!foldsNames(repo)) return (file) => file;
  const keyOf = nameKeyOf(repo);
  const listings = new Map<RepoPath, Listing>();
  const spellIn = (folder: RepoPath, name: string): RepoPath => {
    const listing = listings.get(folder) ?? readListing(repo, folder);
    listings.set(folder, listing);
    const other = listing.names.has(name) ? name : listing.byKey.get(keyOf(fromBytes(name)));
    return childOf(folder, other ?? name);
  };
  return (file) => file.split('/').reduce(spellIn, TOP);
}

/**
 * Whether someone has changed the case of the file's own name. Its folders do not count, since git
 * itself often leaves those in another branch's spelling.
 */
export function differsInCase(file: RepoPath, spelling: RepoPath): boolean {
  return path.posix.basename(precomposed(file)) !== path.posix.basename(precomposed(spelling));
}

export function isAscii(file: RepoPath): boolean {
  return !/[\x80-\xff]/.test(file);
}

/** Asks the disk, since people set core.ignoreCase to false even on disks that ignore case. */
function ignoresCase({ top, gitDir }: Repo): boolean {
  const known = ignoresCaseByTop.get(top);
  if (known !== undefined) return known;
  const hasDotGit = fs.existsSync(path.join(top, '.git'));
  const answer = fs.existsSync(hasDotGit ? path.join(top, '.gIT') : path.join(gitDir, 'hEaD'));
  ignoresCaseByTop.set(top, answer);
  return answer;
}

/** As git lists a name under core.precomposeUnicode. */
function precomposed(file: RepoPath): RepoPath {
  return isAscii(file) ? file : asText(file, (text) => text.normalize('NFC'));
}

function folded(file: RepoPath): RepoPath {
  if (isAscii(file)) return fromBytes(file.toLowerCase());
  return asText(file, (text) => text.toLowerCase().normalize('NFC'));
}

/** A name that is not UTF-8 has only one spelling. */
function asText(file: RepoPath, change: (text: string) => string): RepoPath {
  const text = shownPath(file);
  return toRepoPath(text) === file ? toRepoPath(change(text)) : file;
}

function readListing(repo: Repo, folder: RepoPath): Listing {
  const keyOf = nameKeyOf(repo);
  const list = (): string[] => fs.readdirSync(onDisk(repo.top, folder), 'latin1');
  const names = tolerating(['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM'], list) ?? [];
  return {
    names: new Set(names),
    byKey: new Map(names.map((name) => [keyOf(fromBytes(name)), name])),
  };
}

// Twins are paths that git tells apart and the disk does not, as after `git mv Foo.ts foo.ts`. The
// one file on the disk counts as the work of one twin, the owner. The other twins count as absent.

/**
 * Maps each of `files` that is not the owner of its twins to that owner. A tracked name is
 * preferred, then a name in `claimed`, then the disk's own spelling.
 */
export async function findOwningTwins(
  repo: Repo,
  files: RepoPath[],
  claimed: RepoPath[] = [],
): Promise<Map<RepoPath, RepoPath>> {
  if (!foldsNames(repo)) return new Map();
  const look = lookInto(repo.top);
  const isFile = (file: RepoPath): boolean => look(file)?.isDirectory() === false;
  const present = files.filter(isFile);
  if (present.length === 0) return new Map();

  const isConcerned = isOneOf(repo, present);
  const tracked = (await listTracked(repo, [])).filter(isConcerned).filter(isFile);
  const spell = spellerOf(repo);
  const owners = new Map<RepoPath, RepoPath>();
  for (const names of [tracked, claimed.filter(isConcerned), present]) {
    for (const name of [...names.filter((file) => spell(file) === file), ...names]) {
      if (!owners.has(spell(name))) owners.set(spell(name), name);
    }
  }
  const owned = present.map((file) => [file, owners.get(spell(file)) ?? file] as const);
  return new Map(owned.filter(([file, owner]) => file !== owner));
}

/**
 * Leaves out two false changes. Git lists a tracked file's twin as untracked if core.ignoreCase is
 * off or the letter is not ASCII. And if a commit has twins, git always lists one as modified.
 */
export async function withTwinsResolved(repo: Repo, status: Status): Promise<Status> {
  if (!foldsNames(repo)) return status;
  const gitIgnoresCase = await configFlag(repo, 'core.ignorecase', { byDefault: false });
  const spell = spellerOf(repo);
  const unmerged = new Set(status.unmerged);
  const unstaged = status.changed.filter((file) => !status.staged.has(file) && !unmerged.has(file));
  const owners = await findOwningTwins(repo, [
    ...unstaged.filter((file) => spell(file) !== file),
    ...status.untracked.filter((file) => !gitIgnoresCase || !isAscii(file)),
  ]);
  const renamed = status.untracked.flatMap((file) => owners.get(file) ?? []);
  const changed = status.changed.filter((file) => status.staged.has(file) || !owners.has(file));
  return {
    ...status,
    changed: [...new Set([...changed, ...renamed])],
    untracked: status.untracked.filter((file) => !owners.has(file)),
  };
}
