// Names as people type them. A name that is a branch, here or on one remote, is always that branch.
import type { SwitchRequest } from '../../flows/switch/plan/plan.ts';
import {
  findFetchedBranch,
  isBranchSomewhere,
  isOtherRef,
  readRemoteBranch,
  resolveStartPoint,
  spellOut,
} from '../../flows/switch/target/names.ts';
import { readPullRequest } from '../../flows/switch/target/pull-request.ts';
import type { Wanted } from '../../flows/switch/target/target.ts';
import { findBranch, isValidBranchName, listBranches } from '../../git/refs/branches.ts';
import { projectRemotes } from '../../git/refs/default-branch.ts';
import {
  isOnRemote,
  listRemoteBranches,
  listRemotes,
  readingsOf,
  type RemoteBranch,
  remoteBranchNamed,
  remoteName,
} from '../../git/refs/remotes.ts';
import type { Repo } from '../../git/repo.ts';
import { configFlag } from '../../git/settings/config.ts';
import { Aborted, Failure } from '../../system/errors.ts';
import { info, warning } from '../../ui/output.ts';
import { choose } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { hasInOrder, shellWord } from '../../ui/text.ts';
import type { TypedSwitch } from './request.ts';

/** The branch that a typed switch means. */
export async function resolveTyped(repo: Repo, typed: TypedSwitch): Promise<SwitchRequest> {
  const { name, form, startPoint } = typed;
  if (name === undefined) return { ...typed, ...(await pickFrom(repo, typed, '')) };
  if (form === 'detach') return { ...typed, name };
  if (typed.namesRemote) return { ...typed, ...(await branchToTrack(repo, name)) };
  const isOtherWayRound =
    typed.mayBeSwapped && startPoint !== undefined && (await isSwapped(repo, name, startPoint));
  if (isOtherWayRound) return askIfTaken(repo, { ...typed, name: startPoint, startPoint: name });

  const spelled = await spellOut(repo, name);
  if (form !== undefined) return askIfTaken(repo, { ...typed, name: spelled });
  if (await isBranchSomewhere(repo, spelled)) return { ...typed, name: spelled };
  return { ...typed, ...(await interpret(repo, typed, spelled)) };
}

async function branchToTrack(repo: Repo, word: string): Promise<Wanted> {
  // As in git, the branch is named by what follows the first slash.
  const name = word.replace(/^(refs\/)?(remotes\/)?[^/]*\//, '');
  if (await isOtherRef(repo, word)) return { form: 'create', name, startPoint: word };
  const track = await readRemoteBranch(repo, word);
  return { name: track.name, track };
}

/**
 * `-c` switches to a branch that exists, which scripts rely on. A person who gave another start
 * point expects other commits, and is asked.
 */
async function askIfTaken(repo: Repo, request: SwitchRequest): Promise<SwitchRequest> {
  const { name, form, startPoint, yes } = request;
  if (form !== 'create' || startPoint === undefined || yes || !canAsk()) return request;
  const [branch, start] = await Promise.all([
    findBranch(repo, name),
    resolveStartPoint(repo, startPoint),
  ]);
  if (!branch || start === undefined || start === branch.commit) return request;

  const answer = await choose(`A branch named '${name}' already exists. What now?`, [
    { value: 'abort', title: 'Abort' },
    { value: 'switch', title: 'Switch to it as it is' },
    { value: 'reset', title: `Reset it to '${startPoint}', and switch` },
  ]);
  if (answer === 'abort') throw new Aborted();
  if (answer === 'reset') return { ...request, form: 'force-create' };
  return { ...request, form: undefined, startPoint: undefined };
}

/** Git's reading holds wherever git itself would accept it. */
async function isSwapped(repo: Repo, name: string, startPoint: string): Promise<boolean> {
  if (!(await resolveStartPoint(repo, name))) return false;
  return (
    (await findBranch(repo, name)) !== undefined || !(await resolveStartPoint(repo, startPoint))
  );
}

async function interpret(repo: Repo, typed: TypedSwitch, name: string): Promise<Wanted> {
  const request = await readPullRequest(repo, name);
  if (request) return { name: request.branch, request };
  const fetched = await findFetchedBranch(repo, name);
  if (fetched) return { name: fetched.name, fetched };
  const recent = /^[1-9]\d*$/.test(name) ? await nthRecent(repo, Number(name)) : undefined;
  if (recent !== undefined) return { name: recent };

  if (await resolveStartPoint(repo, name)) {
    throw new Failure(
      `'${name}' is not a branch. To go to that commit: git sw --detach ${shellWord(name)}`,
    );
  }
  // A part of a known name opens the picker at once. Scattered letters may well be a new name.
  const known = canAsk() && name !== '' ? await listKnownNames(repo) : [];
  const isPart = known.some((other) => other.includes(name.toLowerCase()));
  const track = await findUnfetched(repo, typed, name, { mayGuess: canAsk() && !isPart });
  if (track) return { name: track.name, track };
  const wouldPickerMatch = known.some((other) => hasInOrder(other, name.toLowerCase()));
  return wouldPickerMatch ? pickFrom(repo, typed, name) : { name };
}

/** A colleague's branch may be on the remote only. A script's bare name never goes to the network. */
async function findUnfetched(
  repo: Repo,
  { guess }: TypedSwitch,
  word: string,
  { mayGuess }: { mayGuess: boolean },
): Promise<RemoteBranch | undefined> {
  const [reading] = readingsOf(word, await listRemotes(repo));
  const guesses =
    mayGuess && (guess ?? (await configFlag(repo, 'checkout.guess', { byDefault: true })));
  const remotes = reading ? [reading.remote] : guesses ? await projectRemotes(repo) : [];
  const name = reading?.name ?? word;
  if (remotes.length === 0 || !(await isValidBranchName(repo, name))) return undefined;

  for (const remote of remotes) {
    info(`Asking '${remote}' for '${name}'...`);
    const isThere = await isOnRemote(repo, remote, name);
    if (isThere) return remoteBranchNamed(repo, remote, name);
    if (isThere === undefined) warning(`Could not reach '${remote}', which may have that branch.`);
  }
  return undefined;
}

async function nthRecent(repo: Repo, position: number): Promise<string | undefined> {
  const { listRecent } = await import('../listings/recent.ts');
  return (await listRecent(repo, position))[position - 1]?.branch;
}

/** What the picker would offer, in lower case. */
async function listKnownNames(repo: Repo): Promise<string[]> {
  const [{ names }, remotes] = await Promise.all([listBranches(repo), listRemoteBranches(repo)]);
  return [...names, ...remotes.map(remoteName)].map((name) => name.toLowerCase());
}

async function pickFrom(repo: Repo, { pull }: TypedSwitch, query: string): Promise<Wanted> {
  const { pickBranch } = await import('./pick.ts');
  return pickBranch(repo, { pulling: pull === true, query });
}
