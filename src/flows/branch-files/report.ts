// What `git sw -s` and `doctor` say of per-branch files.
import { type Config, loadConfig } from '../../config/config.ts';
import { findBranchFiles } from '../../environment/files/find.ts';
import { type GlobLists, listsInForce, NARROW_THE_LIST } from '../../environment/files/globs.ts';
import { owningBranch } from '../../git/operations/progress.ts';
import { readOperationState } from '../../git/operations/state.ts';
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, readHead } from '../../git/work-tree/status.ts';
import { branchOfFileSet } from '../../stash/branch-files/sets.ts';
import { readFileOwner } from '../../state/file-owner.ts';
import { plainMove } from '../../state/log/action.ts';
import { Failure } from '../../system/errors.ts';
import type { Diagnosis } from '../../ui/diagnosis.ts';
import { printable, shellWord, someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import type { Report } from '../kept/kind.ts';
import { switchBranchFiles } from './switch.ts';

interface FilesOnDisk {
  files: string[];
  /** The branch whose files they are. Null if that branch is gone, or there never was one. */
  owner: string | null;
  /** Files that are still another branch's, because a program had them open. */
  due?: string[];
  /** Why the files cannot be switched. */
  problem?: string;
}

export async function reportBranchFiles(repo: Repo, config: Config, head: Head): Promise<Report> {
  const branch = owningBranch(await readOperationState(repo), head);
  const perBranch = await describeFilesOnDisk(repo, listsInForce(repo, config), branch);
  const line = `Per-branch files: ${printable(summarizeFiles(perBranch, branch))}`;
  return { fields: { perBranch }, lines: [line] };
}

export async function checkBranchFiles(repo: Repo): Promise<Diagnosis[]> {
  const lists = listsInForce(repo, await loadConfig(repo));
  if (lists.length === 0) return [];
  const head = await readHead(repo);
  const branch = owningBranch(await readOperationState(repo), head);
  const found = await describeFilesOnDisk(repo, lists, branch);

  const finding = { topic: 'perBranch', text: summarizeFiles(found, branch) };
  if (found.problem !== undefined) return [{ ...finding, fix: NARROW_THE_LIST }];
  const isSettled = found.owner === branch && !found.due;
  if (branch === null || isSettled) return [finding];
  const fix = `Get this branch's own with: git sw ${shellWord(branch)}`;
  return [{ ...finding, fix, repair: () => catchUp(repo) }];
}

async function catchUp(repo: Repo): Promise<void> {
  const head = await readHead(repo);
  const branch = owningBranch(await readOperationState(repo), head);
  const here = { ...head, branch };
  await exclusively(repo, () => switchBranchFiles(repo, plainMove(here, here)));
}

async function describeFilesOnDisk(
  repo: Repo,
  lists: GlobLists,
  branch: string | null,
): Promise<FilesOnDisk> {
  const record = readFileOwner(repo);
  const owner = record ? ((await branchOfFileSet(repo, record.set)) ?? null) : branch;
  try {
    const due = record?.held?.map(({ file }) => shownPath(file));
    return { owner, files: (await findBranchFiles(repo, lists)).map(shownPath), due };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return { owner, files: [], problem: error.message };
  }
}

/** Such as ".env, dev.sqlite (of 'main')", which names the owner only if it is another branch. */
function summarizeFiles(
  { files, owner, due, problem }: FilesOnDisk,
  branch: string | null,
): string {
  const names = problem ?? (someOf(files, 5) || 'none');
  if (owner !== branch) return `${names} (of ${owner === null ? 'no branch' : `'${owner}'`})`;
  if (!due || branch === null) return names;
  const advice = `Once it is closed: git sw ${shellWord(branch)}`;
  return `a switch is due, as ${someOf(due)} is still another branch's. ${advice}`;
}
