// `git switch` and `git checkout` with flags, as the shell function passes them on.
// Every word has git's meaning here: -d detaches, and -c refuses a branch that exists.
import fs from 'node:fs';
import type { SwitchRequest } from '../../flows/switch/plan/plan.ts';
import {
  findFetchedBranch,
  isBranchSomewhere,
  resolveStartPoint,
  spellOut,
} from '../../flows/switch/target/names.ts';
import { resolveRevision } from '../../git/objects/trees.ts';
import { operationInProgress } from '../../git/operations/operations.ts';
import { type OptionSpec, parseOptions } from '../../git/parse-options.ts';
import { findBranch } from '../../git/refs/branches.ts';
import { type Repo, withSettings } from '../../git/repo.ts';
import { Failure } from '../../system/errors.ts';
import { beQuiet } from '../../ui/output.ts';
import { type Arguments, gitsFlagsAmong, parseArguments } from '../arguments.ts';
import { GIT_SWITCH_FLAGS, type Invocation, LEFT_TO_GIT } from '../commands.ts';
import { switchOrGoThere } from './move.ts';
import { readSwitch, type TypedSwitch } from './request.ts';

/** Where `git sw` has other letters than git. */
const LETTERS: Record<string, Record<string, string>> = {
  switch: { create: 'c', 'force-create': 'C', detach: 'd' },
  checkout: { create: 'b', 'force-create': 'B', detach: 'd' },
};

/** Returns the exit code. Anything but a switch that gitsw can make is left to git. */
export async function runAsGit(
  [verb = '', ...args]: string[],
  open: Invocation['open'],
): Promise<number> {
  const parsed = await unlessFailure(() => parseAsGit(verb, args));
  const typed = parsed && (await unlessFailure(() => readSwitch(parsed)));
  if (!parsed || !typed) return LEFT_TO_GIT;
  // To checkout, these name files, and an orphan keeps them.
  if (verb === 'checkout' && (args.includes('--') || typed.form === 'orphan')) return LEFT_TO_GIT;

  const repo = withSettings(await open(), typed.settings);
  const request = await unlessFailure(() => resolveAsGit(repo, typed));
  if (!request || (await isOutOfReach(repo, request, verb))) return LEFT_TO_GIT;
  if (parsed.flags.has('quiet')) beQuiet();
  return (await switchOrGoThere(repo, request)) ? 0 : 1;
}

async function parseAsGit(verb: string, args: string[]): Promise<Arguments | undefined> {
  const specs = gitsFlagsAmong(GIT_SWITCH_FLAGS).map(([name, flag]): OptionSpec => ({
    name,
    letter: LETTERS[verb]?.[name] ?? flag.short,
    value: name === 'track' ? 'optional' : (flag.takesValue ?? flag.namesBranch) && 'required',
  }));
  const read = await parseOptions(specs, args);
  return read && parseArguments([...read.flags, '--', ...read.words], GIT_SWITCH_FLAGS);
}

async function resolveAsGit(repo: Repo, typed: TypedSwitch): Promise<SwitchRequest | undefined> {
  const { name, form } = typed;
  if (name === undefined) return undefined;
  if (form === 'detach')
    return (await resolveStartPoint(repo, name)) ? { ...typed, name } : undefined;
  if (typed.namesRemote) {
    const fetched = await findFetchedBranch(repo, name);
    // Git names the branch by all that follows the first slash, even of a remote's name.
    const isPlain = fetched && !fetched.remote.includes('/');
    const isNew = isPlain && !(await findBranch(repo, fetched.name));
    return isNew ? { ...typed, name: fetched.name, fetched } : undefined;
  }
  if (form === undefined) {
    const spelled = await spellOut(repo, name);
    return (await isBranchSomewhere(repo, spelled)) ? { ...typed, name: spelled } : undefined;
  }
  const exists = (await findBranch(repo, name)) !== undefined;
  return exists && form !== 'force-create' ? undefined : { ...typed, name };
}

async function isOutOfReach(repo: Repo, request: SwitchRequest, verb: string): Promise<boolean> {
  const { name, form, startPoint, handling } = request;
  // A new branch at this commit is made to take the changes, and git does just that.
  if (form === 'create' && startPoint === undefined && handling === undefined) return true;
  const mayBeFile = verb === 'checkout' && form === undefined && fs.existsSync(name);
  // Git guesses at a remote's branch only if the word is nothing else, such as a tag.
  const isOther =
    mayBeFile || (form === undefined && !request.fetched && (await resolveRevision(repo, name)));
  if (isOther && !(await findBranch(repo, name))) return true;
  return (await operationInProgress(repo)) !== undefined;
}

async function unlessFailure<T>(work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}
