import type { Repo } from '../repo.ts';
import { gitLines, gitText } from '../run.ts';
import { configEntry } from '../settings/config.ts';
import { HEADS, REMOTES } from './branches.ts';
import { readRefTips } from './refs.ts';
import { listRemotes } from './remotes.ts';

export interface DefaultBranch {
  name: string;
  /** The local branch and the remote's, as far as they exist. Either may be ahead of the other. */
  tips: { ref: string; commit: string }[];
}

export const USUAL_DEFAULTS = ['main', 'master', 'trunk'];

/** The first that exists of: what the main remote's HEAD names, `init.defaultBranch`, a usual name. */
export async function findDefaultBranch(repo: Repo): Promise<DefaultBranch | undefined> {
  const [remote, configured] = await Promise.all([
    mainRemote(repo),
    gitText(repo, ['config', '--get', 'init.defaultBranch'], { expect: [1] }),
  ]);
  const prefixes = remote === undefined ? [HEADS] : [HEADS, `${REMOTES}${remote}/`];
  const named = remote === undefined ? undefined : await remoteHead(repo, remote);
  const names = [named ?? '', configured, ...USUAL_DEFAULTS].filter(Boolean);
  const refsOf = (name: string): string[] => prefixes.map((prefix) => prefix + name);
  const commits = await readRefTips(repo, names.flatMap(refsOf));
  const refs = [...commits].map(([ref, commit]) => ({ ref, commit }));
  return names
    .map((name) => ({ name, tips: refs.filter(({ ref }) => refsOf(name).includes(ref)) }))
    .find(({ tips }) => tips.length > 0);
}

export async function mainRemote(repo: Repo): Promise<string | undefined> {
  const remotes = await listRemotes(repo);
  const preferred = (await configEntry(repo, 'checkout.defaultremote'))?.value;
  const usual = [preferred, 'origin', 'upstream'].find((name) => name && remotes.includes(name));
  return usual ?? (remotes.length === 1 ? remotes[0] : undefined);
}

/** The main remote and, in a fork, `upstream`. Any other remote may be anybody's. */
export async function projectRemotes(repo: Repo): Promise<string[]> {
  const [main, all] = await Promise.all([mainRemote(repo), listRemotes(repo)]);
  return [...new Set([main ?? '', 'upstream'])].filter((remote) => all.includes(remote));
}

/** The branch that `<remote>/HEAD` names. */
export async function remoteHead(repo: Repo, remote: string): Promise<string | undefined> {
  const prefix = `${REMOTES}${remote}/`;
  const ref = await gitText(repo, ['symbolic-ref', '--quiet', `${prefix}HEAD`], {
    expect: [1, 128],
  });
  return ref.startsWith(prefix) ? ref.slice(prefix.length) : undefined;
}

/** The production and development branches that `git flow init` was given. */
export async function readGitFlowBranches(repo: Repo): Promise<string[]> {
  const query = ['config', '--get-regexp', '^gitflow\\.branch\\.(master|main|develop)$'];
  const lines = await gitLines(repo, query, { expect: [1] });
  return lines.map((line) => line.slice(line.indexOf(' ') + 1));
}
