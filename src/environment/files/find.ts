// Finds the files on the disk that go with a branch. The globs come from whoever wrote the branch,
// so they are only ever matched against what a walk of the work tree turns up.
import fs from 'node:fs';
import { childOf, onDisk, type RepoPath, shownPath, TOP } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { ignoredBy, ignoredNow } from '../../git/work-tree/ignore.ts';
import { readIndex } from '../../git/work-tree/index-entries.ts';
import { databaseOf } from '../../stash/files/databases.ts';
import { statsOf } from '../../stash/files/disk.ts';
import { gitDirectoriesAbove } from '../../stash/files/obstacles.ts';
import { within } from '../../stash/work/ignored-elsewhere.ts';
import { readFileOwner } from '../../state/file-owner.ts';
import { tolerating } from '../../system/errors.ts';
import { byteSize } from '../../ui/progress.ts';
import { counted } from '../../ui/text.ts';
import { type FileMatcher, type GlobLists, matcherOf, TooManyFiles } from './globs.ts';

const MOST_BYTES = 1e9;
const MOST_FILES = 10_000;
/** Python's environments and the build folders of cargo and others mark themselves. */
const TOOL_MARKS = ['pyvenv.cfg', 'CACHEDIR.TAG'];
const WILDCARD = /[*?[{\\]/;

/**
 * The ignored files that the lists match. Throws if they are too many or too large. A file counts
 * even without an ignore rule here if it is `known`, or if a rule in the `left` trees ignores it.
 */
export async function findBranchFiles(
  repo: Repo,
  lists: GlobLists,
  known: RepoPath[] = readFileOwner(repo)?.files ?? [],
  left?: string[],
): Promise<RepoPath[]> {
  const matching = walkFor(repo, lists).filter(await matcherOf(lists));
  const untracked = await withoutTracked(repo, matching);
  const isInGitDirectory = within(gitDirectoriesAbove(repo, untracked));
  const candidates = untracked.filter((file) => !isInGitDirectory(file));

  const isKnown = within(known);
  const unknown = [...new Set([...candidates, ...candidates.map(databaseOf)])].filter(
    (file) => !isKnown(file),
  );
  const isIgnored = within(await ignoredNow(repo, unknown));
  const exposed = unknown.filter((file) => !isIgnored(file));
  const wasIgnored = within(left ? await ignoredBy(repo, left, exposed) : []);
  const counts: FileMatcher = (file) => isKnown(file) || isIgnored(file) || wasIgnored(file);
  const files = candidates.filter((file) => counts(file) || counts(databaseOf(file)));
  requireFewEnough(repo, files);
  return files.sort();
}

export async function withoutTracked(repo: Repo, files: RepoPath[]): Promise<RepoPath[]> {
  const index = await readIndex(repo, files);
  return files.filter((file) => !index.has(file));
}

/** Goes by sizes, and reads no file. */
function requireFewEnough(repo: Repo, files: RepoPath[]): void {
  if (files.length > MOST_FILES) {
    throw new TooManyFiles(counted(files.length, 'file'), MOST_FILES.toLocaleString('en-US'));
  }
  const sizes = files.map((file) => Number(statsOf(onDisk(repo.top, file))?.size ?? 0));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (total <= MOST_BYTES) return;
  const largest = shownPath(files[sizes.indexOf(Math.max(...sizes))] ?? TOP);
  throw new TooManyFiles(`${byteSize(total)}, most in ${largest}`, byteSize(MOST_BYTES));
}

/** Every file and link in the folders that a glob could reach. Links are never followed. */
function walkFor(repo: Repo, lists: GlobLists): RepoPath[] {
  const starts = lists
    .flat()
    .filter((glob) => !glob.startsWith('!'))
    .map(fixedStartOf);
  const files: RepoPath[] = [];
  const folders = [TOP];
  for (const folder of folders) {
    const entries = entriesOf(repo, folder);
    const has = (name: string): boolean => entries.some((entry) => entry.name === name);
    const isNamed = starts.some((start) => start.startsWith(`${shownPath(folder)}/`));
    const isForeign = has('.git') || (!isNamed && TOOL_MARKS.some(has));
    if (folder !== TOP && isForeign) continue;
    for (const entry of entries.filter(({ name }) => !/^(\.git|node_modules)$/i.test(name))) {
      const file = childOf(folder, entry.name);
      if (entry.isFile() || entry.isSymbolicLink()) files.push(file);
      else if (entry.isDirectory() && mayLeadInto(starts, shownPath(file))) folders.push(file);
    }
  }
  return files;
}

/** The folders that every match of a glob begins with, such as "config/". Empty if it can match anywhere. */
function fixedStartOf(glob: string): string {
  const bare = glob.replace(/\/+$/, '');
  if (!bare.includes('/')) return '';
  const names = bare.replace(/^\.?\//, '').split('/');
  const firstWild = names.findIndex((name) => WILDCARD.test(name));
  const fixed = firstWild === -1 ? names : names.slice(0, firstWild);
  return fixed.map((name) => `${name}/`).join('');
}

function mayLeadInto(starts: string[], folder: string): boolean {
  const named = `${folder}/`;
  return starts.some((start) => start.startsWith(named) || named.startsWith(start));
}

/** A folder that cannot be read, such as a database's volume that belongs to a container's user, counts as empty. */
function entriesOf(repo: Repo, folder: RepoPath): fs.Dirent[] {
  const options = { withFileTypes: true, encoding: 'latin1' } as const;
  const read = (): fs.Dirent[] => fs.readdirSync(onDisk(repo.top, folder), options);
  return tolerating(['EACCES', 'EPERM', 'ENOENT'], read) ?? [];
}
