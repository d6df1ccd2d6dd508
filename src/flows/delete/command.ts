import { isMerged } from '../../git/refs/branches.ts';
import { readAllBranches } from '../../git/refs/bulk-branches.ts';
import type { Repo } from '../../git/repo.ts';
import { readHead } from '../../git/work-tree/status.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { isPause } from '../../state/ownership.ts';
import { Aborted, Failure } from '../../system/errors.ts';
import { done, info, print } from '../../ui/output.ts';
import { confirm } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { age, counted, printable, shellWord, someOf } from '../../ui/text.ts';
import { type Doomed, deleteRecoverably } from './delete-branches.ts';
import { exclusively } from '../exclusive.ts';
import { notFound } from '../switch/target/names.ts';

interface DeleteRequest {
  names: string[];
  force: boolean;
  yes: boolean;
  dryRun: boolean;
}

/** Deletes all of the branches or none, with their stashes. Everything stays recoverable. */
export async function deleteWithStashes(repo: Repo, request: DeleteRequest): Promise<void> {
  const doomed = await inspect(repo, request);
  if (request.dryRun)
    return print(...doomed.map((one, at) => `${at + 1}. Delete ${printable(describe([one]))}`));
  await requireConsent(doomed, request);
  await exclusively(repo, () => deleteRecoverably(repo, doomed, 'delete'));
  for (const { name } of doomed) done(`Deleted branch '${name}'`);
}

async function inspect(repo: Repo, { names, force }: DeleteRequest): Promise<Doomed[]> {
  const [branches, head, stashes] = await Promise.all([
    readAllBranches(repo),
    readHead(repo),
    listStashes(repo),
  ]);
  const doomed: Doomed[] = [];
  const unmerged: string[] = [];
  for (const name of names) {
    const branch = branches.get(name);
    if (name === head.branch)
      throw new Failure(`Cannot delete the current branch '${name}'. Switch to another first.`);
    if (!branch) throw await notFound(repo, name, '');
    if (branch.worktree !== undefined)
      throw new Failure(`Cannot delete '${name}': it is checked out in ${branch.worktree}`);
    if (!force && !(await isMerged(repo, branch))) unmerged.push(name);
    doomed.push({ ...branch, stashes: stashes.filter((stash) => stash.branch === name) });
  }
  if (unmerged.length > 0) throw notMerged(unmerged, names);
  return doomed;
}

function notMerged(unmerged: string[], names: string[]): Failure {
  const subject = `${unmerged.length === 1 ? 'Branch' : 'Branches'} ${quotedList(unmerged)}`;
  const problem = `${subject} ${unmerged.length === 1 ? 'is' : 'are'} not fully merged`;
  const command = `${commandFor(names)} --force`;
  return new Failure(
    names.length === 1
      ? `${problem}. To delete it anyway: ${command}`
      : `${problem}, so none was deleted. To delete them all anyway: ${command}`,
  );
}

async function requireConsent(
  doomed: Doomed[],
  { names, force, yes }: DeleteRequest,
): Promise<void> {
  const what = describe(doomed);
  // People whose `sw` used to be `switch` type -d to mean --detach.
  if (!yes && !canAsk()) {
    const command = `${commandFor(names)}${force ? ' --force' : ''} --yes`;
    throw new Failure(`This would delete ${what}. Without a terminal, confirm it with: ${command}`);
  }
  for (const { message, time } of doomed.flatMap(({ stashes }) => stashes))
    info(`The stash "${message}" (${age(time)}) goes with the branch.`);
  if (!yes && !(await confirm(`Delete ${what}?`, { byDefault: false }))) throw new Aborted();
}

function describe(doomed: Doomed[]): string {
  const isOne = doomed.length === 1;
  const names = `${isOne ? 'branch' : 'branches'} ${quotedList(doomed.map(({ name }) => name))}`;
  const waiting = doomed.flatMap(({ stashes }) => stashes);
  const paused = waiting.filter(isPause).map(({ operation }) => `paused ${operation}`);
  const stashCount = waiting.length - paused.length;
  const work = stashCount > 0 ? [counted(stashCount, 'stash', 'stashes'), ...paused] : paused;
  if (work.length === 0) return names;
  return `${names} and ${isOne ? 'its' : 'their'} ${work.join(' and ')}`;
}

function quotedList(names: string[]): string {
  const quoted = names.map((name) => `'${name}'`);
  return someOf(quoted, 10);
}

function commandFor(names: string[]): string {
  return `git sw -d ${names.map(shellWord).join(' ')}`;
}
