import { runLive } from '../../system/commands.ts';
import { debug } from '../../ui/output.ts';
import { canAsk, withKeyboard } from '../../ui/terminal.ts';
import { configSection } from '../settings/config.ts';
import type { Repo } from '../repo.ts';
import { git } from '../run.ts';
import { HEADS, REMOTES } from './branches.ts';
import { listRefs } from './refs.ts';

export interface RemoteBranch {
  remote: string;
  name: string;
  /** The full name of the remote-tracking ref. */
  ref: string;
}

const UNATTENDED = { GIT_TERMINAL_PROMPT: '0', GIT_MERGE_AUTOEDIT: 'no' };

export async function listRemotes(repo: Repo): Promise<string[]> {
  const names = (await configSection(repo, 'remote')).flatMap(
    ({ key }) => /^remote\.(.+)\.(?:url|fetch)$/.exec(key)?.[1] ?? [],
  );
  return [...new Set(names)];
}

/** Every way to read `<remote>/<branch>`, the longest remote name first. Both parts may hold slashes. */
export function readingsOf(spec: string, remotes: string[]): RemoteBranch[] {
  return remotes
    .filter((remote) => spec.startsWith(`${remote}/`) && spec.length > remote.length + 1)
    .sort((a, b) => b.length - a.length)
    .map((remote) => ({ remote, name: spec.slice(remote.length + 1), ref: REMOTES + spec }));
}

/** The remote-tracking branches: all, or those with this name. */
export async function listRemoteBranches(repo: Repo, name?: string): Promise<RemoteBranch[]> {
  const remotes = await listRemotes(repo);
  if (remotes.length === 0) return [];
  if (name === undefined) {
    return (await listRefs(repo, ['refname'], [REMOTES]))
      .flatMap(([ref = '']) => readingsOf(ref.slice(REMOTES.length), remotes).slice(0, 1))
      .filter((branch) => branch.name !== 'HEAD');
  }

  const candidates: RemoteBranch[] = [];
  for (const remote of name === 'HEAD' ? [] : remotes)
    candidates.push(await remoteBranchNamed(repo, remote, name));
  const refs = candidates.map(({ ref }) => ref);
  const present = new Set((await listRefs(repo, ['refname'], refs)).flat());
  return candidates.filter(({ ref }) => present.has(ref));
}

/** The remote's branch, at the ref where the remote's refspecs put it, or else at the usual one. */
export async function remoteBranchNamed(
  repo: Repo,
  remote: string,
  name: string,
): Promise<RemoteBranch> {
  // A mirror's refspec leads to the local branch itself, which a fetch must not overwrite.
  const mapped = (await refspecsOf(repo, remote))
    .flatMap(({ from, to }) => mapRef(HEADS + name, from, to) ?? [])
    .find((ref) => !ref.startsWith(HEADS));
  return { remote, name, ref: mapped ?? `${REMOTES}${remote}/${name}` };
}

/** Whether a refspec fills the branch's remote-tracking ref from some other ref of the remote. */
export async function isFilledFromElsewhere(
  repo: Repo,
  { remote, name, ref }: RemoteBranch,
): Promise<boolean> {
  const sources = (await refspecsOf(repo, remote)).flatMap(
    ({ from, to }) => mapRef(ref, to, from) ?? [],
  );
  return sources.some((source) => source !== HEADS + name);
}

/** Asks the remote, which may want a password. Undefined if it gives no answer. */
export async function isOnRemote(
  repo: Repo,
  remote: string,
  name: string,
): Promise<boolean | undefined> {
  const args = ['ls-remote', '--heads', '--', remote, HEADS + name];
  const env = canAsk() ? {} : UNATTENDED;
  const { code, stdout } = await git(repo, args, { env, expect: [1, 128] });
  return code === 0 ? stdout.includes(`\t${HEADS}${name}\n`) : undefined;
}

async function refspecsOf(repo: Repo, remote: string): Promise<{ from: string; to: string }[]> {
  return (await configSection(repo, 'remote')).flatMap(({ key, value }) => {
    const [from = '', to] = value.replace(/^\+/, '').split(':');
    return key === `remote.${remote}.fetch` && to ? { from, to } : [];
  });
}

/** Undefined if the ref does not match `from`. Each side has one star, or none. */
function mapRef(ref: string, from: string, to: string): string | undefined {
  const [prefix = '', suffix] = from.split('*');
  if (suffix === undefined) return ref === from ? to : undefined;
  const isMatch = ref.startsWith(prefix) && ref.slice(prefix.length).endsWith(suffix);
  return isMatch
    ? to.replace('*', () => ref.slice(prefix.length, ref.length - suffix.length))
    : undefined;
}

export function remoteName({ remote, name }: RemoteBranch): string {
  return `${remote}/${name}`;
}

export function fetchRefspec({ name, ref }: RemoteBranch): string {
  return `+${HEADS}${name}:${ref}`;
}

/** A single-branch clone fetches other branches only by name, and git refuses to track those. */
export async function isFetchedByDefault(
  repo: Repo,
  { remote, name }: RemoteBranch,
): Promise<boolean> {
  return (await refspecsOf(repo, remote)).some(({ from, to }) => mapRef(HEADS + name, from, to));
}

export function fetchBranch(repo: Repo, branch: RemoteBranch): Promise<boolean> {
  return overNetwork(repo, ['fetch', '--quiet', '--', branch.remote, fetchRefspec(branch)]);
}

export function fetchRef(repo: Repo, remote: string, refspec: string): Promise<boolean> {
  const quietly = ['--quiet', '--no-tags', '--no-recurse-submodules', '--no-write-fetch-head'];
  return overNetwork(repo, ['fetch', ...quietly, '--', remote, refspec]);
}

/** Git's autostash is `git stash`, which cannot give back every state. */
export function pull(repo: Repo): Promise<boolean> {
  return overNetwork(repo, ['pull', '--no-autostash']);
}

function overNetwork(repo: Repo, args: string[]): Promise<boolean> {
  debug(`git ${args.join(' ')}`);
  return withKeyboard(async (input) => {
    const env = { ...repo.env, ...(input === undefined && UNATTENDED) };
    return (await runLive(['git', ...args], { cwd: repo.top, env, input })) === 0;
  });
}
