import {
  type Branch,
  HEADS,
  REMOTES,
  expandShorthand,
  findBranch,
  isValidBranchName,
  listBranches,
} from '../../git/branches.ts';
import { configEntry } from '../../git/config.ts';
import {
  type RemoteBranch,
  listRemoteBranches,
  listRemotes,
  readingsOf,
} from '../../git/remotes.ts';
import type { Repo } from '../../git/repo.ts';
import type { Head } from '../../git/status.ts';
import { resolveRevision } from '../../git/trees.ts';
import { Failure } from '../../system/errors.ts';
import { nearNames } from '../../system/near-names.ts';
import { warning } from '../../ui/output.ts';
import { shellWord } from '../../ui/text.ts';

export interface Wanted {
  name: string;
  create?: boolean;
  startPoint?: string;
  /** The remote branch to track, for a branch that may not exist yet. */
  track?: RemoteBranch;
  /** The same, as it was last fetched. */
  fetched?: RemoteBranch;
}

export interface Target {
  name: string;
  /** Null for a branch made on an unborn one, or from a remote branch that is yet to be fetched. */
  commit: string | null;
  /** How it is made, if it does not exist. */
  creation?: { startPoint?: string; track?: RemoteBranch };
}

export async function readRemoteBranch(repo: Repo, spec: string): Promise<RemoteBranch> {
  const remotes = await listRemotes(repo);
  const [reading] = readingsOf(
    spec.replace(/^(refs\/)?remotes\//, (prefix) =>
      readingsOf(spec, remotes).length > 0 ? prefix : '',
    ),
    remotes,
  );
  if (reading && (await isValidBranchName(repo, reading.name))) return reading;
  if (reading) throw new Failure(`'${reading.name}' is not a valid branch name.`);
  throw new Failure(
    `'${spec}' is not <remote>/<branch>. ${remotes.length > 0 ? `The remotes are: ${remotes.join(', ')}` : 'This repository has no remote.'}`,
  );
}

/** Turns `-` and `@{-N}` into the name that they stand for. */
export async function spellOut(repo: Repo, name: string): Promise<string> {
  if (name !== '-' && !/^@\{-\d+\}$/.test(name)) return name;
  const previous = await expandShorthand(repo, name === '-' ? '@{-1}' : name);
  if (previous === undefined)
    throw new Failure(
      'There is no previous branch to go back to. See the recent ones with: git sw -r',
    );
  return previous;
}

export async function findTarget(
  repo: Repo,
  wanted: Wanted,
  pendingHead: Promise<Head>,
): Promise<Target> {
  const { name, create, startPoint, track } = wanted;
  const [branch, head] = await Promise.all([findBranch(repo, name), pendingHead]);
  if (branch) return existing(branch, head, wanted);
  if (name === head.branch) return { name, commit: null };
  if (!(await isValidBranchName(repo, name)))
    throw new Failure(`'${name}' is not a valid branch name.`);
  if (create && startPoint === undefined) return { name, commit: head.commit, creation: {} };
  if (startPoint !== undefined) {
    const commit = await resolveRevision(repo, startPoint === '-' ? '@{-1}' : startPoint);
    if (commit === undefined) throw new Failure(`The start point '${startPoint}' is not a commit.`);
    return { name, commit, creation: { startPoint: startPoint === '-' ? '@{-1}' : startPoint } };
  }
  const remote = track ?? wanted.fetched ?? (await guessRemote(repo, name));
  return {
    name,
    commit: (await resolveRevision(repo, remote.ref)) ?? null,
    creation: { track: remote },
  };
}

export function requireNotElsewhere({ name, worktree }: Branch, head: Head): void {
  if (worktree !== undefined && name !== head.branch)
    throw new Failure(
      `Branch '${name}' is checked out in another worktree. Go there with: cd ${shellWord(worktree)}`,
    );
}

export async function notFound(
  repo: Repo,
  name: string,
  advice: string,
  others: string[] = [],
): Promise<Failure> {
  const near = await nearNames(name, new Set([...(await listBranches(repo)).names, ...others]));
  return new Failure(
    `Branch '${name}' not found.${advice}`,
    near.length > 0 ? `Did you mean ${near.map((other) => `'${other}'`).join(' or ')}?` : undefined,
  );
}

function existing(branch: Branch, head: Head, { track, startPoint }: Wanted): Target {
  requireNotElsewhere(branch, head);
  const short = (ref: string): string => ref.replace(REMOTES, '').replace(HEADS, '');
  if (track && branch.upstream !== track.ref) {
    const fix = `git branch -u ${shellWord(short(track.ref))} ${shellWord(branch.name)}`;
    warning(
      `The local branch '${branch.name}' tracks ${branch.upstream ? `'${short(branch.upstream)}'` : 'nothing'}, not '${short(track.ref)}'. To change that: ${fix}`,
    );
  }
  if (startPoint !== undefined)
    warning(`Branch '${branch.name}' already exists, so the start point is not used.`);
  return { name: branch.name, commit: branch.commit };
}

async function guessRemote(repo: Repo, name: string): Promise<RemoteBranch> {
  const [candidates, preferred] = await Promise.all([
    listRemoteBranches(repo, name),
    configEntry(repo, 'checkout.defaultremote'),
  ]);
  const chosen =
    candidates.length === 1
      ? candidates[0]
      : candidates.find(({ remote }) => remote === preferred?.value);
  if (chosen) return chosen;
  const [first] = candidates;
  if (first)
    throw new Failure(
      `Branch '${name}' is on several remotes: ${candidates.map(({ remote }) => remote).join(', ')}. Pick one, as in: git sw -t ${shellWord(`${first.remote}/${name}`)}`,
    );
  throw await notFound(
    repo,
    name,
    ' Use -c to create it.',
    (await listRemoteBranches(repo)).map((branch) => branch.name),
  );
}
