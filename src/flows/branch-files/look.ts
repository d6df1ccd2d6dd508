// `gitsw env list`, `show` and `diff`.
import { storeOtherWorktrees, storePresentFiles } from '../../environment/files/store.ts';
import type { Survey } from '../../environment/files/survey.ts';
import { printBlob, printBlobDiff } from '../../git/objects/print-blobs.ts';
import { inStore } from '../../git/objects/store.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { databaseOf } from '../../stash/files/databases.ts';
import { readFileSets } from '../../stash/branch-files/sets.ts';
import { blobsOfFile, listFileVersions } from '../../stash/branch-files/versions.ts';
import { changesBetween, only, resolveFiles } from '../../stash/branch-files/following.ts';
import { readFileOwner } from '../../state/file-owner.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { info, print } from '../../ui/output.ts';
import { printable, someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import { chooseFiles, findFiles, findFollowed, listOfNames, NotInUse } from './choose.ts';

export interface BranchFiles {
  branch: string;
  files: string[];
  /** For each file that is not the branch's own, the branch whose version it has. */
  follows: Record<string, string>;
  /** Whether this branch's files are the ones in this work tree. */
  onDisk: boolean;
}

export async function listBranchFiles(repo: Repo): Promise<BranchFiles[]> {
  await storeEveryWorktree(repo);
  const versions = await listFileVersions(repo);
  const sets = await readFileSets(repo);
  const branchOf = new Map([...sets].map(([branch, set]) => [set, branch]));

  const rows = [...sets].flatMap(([branch, set]) => {
    const resolved = resolveFiles(versions, set);
    if (!resolved) return [];
    const files = [...resolved.files.keys()].sort();
    // The last version of a deleted branch counts as its followers' own.
    const supplierOf = (file: RepoPath): string =>
      branchOf.get(resolved.suppliers.get(databaseOf(file)) ?? set) ?? branch;
    const followed = files.filter((file) => supplierOf(file) !== branch);
    return {
      branch,
      files: files.map(shownPath),
      follows: Object.fromEntries(followed.map((file) => [shownPath(file), supplierOf(file)])),
      onDisk: readFileOwner(repo)?.set === set,
    };
  });
  return rows.sort((a, b) => a.branch.localeCompare(b.branch));
}

/** Prints the bytes of one file. `source` is a branch, or the id of a past version. */
export async function showBranchFile(repo: Repo, source: string, names: string[]): Promise<void> {
  await storeEveryWorktree(repo);
  const { files } = await findFiles(repo, source);
  const chosen = chooseFiles(repo, files, `'${source}'`, names);
  const [work, ...others] = only(chosen, (file) => !isLogIn(chosen, file)).values();
  if (!work || others.length > 0)
    throw new Failure(`'${source}' has ${listOfNames(files)}. Name one of them after the branch.`);
  for (const oid of blobsOfFile(work)) await printBlob(inStore(repo), oid);
}

/** Prints how the files here differ from those of `source`, by default from those of the branch that is followed. */
export async function diffBranchFiles(repo: Repo, source?: string): Promise<void> {
  const survey = await storeEveryWorktree(repo);
  if (!survey) throw new NotInUse();
  const { owner, present, open, isOpen } = survey;
  const { files } =
    source === undefined
      ? await findFollowed(repo, owner.set, `Name one: ${gitswCommand('env diff <branch>')}`)
      : await findFiles(repo, source);

  const theirs = only(files, (file) => !isOpen(file));
  const changes = changesBetween(theirs, present);
  // Part of a database may be in its log, so its bytes alone say nothing.
  const hasLog = new Set(
    [...changes.keys()].filter((file) => isLogIn(changes, file)).map(databaseOf),
  );
  for (const [file, work] of only(changes, (file) => !isLogIn(changes, file))) {
    const before = theirs.get(file) ?? null;
    const isOpaque = hasLog.has(file) || before?.pieces || work?.pieces;
    if (isOpaque) print(printable(`${shownPath(file)} differs`));
    else await printBlobDiff(inStore(repo), file, before, work);
  }
  const unread = open.map(({ file }) => shownPath(file));
  if (unread.length > 0) info(`Not compared, since a program has it open: ${someOf(unread)}`);
}

/** Whether the file is the log of a database that is among `files`. */
function isLogIn(files: Map<RepoPath, unknown>, file: RepoPath): boolean {
  return file !== databaseOf(file) && files.has(databaseOf(file));
}

async function storeEveryWorktree(repo: Repo): Promise<Survey | undefined> {
  await storeOtherWorktrees(repo);
  return exclusively(repo, () => storePresentFiles(repo));
}
