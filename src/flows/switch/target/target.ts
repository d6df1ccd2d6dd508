import { isAncestor, resolveRevision } from '../../../git/objects/trees.ts';
import { findRespelledBranch } from '../../../git/refs/branch-spelling.ts';
import {
  type Branch,
  findBranch,
  HEADS,
  isValidBranchName,
  REMOTES,
} from '../../../git/refs/branches.ts';
import { type RemoteBranch, remoteName } from '../../../git/refs/remotes.ts';
import type { Repo } from '../../../git/repo.ts';
import { type Head, headLabel } from '../../../git/work-tree/status.ts';
import { hasPause } from '../../../stash/pause/waiting.ts';
import type { Stash } from '../../../state/ownership.ts';
import { Failure } from '../../../system/errors.ts';
import { shellWord } from '../../../ui/text.ts';
import { asRevision, guessRemote, resolveStartPoint } from './names.ts';
import { hasOwnCommits, type PullRequest } from './pull-request.ts';

export interface Wanted {
  /** A branch, or with `detach` any revision. */
  name: string;
  form?: 'create' | 'force-create' | 'orphan' | 'detach';
  startPoint?: string;
  /** The remote branch to fetch and to track, for a branch that may not exist yet. */
  track?: RemoteBranch;
  /** The remote branch to track as it was last fetched, without a new fetch. */
  fetched?: RemoteBranch;
  request?: PullRequest;
  /** By default, git's settings decide. */
  tracking?: 'direct' | 'inherit' | 'none';
  guess?: boolean;
  ignoreOtherWorktrees?: boolean;
}

/** Where HEAD is to be. The commit is null for an unborn branch, and for one yet to be fetched. */
export interface Target extends Head {
  /** How messages name it. */
  name: string;
  /** The revision to detach at, as it was typed, which `git status` then shows. */
  revision?: string;
  creation?: Creation;
  /** The pause to resume, which HEAD goes to in place of the branch's tip. */
  resumes?: Stash;
  /** What the user should know, though it is no reason to refuse. */
  caveat?: string;
}

/** How a branch is made, or made anew. */
export interface Creation extends Pick<Wanted, 'startPoint' | 'track' | 'tracking' | 'request'> {
  isOrphan?: boolean;
  /** The tip of the branch of that name, if there is one. */
  replaces?: string;
}

export class CheckedOutElsewhere extends Failure {
  constructor(
    branch: string,
    readonly worktree: string,
  ) {
    super(
      `Branch '${branch}' is checked out in another worktree. Go there with: cd ${shellWord(worktree)}`,
    );
  }
}

export async function findTarget(
  repo: Repo,
  wanted: Wanted,
  pendingHead: Promise<Head>,
): Promise<Target> {
  const { name, form } = wanted;
  if (form === 'detach') return detachedAt(repo, name);
  const [branch, head] = await Promise.all([findBranch(repo, name), pendingHead]);
  if (branch?.standsFor && form !== 'orphan')
    return findTarget(repo, { ...wanted, name: branch.standsFor }, pendingHead);
  const respelled = branch ? undefined : await findRespelledBranch(repo, name);
  if (respelled !== undefined) {
    const isPlainSwitch = !(form ?? wanted.track ?? wanted.fetched ?? wanted.request);
    if (isPlainSwitch) return findTarget(repo, { ...wanted, name: respelled }, pendingHead);
    throw new Failure(
      `On this disk, '${name}' is the branch '${respelled}', which already exists.`,
    );
  }
  if (branch && form === 'orphan') throw new Failure(`Branch '${name}' already exists.`);
  if (branch && !wanted.ignoreOtherWorktrees) requireNotElsewhere(branch, head);
  if (branch && wanted.request) return updatedRequest(repo, branch, wanted.request);
  if (branch && form !== 'force-create')
    return { ...onBranch(name, branch.commit), caveat: caveatOf(branch, wanted) };
  if (!branch && name === head.branch) return onBranch(name, null);

  if (!(await isValidBranchName(repo, name)))
    throw new Failure(`'${name}' is not a valid branch name.`);
  const { commit, creation } = await findStart(repo, wanted, head);
  return {
    ...onBranch(name, commit),
    creation: {
      ...creation,
      tracking: wanted.tracking ?? ((wanted.track ?? wanted.fetched) && 'direct'),
      replaces: branch?.commit,
    },
  };
}

export function requireNotElsewhere({ name, worktree }: Branch, head: Head): void {
  if (worktree !== undefined && name !== head.branch) throw new CheckedOutElsewhere(name, worktree);
}

/** Whether HEAD is as a switch to the target leaves it. */
export function isAtTarget(head: Head, target: Target): boolean {
  const goesByCommit = target.branch === null || target.creation?.replaces !== undefined;
  return head.branch === target.branch && (!goesByCommit || head.commit === target.commit);
}

function onBranch(name: string, commit: string | null): Target {
  return { name, branch: name, commit };
}

async function detachedAt(repo: Repo, word: string): Promise<Target> {
  // Where a tag has the same name, `git switch` takes the branch, and `git rev-parse` the tag.
  const commit = (await findBranch(repo, word))?.commit ?? (await resolveStartPoint(repo, word));
  if (commit === undefined) throw new Failure(`'${word}' is not a commit.`);
  const head = { branch: null, commit };
  return { ...head, name: headLabel(head), revision: asRevision(word) };
}

async function findStart(
  repo: Repo,
  wanted: Wanted,
  head: Head,
): Promise<{ commit: string | null; creation: Creation }> {
  const { name, form, startPoint, request } = wanted;
  if (form === 'orphan') return { commit: null, creation: { isOrphan: true } };
  if (request) return { commit: request.commit ?? null, creation: { request } };
  if (startPoint !== undefined) {
    const commit = await resolveStartPoint(repo, startPoint);
    if (commit === undefined) throw new Failure(`The start point '${startPoint}' is not a commit.`);
    return { commit, creation: { startPoint: asRevision(startPoint) } };
  }
  if (form !== undefined) return { commit: head.commit, creation: {} };
  const track = wanted.track ?? wanted.fetched ?? (await guessRemote(repo, name, wanted.guess));
  return { commit: (await resolveRevision(repo, track.ref)) ?? null, creation: { track } };
}

/** The branch follows the request, after a force-push too, unless that would drop a local commit. */
async function updatedRequest(repo: Repo, branch: Branch, request: PullRequest): Promise<Target> {
  const { name, commit } = branch;
  const fetched = request.commit;
  if (fetched === undefined || fetched === commit) return onBranch(name, commit);
  if (await hasPause(repo, name)) {
    const caveat = `'${name}' has a paused operation, so it is not updated to the new commits.`;
    return { ...onBranch(name, commit), caveat };
  }
  if (!(await hasOwnCommits(repo, branch, fetched)))
    return { ...onBranch(name, fetched), creation: { request, replaces: commit } };
  if (await isAncestor(repo, fetched, commit)) return onBranch(name, commit);
  const caveat =
    `'${name}' has commits that ${request.title} lacks, so it stays as it is. ` +
    `To drop them: git sw -C ${shellWord(name)} ${fetched.slice(0, 12)}`;
  return { ...onBranch(name, commit), caveat };
}

/** What was asked for a new branch, and does not apply to one that exists. */
function caveatOf(
  { name, upstream }: Branch,
  { form, track, fetched, startPoint }: Wanted,
): string | undefined {
  if (startPoint !== undefined)
    return `Branch '${name}' already exists, and stays at its own commit. To reset it: git sw -C ${shellWord(name)} ${shellWord(startPoint)}`;
  if (form === 'create') return `Branch '${name}' already exists, so no new one is created.`;
  const remote = track ?? fetched;
  if (!remote || upstream === remote.ref) return undefined;
  const tracked = upstream ? `'${upstream.replace(REMOTES, '').replace(HEADS, '')}'` : 'nothing';
  const fix = `git branch -u ${shellWord(remoteName(remote))} ${shellWord(name)}`;
  return `The local branch '${name}' tracks ${tracked}, not '${remoteName(remote)}'. To change that: ${fix}`;
}
