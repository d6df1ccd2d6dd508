import { type Branch, deleteBranch, findBranch, isMerged } from '../git/branches.ts';
import { configSection, forgetGitConfig } from '../git/config.ts';
import type { Repo } from '../git/repo.ts';
import { readHead } from '../git/status.ts';
import { listStashes, moveToPast } from '../stash/store/catalog.ts';
import { keepBranchTips } from '../stash/store/kept-commits.ts';
import type { Stash } from '../state/ownership.ts';
import { readState, updateState } from '../state/state-file.ts';
import { Aborted, Failure } from '../system/errors.ts';
import { done, info, print } from '../ui/output.ts';
import { confirm } from '../ui/questions.ts';
import { canAsk } from '../ui/terminal.ts';
import { age, counted, printable, shellWord } from '../ui/text.ts';
import { exclusively } from './exclusive.ts';
import { remember } from './history.ts';
import { notFound } from './switch/names.ts';

export interface DeleteRequest {
  name: string;
  force?: boolean;
  yes?: boolean;
  dryRun?: boolean;
}

/** Deletes a branch with its stashes and its record, all of which stay recoverable. */
export async function deleteWithStashes(repo: Repo, request: DeleteRequest): Promise<void> {
  const { name, yes, dryRun } = request;
  const { stashes } = await inspect(repo, request);
  const what = `branch '${name}'${stashes.length > 0 ? ` and its ${counted(stashes.length, 'stash', 'stashes')}` : ''}`;
  if (dryRun) return print(`1. Delete ${printable(what)}`);
  // People whose `sw` used to be `switch` type -d to mean --detach.
  if (!yes && !canAsk())
    throw new Failure(
      `This would delete ${what}. Without a terminal, confirm it with: git sw -d ${shellWord(name)}${request.force ? ' --force' : ''} --yes`,
    );
  for (const { message, time } of stashes)
    info(`The stash "${message}" (${age(time)}) goes with the branch.`);
  if (!yes && !(await confirm(`Delete ${what}?`, { byDefault: false }))) throw new Aborted();

  await exclusively(repo, async () => {
    forgetGitConfig(repo);
    const { branch, stashes: going } = await inspect(repo, request);
    const isOwn = (key: string): boolean =>
      key.slice(0, key.lastIndexOf('.')) === `branch.${name}` && !key.endsWith('.gitswstash');
    const config = (await configSection(repo, 'branch'))
      .filter(({ key, scope }) => scope === 'local' && isOwn(key))
      .map(({ key, value }): [string, string] => [key, value]);
    await keepBranchTips(repo, [{ branch: name, commit: branch.commit }], 'deleted');
    const record = (await readState(repo)).branches.get(name);
    await deleteBranch(repo, name);
    forgetGitConfig(repo);
    remember(repo, {
      kind: 'delete',
      branch: name,
      commit: branch.commit,
      config,
      record,
      stashes: going,
    });
    for (const stash of going) await moveToPast(repo, stash, 'deleted');
    await updateState(repo, (state) => state.branches.delete(name));
  });
  done(`Deleted branch '${name}'`);
}

async function inspect(
  repo: Repo,
  { name, force }: DeleteRequest,
): Promise<{ branch: Branch; stashes: Stash[] }> {
  const [branch, head, stashes] = await Promise.all([
    findBranch(repo, name),
    readHead(repo),
    listStashes(repo),
  ]);
  if (name === head.branch)
    throw new Failure(`Cannot delete the current branch '${name}'. Switch to another first.`);
  if (!branch) throw await notFound(repo, name, '');
  if (branch.worktree !== undefined)
    throw new Failure(`Cannot delete '${name}': it is checked out in ${branch.worktree}`);
  if (!force && !(await isMerged(repo, branch)))
    throw new Failure(
      `Branch '${name}' is not fully merged. To delete it anyway: git sw -d ${shellWord(name)} --force`,
    );
  return { branch, stashes: stashes.filter((stash) => stash.branch === name) };
}
