// A pull or merge request, fetched by the ref that its host publishes. It is a stranger's code.
import { commitsBeyond, typesOf } from '../../../git/objects/packs.ts';
import { resolveRevision } from '../../../git/objects/trees.ts';
import { type Branch, findBranch } from '../../../git/refs/branches.ts';
import {
  isFullId,
  parseStartPoint,
  readBranchReflogs,
  type ReflogEntry,
} from '../../../git/refs/reflog.ts';
import { deleteRefs } from '../../../git/refs/refs.ts';
import { fetchRef, listRemotes } from '../../../git/refs/remotes.ts';
import type { Repo } from '../../../git/repo.ts';
import { addConfig, configEntry, configSection, setConfig } from '../../../git/settings/config.ts';
import { currentBranch } from '../../../git/work-tree/status.ts';
import { Failure } from '../../../system/errors.ts';
import { info } from '../../../ui/output.ts';
import { commitsMadeOn } from '../../prune/own-commits.ts';
import { freeBranchName } from './names.ts';

export interface PullRequest {
  /** Such as "pull request 7". */
  title: string;
  remote: string;
  ref: string;
  /** The local branch that has it, or is to be made for it. */
  branch: string;
  /** Its tip, once it is fetched. */
  commit?: string;
}

const KINDS = {
  pr: { title: 'pull request', refs: 'refs/pull' },
  mr: { title: 'merge request', refs: 'refs/merge-requests' },
};
const MARK = 'gitswrequest';
/** Each tip that the request has been fetched at. */
const FETCHED_TIPS = 'gitswfetched';
/** Other tools, such as gh, also set a branch's upstream to such a ref. */
const REQUEST_REF = /^refs\/(pull|merge-requests)\/\d+\/(head|merge)$/;
const PLAIN_PULL = /^pull( -\S+)*: Fast-forward$/;
const FETCHED_REF = 'refs/worktree/gitsw-request';

/** Reads `pr:7` and `mr:7`. No branch can have a colon in its name. */
export async function readPullRequest(repo: Repo, word: string): Promise<PullRequest | undefined> {
  const [, kind, number] = /^(pr|mr):(.*)$/s.exec(word) ?? [];
  if (kind !== 'pr' && kind !== 'mr') return undefined;
  if (!/^[1-9]\d*$/.test(number ?? ''))
    throw new Failure(`'${word}' needs a number, as in: git sw ${kind}:7`);
  const remote = await chooseRemote(repo);
  const ref = `${KINDS[kind].refs}/${number}/head`;
  const branch =
    (await branchOf(repo, `${remote} ${ref}`)) ?? (await freeBranchName(repo, `${kind}-${number}`));
  return { title: `${KINDS[kind].title} ${number}`, remote, ref, branch };
}

export async function fetchPullRequest(repo: Repo, request: PullRequest): Promise<PullRequest> {
  const { title, remote, ref } = request;
  info(`Fetching ${title} from '${remote}'...`);
  // FETCH_HEAD would not do, since an editor may fetch at any moment.
  const isFetched = await fetchRef(repo, remote, `+${ref}:${FETCHED_REF}`);
  const commit = isFetched ? await resolveRevision(repo, FETCHED_REF) : undefined;
  await deleteRefs(repo, [FETCHED_REF]);
  if (commit === undefined)
    throw new Failure(`Could not fetch ${title} from '${remote}'. Nothing was changed.`);
  const fetched = { ...request, commit };
  if (await findBranch(repo, request.branch)) await noteFetchedTip(repo, fetched);
  return fetched;
}

/** Whether moving the branch to the request's `tip` would drop a commit that never came from the request. */
export async function hasOwnCommits(repo: Repo, branch: Branch, tip: string): Promise<boolean> {
  const dropped = await commitsBeyond(repo, [branch.commit], [tip]);
  if (dropped.length === 0) return false;
  const reflog = (await readBranchReflogs(repo, [branch.name])).get(branch.name) ?? [];
  // A commit that was made here and pushed to the request has been fetched too.
  if (commitsMadeOn(reflog).some((commit) => dropped.includes(commit))) return true;

  const noted = await listFetchedTips(repo, branch.name);
  const fetched = await typesOf(repo, [
    ...noted,
    ...(noted.every((commit) => commit === tip) ? tipsSetByOlderGitsw(reflog) : []),
    ...reflog.filter(({ subject }) => PLAIN_PULL.test(subject)).map(({ commit }) => commit),
  ]);
  return (await commitsBeyond(repo, [branch.commit], [tip, ...fetched.keys()])).length > 0;
}

/** The mark is written first, so that the branch never exists without it. The upstream is for `git pull`. */
export async function markAsRequest(repo: Repo, request: PullRequest): Promise<void> {
  const { branch, remote, ref } = request;
  await setConfig(repo, `branch.${branch}.${MARK}`, `${remote} ${ref}`);
  await setConfig(repo, `branch.${branch}.remote`, remote);
  await setConfig(repo, `branch.${branch}.merge`, ref);
  await noteFetchedTip(repo, request);
}

/** gitsw 0.2.0 noted no tips. It set the branch by a commit's full id, which the reflog shows. */
function tipsSetByOlderGitsw(reflog: ReflogEntry[]): string[] {
  return reflog
    .filter(({ subject }) => isFullId(parseStartPoint(subject) ?? ''))
    .map(({ commit }) => commit);
}

async function noteFetchedTip(repo: Repo, { branch, commit }: PullRequest): Promise<void> {
  if (commit === undefined || (await listFetchedTips(repo, branch)).includes(commit)) return;
  await addConfig(repo, `branch.${branch}.${FETCHED_TIPS}`, commit);
}

async function listFetchedTips(repo: Repo, branch: string): Promise<string[]> {
  const entries = await configSection(repo, 'branch');
  return entries
    .filter(({ key }) => key === `branch.${branch}.${FETCHED_TIPS}`)
    .map(({ value }) => value);
}

/** Whether the current branch is a pull or merge request. */
export async function isOnStrangersBranch(repo: Repo): Promise<boolean> {
  const marks = (await configSection(repo, 'branch')).filter(
    ({ key, value }) =>
      key.endsWith(`.${MARK}`) || (key.endsWith('.merge') && REQUEST_REF.test(value)),
  );
  if (marks.length === 0) return false;
  const here = await currentBranch(repo);
  return marks.some(({ key }) => branchIn(key) === here);
}

async function branchOf(repo: Repo, mark: string): Promise<string | undefined> {
  const entries = await configSection(repo, 'branch');
  const entry = entries.find(({ key, value }) => key.endsWith(`.${MARK}`) && value === mark);
  return entry && branchIn(entry.key);
}

function branchIn(key: string): string {
  return key.slice('branch.'.length, key.lastIndexOf('.'));
}

/** In a fork, requests are made to the upstream. */
async function chooseRemote(repo: Repo): Promise<string> {
  const remotes = await listRemotes(repo);
  const preferred = (await configEntry(repo, 'checkout.defaultremote'))?.value;
  const only = remotes.length === 1 ? remotes[0] : undefined;
  const remote = [preferred, 'upstream', 'origin', only].find(
    (name) => name && remotes.includes(name),
  );
  if (remote !== undefined) return remote;
  if (remotes.length === 0) throw new Failure('This repository has no remote to fetch from.');
  throw new Failure(
    `There are several remotes: ${remotes.join(', ')}. ` +
      'Name one with: git config checkout.defaultRemote <remote>',
  );
}
