// What a word names, among branches, remote branches and commits.
import {
  existingBranches,
  expandShorthand,
  isValidBranchName,
  listBranches,
} from '../../../git/refs/branches.ts';
import { configEntry, configFlag } from '../../../git/settings/config.ts';
import {
  type RemoteBranch,
  isFilledFromElsewhere,
  listRemoteBranches,
  listRemotes,
  readingsOf,
  remoteBranchNamed,
  remoteName,
} from '../../../git/refs/remotes.ts';
import type { Repo } from '../../../git/repo.ts';
import { currentBranch } from '../../../git/work-tree/status.ts';
import { mergeBases, resolveRevision } from '../../../git/objects/trees.ts';
import { Failure } from '../../../system/errors.ts';
import { nearNames } from '../../../system/near-names.ts';
import { shellWord } from '../../../ui/text.ts';

const MOST_CANDIDATES = 10;

export async function readRemoteBranch(repo: Repo, spec: string): Promise<RemoteBranch> {
  const remotes = await listRemotes(repo);
  const [reading] = remoteReadings(spec, remotes);
  if (reading && (await isValidBranchName(repo, reading.name)))
    return remoteBranchNamed(repo, reading.remote, reading.name);
  if (reading) throw new Failure(`'${reading.name}' is not a valid branch name.`);
  const known =
    remotes.length > 0
      ? `The remotes are: ${remotes.join(', ')}`
      : 'This repository has no remote.';
  throw new Failure(`'${spec}' is not <remote>/<branch>. ${known}`);
}

/** The remote-tracking branch that `<remote>/<branch>` names, if there is one. */
export async function findFetchedBranch(
  repo: Repo,
  spec: string,
): Promise<RemoteBranch | undefined> {
  const [reading] = remoteReadings(spec, await listRemotes(repo));
  if (!reading) return undefined;
  return (await listRemoteBranches(repo, reading.name)).find(({ ref }) => ref === reading.ref);
}

/**
 * Whether `word` is a ref, but not the one that a remote's branch of that name is fetched to: a
 * local branch, or a ref that an unusual refspec fills. Git can track it, and gitsw cannot fetch it.
 */
export async function isOtherRef(repo: Repo, word: string): Promise<boolean> {
  if (!word.includes('/') || !(await resolveRevision(repo, word))) return false;
  const [reading] = remoteReadings(word, await listRemotes(repo));
  return !reading || (await isFilledFromElsewhere(repo, reading));
}

/** Turns `-`, `@{-N}`, `@{u}` and their kind into the local branch that they stand for. */
export async function spellOut(repo: Repo, name: string): Promise<string> {
  const isPrevious = name === '-' || /^@\{-\d+\}$/.test(name);
  if (!isPrevious)
    return (name.includes('@{') ? await expandShorthand(repo, name) : undefined) ?? name;
  const previous = await expandShorthand(repo, name === '-' ? '@{-1}' : name);
  if (previous !== undefined) return previous;
  throw new Failure(
    'There is no previous branch to go back to. See the recent ones with: git sw -r',
  );
}

/** Whether it is a local branch, the current one with no commit yet, or a remote's. */
export async function isBranchSomewhere(repo: Repo, name: string): Promise<boolean> {
  if ((await existingBranches(repo, [name])).has(name)) return true;
  return (await currentBranch(repo)) === name || (await listRemoteBranches(repo, name)).length > 0;
}

/** The commit that git would start from. `A...B` is their one merge base. */
export async function resolveStartPoint(repo: Repo, word: string): Promise<string | undefined> {
  const [, left, right] = /^(.*?)\.\.\.(.*)$/s.exec(word) ?? [];
  if (left === undefined || right === undefined) return resolveRevision(repo, asRevision(word));
  const [first, second] = await Promise.all(
    [left, right].map((side) => resolveRevision(repo, side || 'HEAD')),
  );
  const bases = first && second ? await mergeBases(repo, [first, second]) : [];
  return bases.length === 1 ? bases[0] : undefined;
}

/** `wanted`, or if a branch has that name, the first of `wanted-2` and so on that none has. */
export async function freeBranchName(repo: Repo, wanted: string): Promise<string> {
  const taken = new Set((await listBranches(repo)).names);
  let name = wanted;
  for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`;
  return name;
}

export function asRevision(word: string): string {
  return word === '-' ? '@{-1}' : word;
}

export async function guessRemote(
  repo: Repo,
  name: string,
  guess: boolean | undefined,
): Promise<RemoteBranch> {
  const mayGuess = guess ?? (await configFlag(repo, 'checkout.guess', { byDefault: true }));
  const candidates = await listRemoteBranches(repo, name);
  const preferred = (await configEntry(repo, 'checkout.defaultremote'))?.value;
  const chosen =
    candidates.length === 1 ? candidates[0] : candidates.find(({ remote }) => remote === preferred);
  if (chosen && mayGuess) return chosen;

  const [first] = candidates;
  if (!first) {
    const onRemotes = (await listRemoteBranches(repo)).map((branch) => branch.name);
    // A local branch named like a remote's would only confuse.
    const namesRemote = readingsOf(name, await listRemotes(repo)).length > 0;
    throw await notFound(repo, name, namesRemote ? '' : ' Use -c to create it.', onRemotes);
  }
  const track = `git sw -t ${shellWord(remoteName(chosen ?? first))}`;
  if (!mayGuess) throw new Failure(`Branch '${name}' is only on a remote. To track it: ${track}`);
  const remotes = candidates.map(({ remote }) => remote).join(', ');
  throw new Failure(
    `Branch '${name}' is on several remotes: ${remotes}. Pick one, as in: ${track}`,
  );
}

export async function notFound(
  repo: Repo,
  name: string,
  advice: string,
  others: string[] = [],
): Promise<Failure> {
  const names = new Set([...(await listBranches(repo)).names, ...others]);
  const withPart = [...names].filter(
    (other) => name !== '' && other.toLowerCase().includes(name.toLowerCase()),
  );
  const candidates = [...new Set([...(await nearNames(name, names)), ...withPart])];
  const shown = candidates.slice(0, MOST_CANDIDATES).map((other) => `'${other}'`);
  const more =
    candidates.length > shown.length ? `, or one of ${candidates.length - shown.length} more` : '';
  const hint = shown.length > 0 ? `Did you mean ${shown.join(' or ')}${more}?` : undefined;
  return new Failure(`Branch '${name}' not found.${advice}`, hint);
}

function remoteReadings(spec: string, remotes: string[]): RemoteBranch[] {
  const asTyped = readingsOf(spec, remotes);
  return asTyped.length > 0
    ? asTyped
    : readingsOf(spec.replace(/^(refs\/)?remotes\//, ''), remotes);
}
