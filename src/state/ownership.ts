import { addConfig, configSection, removeConfig } from '../git/config.ts';
import type { Repo } from '../git/repo.ts';
import { type StashCommit, readStashList } from '../git/stash-list.ts';
import { type PauseEntry, readPauses } from './pauses.ts';
import type { State } from './state.ts';

export type StashParents = [base: string, index: string, ...untracked: string[]];

export interface Stash {
  oid: string;
  /** Names its recovery refs. For a stash that the Rust gitsw made, it is the oid. */
  id: string;
  parents: StashParents;
  time: number;
  message: string;
  /** The branch that it belongs to now. Null for an orphan, and for work left on a detached HEAD. */
  branch: string | null;
  /** The branch that it was made on, or DETACHED. */
  madeOn: string;
  note: string;
  applied: boolean;
  /** For a pause, the operation that it holds, such as "rebase". */
  operation?: string;
}

/** Says that a stash is a branch's. It lives in the branch's config section, which git renames and deletes with the branch. */
export interface BranchLink {
  branch: string;
  oid: string;
}

/** No branch can have this name. */
export const DETACHED = 'HEAD';
export const ID_TRAILER = 'Gitsw-Id';

let lastIdTime = 0;

/** Sorts by time, and differs between worktrees that stash in the same millisecond. */
export function newRecoveryId(): string {
  lastIdTime = Math.max(Date.now(), lastIdTime + 1);
  return `${lastIdTime.toString(36)}${Math.random().toString(36).slice(2, 6)}`;
}

export function stashMessage(branch: string | null, note: string = ''): string {
  const oneLine = note.replace(/[ \t\r\n]+/g, ' ').trim();
  return `git-switch: ${branch ?? DETACHED}${oneLine && `: ${oneLine}`}`;
}

/** gitsw's entries of the stash list, newest first, and then the pauses. */
export async function listOwnedStashes(repo: Repo, state: State): Promise<Stash[]> {
  const [list, links] = await Promise.all([readStashList(repo), listBranchLinks(repo)]);
  return ownedAmong([...list, ...readPauses(repo)], links, state);
}

export function ownedAmong(
  list: (StashCommit | PauseEntry)[],
  links: BranchLink[],
  state: State,
): Stash[] {
  const linkedBranches = new Map<string, string[]>();
  for (const { oid, branch } of links)
    linkedBranches.set(oid, [...(linkedBranches.get(oid) ?? []), branch]);
  return list.flatMap((commit) => {
    const stash = describeStash(commit);
    if (!stash) return [];
    const { id, operation } = 'operation' in commit ? commit : stash;
    const { oid, madeOn } = stash;
    // `git branch -c` copies links, and the original keeps the stash.
    const linkedBranch =
      linkedBranches.get(oid)?.find((branch) => branch === madeOn) ?? linkedBranches.get(oid)?.[0];
    const byMessage = id === oid && madeOn !== DETACHED ? madeOn : null;
    return {
      ...stash,
      branch: linkedBranch ?? state.savedLinks.get(oid) ?? byMessage,
      applied: state.applied.has(oid),
      id,
      operation,
    };
  });
}

export function isPause(stash: Stash): stash is Stash & { operation: string } {
  return stash.operation !== undefined;
}

/** Undefined for the user's own stashes. */
export function describeStash({
  oid,
  parents,
  time,
  message,
  body,
}: StashCommit): Stash | undefined {
  // The Rust gitsw goes through `git stash`, which puts "On <branch>: " first.
  const [, madeOn, note = ''] =
    /^(?:On [^:]+: )?git-switch: ([^ :]+)(?:: (.*))?$/s.exec(message) ?? [];
  if (madeOn === undefined || !isStashShaped(parents)) return undefined;
  const id = new RegExp(`^${ID_TRAILER}: ([\\w-]+)$`, 'm').exec(body)?.[1] ?? oid;
  return { oid, id, parents, time, message, branch: null, madeOn, note, applied: false };
}

function isStashShaped(parents: string[]): parents is StashParents {
  return parents.length >= 2;
}

export async function listBranchLinks(repo: Repo): Promise<BranchLink[]> {
  return (await configSection(repo, 'branch')).flatMap(({ key, value }) => {
    const branch = /^branch\.(.+)\.gitswstash$/s.exec(key)?.[1];
    return branch === undefined ? [] : { branch, oid: value };
  });
}

export function addBranchLink(repo: Repo, { branch, oid }: BranchLink): Promise<void> {
  return addConfig(repo, `branch.${branch}.gitswstash`, oid);
}

export async function removeBranchLinks(
  repo: Repo,
  matches: (link: BranchLink) => boolean,
): Promise<void> {
  for (const { branch, oid } of (await listBranchLinks(repo)).filter(matches))
    await removeConfig(repo, `branch.${branch}.gitswstash`, oid);
}
