import { isMerged, readAllBranches } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { readHead } from '../../git/work-tree/status.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { done, info, print } from '../../ui/output.ts';
import { requireYes } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { age, counted, printable, shellWord, someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import type { Waiting } from '../kept/kind.ts';
import { forEachKind } from '../kept/kinds.ts';
import { notFound } from '../switch/target/names.ts';
import { deleteRecoverably, type Doomed } from './delete-branches.ts';

interface DeleteRequest {
  names: string[];
  force: boolean;
  yes: boolean;
  dryRun: boolean;
}

/** Deletes all of the branches or none, with their stashes. Everything stays recoverable. */
export async function deleteWithStashes(repo: Repo, request: DeleteRequest): Promise<void> {
  const stashes = await listStashes(repo);
  const doomed = await inspect(repo, request, stashes);
  const waiting = await forEachKind((kind) => kind.findWaiting?.(repo, stashes));
  if (request.dryRun) {
    const steps = doomed.map(({ name }) => `Delete ${printable(describe([name], waiting))}`);
    return print(...steps.map((step, position) => `${position + 1}. ${step}`));
  }
  await requireConsent(doomed, describe(request.names, waiting), request);
  await exclusively(repo, () => deleteRecoverably(repo, doomed, 'delete'));
  for (const { name } of doomed) done(`Deleted branch '${name}'`);
}

async function inspect(
  repo: Repo,
  { names, force }: DeleteRequest,
  stashes: Stash[],
): Promise<Doomed[]> {
  const [branches, head] = await Promise.all([readAllBranches(repo), readHead(repo)]);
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
  what: string,
  { names, force, yes }: DeleteRequest,
): Promise<void> {
  // People whose `sw` used to be `switch` type -d to mean --detach.
  if (!yes && !canAsk()) {
    const command = `${commandFor(names)}${force ? ' --force' : ''} --yes`;
    throw new Failure(`This would delete ${what}. Without a terminal, confirm it with: ${command}`);
  }
  for (const { message, time } of doomed.flatMap(({ stashes }) => stashes))
    info(`The stash "${message}" (${age(time)}) goes with the branch.`);
  if (!yes) await requireYes(`Delete ${what}?`);
}

/** Such as "branch 'old' and its 2 stashes and paused rebase". */
function describe(names: string[], waiting: Waiting[]): string {
  const isOne = names.length === 1;
  const branches = `${isOne ? 'branch' : 'branches'} ${quotedList(names)}`;
  const going = waiting.filter(({ branch }) => branch !== null && names.includes(branch));
  const things = going.flatMap((thing) => {
    if (thing.plural === undefined) return thing.noun;
    const alike = going.filter(({ noun }) => noun === thing.noun);
    return thing === alike[0] ? counted(alike.length, thing.noun, thing.plural) : [];
  });
  if (things.length === 0) return branches;
  return `${branches} and ${isOne ? 'its' : 'their'} ${things.join(' and ')}`;
}

function quotedList(names: string[]): string {
  const quoted = names.map((name) => `'${name}'`);
  return someOf(quoted, 10);
}

function commandFor(names: string[]): string {
  return `git sw -d ${names.map(shellWord).join(' ')}`;
}
