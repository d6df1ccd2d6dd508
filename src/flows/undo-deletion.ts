import { findBranch } from '../git/branches.ts';
import { type ListedBranch, createBranches, readAllBranches } from '../git/bulk-branches.ts';
import { appendConfig } from '../git/config-append.ts';
import { configSection } from '../git/config.ts';
import type { Repo } from '../git/repo.ts';
import { addWaitingStash, listStashes } from '../stash/store/catalog.ts';
import { reviveBranchTips } from '../stash/store/kept-commits.ts';
import { reviveStash } from '../stash/store/revive.ts';
import { type Stash, addBranchLink } from '../state/ownership.ts';
import { updateState } from '../state/state-file.ts';
import { Failure } from '../system/errors.ts';
import { gitswCommand } from '../ui/advice.ts';
import { done } from '../ui/output.ts';
import { shellWord } from '../ui/text.ts';
import { nameBranches, withStashes } from './history-text.ts';
import type { DeletedBranch, Deletion } from './history.ts';
import { BACK_FROM_PRUNE } from './prune/own-commits.ts';

/** Each step passes over what is there already, so an undo that was cut short can be run again. */
export async function undoDeletion(repo: Repo, deletion: Deletion): Promise<void> {
  const { branches, command } = deletion;
  const present = await readAllBranches(repo);
  const missing = branches.filter(({ branch, commit }) => present.get(branch)?.commit !== commit);
  for (const deleted of missing) requireFreeName(deleted, present, deletion);

  if (missing.length > 0) await reviveBranchTips(repo, missing);
  await createBranches(repo, missing, command === 'prune' ? BACK_FROM_PRUNE : 'gitsw: undo');
  await restoreConfig(repo, branches);
  await updateState(repo, (state) => {
    for (const { branch, record } of branches) if (record) state.branches.set(branch, record);
  });
  for (const stash of branches.flatMap(({ stashes }) => stashes.toReversed()))
    await listAgain(repo, stash);
  const verb = branches.length === 1 ? 'is' : 'are';
  const subject = nameBranches(deletion).replace(/^b/, 'B');
  done(`${subject} ${verb} back${withStashes(deletion)}.`);
}

export async function listAgain(repo: Repo, past: Stash): Promise<void> {
  const listed = (await listStashes(repo)).find(({ id }) => id === past.id);
  const branch = past.branch !== null && (await findBranch(repo, past.branch)) ? past.branch : null;
  if (!listed) return addWaitingStash(repo, { ...(await reviveStash(repo, past)), branch });
  // A delete that was killed has left it on the list, without its branch.
  if (listed.branch === null && branch !== null)
    await addBranchLink(repo, { branch, oid: listed.oid });
}

function requireFreeName(
  { branch, commit }: DeletedBranch,
  present: Map<string, ListedBranch>,
  { branches }: Deletion,
): void {
  // Git cannot have both `a` and `a/b`.
  const isInTheWay = (name: string): boolean =>
    `${name}/`.startsWith(`${branch}/`) || branch.startsWith(`${name}/`);
  const newer = [...present.keys()].find(isInTheWay);
  if (newer === undefined) return;
  const rename = `git branch -m ${shellWord(newer)} ${shellWord(`${newer.replaceAll('/', '-')}-new`)}`;
  const recover = gitswCommand(`stash branch ${shellWord(`${branch}-old`)} ${commit}`);
  throw new Failure(
    `Cannot undo: there is a newer branch named '${newer}'. Nothing was changed.`,
    branches.length === 1 && newer === branch
      ? `To get the old one under another name: ${recover}`
      : `Undo again after giving it another name: ${rename}`,
  );
}

async function restoreConfig(repo: Repo, branches: DeletedBranch[]): Promise<void> {
  const local = (await configSection(repo, 'branch')).filter(({ scope }) => scope === 'local');
  const setKeys = new Set(local.map(({ key }) => key));
  const settings = branches.flatMap(({ config }) => config).filter(([key]) => !setKeys.has(key));
  await appendConfig(repo, settings);
}
