// The step that `git sw -d` and `git sw prune` share.
import { type Branch, deleteBranches, readAllBranches } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { configSection, forgetGitConfig } from '../../git/settings/config.ts';
import { listStashes, moveToPast } from '../../stash/store/catalog.ts';
import { keepBranchTips } from '../../stash/store/kept-commits.ts';
import { logChanges, setChanges, startAction } from '../../state/journal.ts';
import type { DeletedBranch } from '../../state/log/action.ts';
import type { Stash } from '../../state/ownership.ts';
import { readState, updateState } from '../../state/state-file.ts';
import { Failure, messageOf } from '../../system/errors.ts';
import { stopIfInterrupted } from '../../system/interrupt.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { counted } from '../../ui/text.ts';

/** A branch as it was when the user agreed to delete it. */
export interface Doomed extends Branch {
  stashes: Stash[];
}

/** The doomed branches that have since gained a commit, a stash or a worktree, or have gone. */
export async function changedSince(repo: Repo, doomed: Doomed[]): Promise<Doomed[]> {
  forgetGitConfig(repo);
  const [branches, stashes] = await Promise.all([readAllBranches(repo), listStashes(repo)]);
  return doomed.filter(({ name, commit, stashes: known }) => {
    const now = branches.get(name);
    const isNew = ({ branch, id }: Stash): boolean =>
      branch === name && !known.some((stash) => stash.id === id);
    const isAsItWas = now?.commit === commit && now.worktree === undefined;
    return !isAsItWas || stashes.some(isNew);
  });
}

/** Deletes branches with their stashes, config and records, as one thing to undo. Needs the lock. */
export async function deleteRecoverably(
  repo: Repo,
  doomed: Doomed[],
  command: 'delete' | 'prune',
): Promise<void> {
  const tips = doomed.map(({ name, commit }) => ({ branch: name, commit }));
  await keepBranchTips(repo, tips, 'deleted');
  stopIfInterrupted();
  // Git cannot delete a branch only if it is at a given commit, so this check comes last.
  const [changed] = await changedSince(repo, doomed);
  if (changed) throw new Failure(`'${changed.name}' has changed meanwhile. Nothing was deleted.`);

  const branches = await describe(repo, doomed);
  startAction(repo, command);
  logChanges(repo, { type: 'deletion', branches });
  const names = doomed.map(({ name }) => name);
  try {
    await deleteBranches(repo, names);
  } catch (error) {
    const gone = await settleFailure(repo, branches);
    if (gone.length === 0) throw error;
    throw new Failure(
      `Only ${gone.length} of ${counted(names.length, 'branch', 'branches')} went: ${messageOf(error)}`,
      `To bring those back: ${gitswCommand('undo')}`,
    );
  }
  await putAwayRest(repo, branches);
}

async function describe(repo: Repo, doomed: Doomed[]): Promise<DeletedBranch[]> {
  const [entries, state] = await Promise.all([configSection(repo, 'branch'), readState(repo)]);
  // A stash's link comes back with the stash.
  const own = entries.filter(({ key, scope }) => scope === 'local' && !key.endsWith('.gitswstash'));
  const sections = new Map<string, DeletedBranch['config']>();
  for (const { key, value } of own) {
    const name = key.slice('branch.'.length, key.lastIndexOf('.'));
    sections.set(name, [...(sections.get(name) ?? []), [key, value]]);
  }
  return doomed.map(({ name, commit, stashes }) => ({
    branch: name,
    commit,
    config: sections.get(name) ?? [],
    record: state.branches.get(name),
    stashes,
  }));
}

/** Narrows the logged deletion to the branches that did go, and returns them. */
async function settleFailure(repo: Repo, planned: DeletedBranch[]): Promise<DeletedBranch[]> {
  const left = await readAllBranches(repo);
  const gone = planned.filter(({ branch }) => !left.has(branch));
  setChanges(repo, gone.length > 0 ? [{ type: 'deletion', branches: gone }] : []);
  await putAwayRest(repo, gone);
  return gone;
}

async function putAwayRest(repo: Repo, gone: DeletedBranch[]): Promise<void> {
  forgetGitConfig(repo);
  for (const stash of gone.flatMap(({ stashes }) => stashes))
    await moveToPast(repo, stash, 'deleted');
  await updateState(repo, (state) => {
    for (const { branch } of gone) state.branches.delete(branch);
  });
}
