import path from 'node:path';
import { exclusively } from '../flows/exclusive.ts';
import { followHead, isAnyKindDue } from '../flows/kept/kinds.ts';
import { listWaiting } from '../flows/work/restore-waiting.ts';
import { sayStillWaiting } from '../flows/work/waiting-notices.ts';
import { HEADS } from '../git/refs/branches.ts';
import type { Repo } from '../git/repo.ts';
import { currentBranch, readHead } from '../git/work-tree/status.ts';
import { readText } from '../system/files.ts';

/** `git rebase main feature` arrives on a branch with no switch, and is not over while hooks run. */
export async function afterRebase(repo: Repo): Promise<void> {
  const branch = branchBeingRebased(repo) ?? (await currentBranch(repo));
  const [newest] = await listWaiting(repo, branch);
  if (branch !== null && newest) sayStillWaiting(branch, newest);
  // Ignored files are no part of a rebase, so they can follow HEAD already.
  if (!(await isAnyKindDue(repo, branch))) return;
  const to = { ...(await readHead(repo)), branch };
  await exclusively(repo, () => followHead(repo, to), { switchedSince: true });
}

/** HEAD may still be detached. */
function branchBeingRebased(repo: Repo): string | undefined {
  const ref = ['rebase-merge', 'rebase-apply']
    .map((folder) => readText(path.join(repo.gitDir, folder, 'head-name')))
    .find((text) => text?.startsWith(HEADS));
  return ref?.slice(HEADS.length).trimEnd();
}
