// What `-s`, `doctor` and `env` say of per-branch files. Nothing here changes them.
import { type Config, loadConfig } from '../../config/config.ts';
import { owningBranch } from '../../git/operations/progress.ts';
import { readOperationState } from '../../git/operations/state.ts';
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { readHead } from '../../git/work-tree/status.ts';
import { branchOfFileSet } from '../../stash/store/file-sets.ts';
import { readFileOwner } from '../../state/file-owner.ts';
import { Failure } from '../../system/errors.ts';
import type { Diagnosis } from '../../ui/diagnosis.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import { findBranchFiles } from './find.ts';
import { listsInForce, NARROW_THE_LIST } from './globs.ts';

export interface FilesOnDisk {
  files: string[];
  /** The branch whose files they are. Null if that branch is gone, or there never was one. */
  owner: string | null;
  /** Files that are still another branch's, because a program had them open. */
  due?: string[];
  /** Why the files cannot be switched. */
  problem?: string;
}

const TOPIC = 'perBranch';

/** Undefined where the setting is not in use. */
export async function describeFilesOnDisk(
  repo: Repo,
  config: Config,
  branch: string | null,
): Promise<FilesOnDisk | undefined> {
  const lists = listsInForce(repo, config);
  if (lists.length === 0) return undefined;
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
export function summarizeFiles(
  { files, owner, due, problem }: FilesOnDisk,
  branch: string | null,
): string {
  const names = problem ?? (someOf(files, 5) || 'none');
  if (owner !== branch) return `${names} (of ${owner === null ? 'no branch' : `'${owner}'`})`;
  if (!due || branch === null) return names;
  const advice = `Once it is closed: git sw ${shellWord(branch)}`;
  return `a switch is due, as ${someOf(due)} is still another branch's. ${advice}`;
}

/** `catchUp` gives the branch its files. */
export async function checkBranchFiles(
  repo: Repo,
  catchUp: () => Promise<void>,
): Promise<Diagnosis[]> {
  const branch = owningBranch(await readOperationState(repo), await readHead(repo));
  const found = await describeFilesOnDisk(repo, await loadConfig(repo), branch);
  if (!found) return [];
  const text = summarizeFiles(found, branch);
  if (found.problem !== undefined) return [{ topic: TOPIC, text, fix: NARROW_THE_LIST }];
  const isSettled = found.owner === branch && !found.due;
  if (branch === null || isSettled) return [{ topic: TOPIC, text }];
  const fix = `Get this branch's own with: git sw ${shellWord(branch)}`;
  return [{ topic: TOPIC, text, fix, repair: catchUp }];
}
