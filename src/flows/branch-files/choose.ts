// The files that the words after `gitsw env` stand for.
import path from 'node:path';
import { shownPath, toRepoPath } from '../../git/paths.ts';
import { findBranch } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { databaseOf } from '../../stash/files/databases.ts';
import { within } from '../../stash/work/ignored-elsewhere.ts';
import { findDefaultFileSet, readFileSets } from '../../stash/branch-files/sets.ts';
import { listFileVersions } from '../../stash/branch-files/versions.ts';
import { goesBy } from '../../stash/store/find.ts';
import {
  chainOf,
  type FileMap,
  newFollower,
  only,
  type OwnFiles,
  resolveFiles,
} from '../../stash/branch-files/following.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { shellWord, someOf } from '../../ui/text.ts';

const MOST_NAMED = 10;

export class NotInUse extends Failure {
  constructor() {
    super('There are no per-branch files here.', 'To start: git config gitsw.perBranch .env');
  }
}

/** `source` is a branch, or the id of a past version. */
export async function findFiles(
  repo: Repo,
  source: string,
): Promise<Pick<OwnFiles, 'files' | 'folders'>> {
  const set = (await readFileSets(repo)).get(source);
  const versions = await listFileVersions(repo);
  const found =
    resolveFiles(versions, set ?? '') ??
    versions.find(({ id, commit }) => goesBy(source, id, commit));
  if (found) return found;
  if (await findBranch(repo, source)) {
    throw new Failure(
      `'${source}' has no per-branch files stored yet.`,
      `To see the branches that have: ${gitswCommand('env')}`,
    );
  }
  throw new Failure(
    `'${source}' is neither a branch nor a past version.`,
    `To see the past versions: ${gitswCommand('stash list --all')}`,
  );
}

/** The files that a set would have with none of its own. If every branch that it followed is deleted, it follows the default branch. */
export async function findFollowed(
  repo: Repo,
  set: string,
  hint?: string,
): Promise<Pick<OwnFiles, 'files' | 'sources'>> {
  const versions = await listFileVersions(repo);
  const isAlive = new Set((await readFileSets(repo)).values());
  const [, ...followed] = chainOf(versions, set).map((link) => link.set);
  const alive = followed.filter((source) => isAlive.has(source));
  const candidates = alive.length > 0 ? alive : [await findDefaultFileSet(repo, versions)];
  const sources = candidates.filter((one) => one !== undefined).filter((one) => one !== set);

  const resolved = resolveFiles([{ ...newFollower([], set), sources }, ...versions], set);
  if (!resolved || sources.length === 0) throw new Failure('This branch follows no other.', hint);
  return { files: resolved.files, sources };
}

/** `names` are files or folders, from the user's own folder. No names stand for all files. */
export function chooseFiles(repo: Repo, files: FileMap, whose: string, names: string[]): FileMap {
  if (files.size === 0) throw new Failure(`${whose} has no per-branch files.`);
  if (names.length === 0) return files;
  const chosen = names.flatMap((name) => {
    const relative = path.relative(repo.top, path.resolve(repo.userFolder, name));
    const isNamed = within([toRepoPath(relative.split(path.sep).join('/'))]);
    const matches = only(
      files,
      (file) => relative === '' || isNamed(file) || isNamed(databaseOf(file)),
    );
    if (matches.size > 0) return [...matches];
    throw new Failure(`${whose} has no ${shellWord(name)}. It has: ${listOfNames(files)}`);
  });
  return new Map(chosen);
}

/** `chosen`, with the other parts of each database in it. One part without the others is corrupt. */
export function withWholeDatabases(chosen: FileMap, files: FileMap): FileMap {
  const databases = new Set([...chosen.keys()].map(databaseOf));
  return only(files, (file) => databases.has(databaseOf(file)));
}

export function listOfNames(files: FileMap): string {
  return someOf([...files.keys()].map(shownPath).sort(), MOST_NAMED);
}
