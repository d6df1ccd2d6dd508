import {
  createBranches,
  deleteBranches,
  findBranch,
  moveBranch,
  readAllBranches,
} from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import {
  addConfig,
  appendConfig,
  configSection,
  forgetGitConfig,
  removeConfig,
} from '../../git/settings/config.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { reviveBranchTips } from '../../stash/store/kept-commits.ts';
import { readJournal } from '../../state/journal.ts';
import { type ChangeOf, changesOf, type DeletedBranch } from '../../state/log/action.ts';
import { updateState } from '../../state/state-file.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { counted, shellWord, someOf } from '../../ui/text.ts';
import { BACK_FROM_PRUNE } from '../prune/own-commits.ts';
import { type ChangeType, Lapsed, type Present } from './change-type.ts';
import { listAgain } from './listing.ts';

// Putting branches back: those that were made, moved or deleted, and their upstreams.

type Deletion = ChangeOf<'deletion'>;

const UPSTREAM_KEYS = ['remote', 'merge', 'rebase'];

export const REF_CHANGE: ChangeType<ChangeOf<'ref'>> = {
  describe: ({ branch, before }, action) => {
    if (before !== null) return `put '${branch}' back at ${before.slice(0, 10)}`;
    const getsWorkBack = changesOf(action, 'files').some(
      ({ restored }) => restored?.stash.branch === branch,
    );
    return getsWorkBack ? undefined : `delete the new branch '${branch}' if it is unused`;
  },

  needs: ({ before }) => (before === null ? [] : [before]),

  check(_repo, { branch, before, after }, _action, { branches }) {
    const hasMovedOn = before !== null && branches.get(branch)?.commit !== after;
    if (hasMovedOn) throw new Lapsed('there are newer commits');
  },

  // Moving a branch does not update its files, so the action's `move` change is reversed first.
  // That either leaves the branch or restores its old files.
  async reverse(repo, { branch, before, after }) {
    const found = await findBranch(repo, branch);
    if (found?.commit !== after || found.worktree !== undefined) return;
    if (before !== null) {
      await reviveBranchTips(repo, [{ branch, commit: before }]);
      return moveBranch(repo, branch, before);
    }
    if ((await listStashes(repo)).some((stash) => stash.branch === branch)) return;
    await deleteBranches(repo, [branch]);
    await updateState(repo, (state) => state.branches.delete(branch));
  },
};

export const UPSTREAM_CHANGE: ChangeType<ChangeOf<'upstream'>> = {
  async reverse(repo, { branch, before }) {
    forgetGitConfig(repo);
    const { before: present } = await describeUpstream(repo, branch);
    if (JSON.stringify(present) === JSON.stringify(before)) return;
    if (!(await findBranch(repo, branch))) return;
    for (const [key, value] of present) await removeConfig(repo, `branch.${branch}.${key}`, value);
    for (const [key, value] of before) await addConfig(repo, `branch.${branch}.${key}`, value);
  },
};

export const DELETION_CHANGE: ChangeType<Deletion> = {
  describe: (deletion) => `bring back ${nameBranches(deletion)}${withStashes(deletion)}`,

  sayUndone: (deletion) => {
    const verb = deletion.branches.length === 1 ? 'is' : 'are';
    return `${nameBranches(deletion).replace(/^b/, 'B')} ${verb} back${withStashes(deletion)}.`;
  },

  needs: ({ branches }) =>
    branches.flatMap(({ commit, stashes }) => [commit, ...stashes.map(({ id }) => id)]),

  check(_repo, deletion, _action, { branches }) {
    for (const deleted of missingOf(deletion, branches))
      requireFreeName(deleted, deletion, branches);
  },

  async reverse(repo, deletion) {
    const { branches } = deletion;
    const missing = missingOf(deletion, await readAllBranches(repo));
    if (missing.length > 0) await reviveBranchTips(repo, missing);
    const isPrune = readJournal(repo).action?.command === 'prune';
    await createBranches(repo, missing, isPrune ? BACK_FROM_PRUNE : 'gitsw: undo');
    await restoreConfig(repo, branches);
    await updateState(repo, (state) => {
      for (const { branch, record } of branches) if (record) state.branches.set(branch, record);
    });
    for (const stash of branches.flatMap(({ stashes }) => stashes.toReversed()))
      await listAgain(repo, stash);
  },
};

/** The change to log before a branch's upstream is set. */
export async function describeUpstream(repo: Repo, branch: string): Promise<ChangeOf<'upstream'>> {
  const local = (await configSection(repo, 'branch')).filter(({ scope }) => scope === 'local');
  const before = UPSTREAM_KEYS.flatMap((name) =>
    local
      .filter(({ key }) => key === `branch.${branch}.${name}`)
      .map(({ value }): [string, string] => [name, value]),
  );
  return { type: 'upstream', branch, before };
}

function missingOf({ branches }: Deletion, present: Present['branches']): DeletedBranch[] {
  return branches.filter(({ branch, commit }) => present.get(branch)?.commit !== commit);
}

function requireFreeName(
  { branch, commit }: DeletedBranch,
  { branches }: Deletion,
  present: Present['branches'],
): void {
  // Git cannot have both `a` and `a/b`.
  const isInTheWay = (name: string): boolean =>
    `${name}/`.startsWith(`${branch}/`) || branch.startsWith(`${name}/`);
  const newer = [...present.keys()].find(isInTheWay);
  if (newer === undefined) return;

  const rename = `git branch -m ${shellWord(newer)} ${shellWord(`${newer.replaceAll('/', '-')}-new`)}`;
  const recover = gitswCommand(`stash branch ${shellWord(`${branch}-old`)} ${commit}`);
  const hint =
    branches.length === 1 && newer === branch
      ? `To get the old one under another name: ${recover}`
      : `Undo again after giving it another name: ${rename}`;
  throw new Lapsed(`there is a newer branch named '${newer}'`, { hint });
}

async function restoreConfig(repo: Repo, branches: DeletedBranch[]): Promise<void> {
  const local = (await configSection(repo, 'branch')).filter(({ scope }) => scope === 'local');
  const setKeys = new Set(local.map(({ key }) => key));
  const settings = branches.flatMap(({ config }) => config).filter(([key]) => !setKeys.has(key));
  await appendConfig(repo, settings);
}

function nameBranches({ branches }: Deletion): string {
  const names = someOf(branches.map(({ branch }) => `'${branch}'`));
  return `${branches.length === 1 ? 'branch' : 'branches'} ${names}`;
}

function withStashes({ branches }: Deletion): string {
  const count = branches.flatMap(({ stashes }) => stashes).length;
  return count > 0 ? `, with ${counted(count, 'stash', 'stashes')}` : '';
}
