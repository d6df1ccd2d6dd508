import path from 'node:path';
import type * as v from 'valibot';
import { addConfig, configSection, removeConfig } from '../git/settings/config.ts';
import { hasStoreRef } from '../git/objects/store.ts';
import { markBranch, strangerTest } from '../git/refs/renames.ts';
import { keepsRefsInFiles, type Repo } from '../git/repo.ts';
import { readStashList, type StashCommit } from '../git/stashes/list.ts';
import { listFolder, readText } from '../system/files.ts';
import { type PauseEntry, readPauses } from './pauses.ts';
import type { STASH } from './shapes.ts';
import type { State } from './state.ts';

export type Stash = v.InferOutput<typeof STASH>;
export type StashParents = Stash['parents'];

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
  return ownedAmong(repo, [...(await readStashList(repo)), ...readPauses(repo)], state);
}

/** gitsw's own among the entries of `list`, each with the branch that it belongs to now. */
export async function ownedAmong(
  repo: Repo,
  list: (StashCommit | PauseEntry)[],
  state: State,
): Promise<Stash[]> {
  const stashes = list.flatMap((commit) => {
    const stash = describeStash(commit);
    if (!stash || !('operation' in commit)) return stash ?? [];
    return { ...stash, id: commit.id, operation: commit.operation };
  });
  if (stashes.length === 0) return [];

  const links = await listBranchLinks(repo);
  const isStranger = await strangerTest(repo, [...new Set(links.map(({ branch }) => branch))]);
  const linked = new Map<string, string[]>();
  for (const { oid, branch } of links) linked.set(oid, [...(linked.get(oid) ?? []), branch]);

  return stashes.map((stash) => {
    const { oid, id, madeOn, time } = stash;
    // `git branch -c` copies a link, and `-M` leaves it to the branch that takes the name.
    // A stash from before there were marks was linked to the branch that it was made on.
    const mark = state.marks.get(oid);
    const owners = (linked.get(oid) ?? []).filter(
      (branch) =>
        !isStranger(mark ?? { name: madeOn, time }, branch) || (!mark && branch !== madeOn),
    );
    const owner = owners.includes(madeOn) ? madeOn : owners[0];
    // The Rust gitsw makes no links, and `git stash import` brings none from the other clone.
    const isFromOutside = id === oid || (!mark && !wasStoredHere(repo, id));
    const byMessage = isFromOutside && madeOn !== DETACHED && !linked.has(oid) ? madeOn : null;
    const branch = owner ?? state.savedLinks.get(oid) ?? byMessage;
    return { ...stash, branch, applied: state.applied.has(oid) };
  });
}

function wasStoredHere(repo: Repo, id: string): boolean {
  return hasStoreRef(repo, `refs/stashes/${id}`) || hasFormat1Refs(repo);
}

/** 0.1.0 kept its records among the repository's own refs. A reftable does not show them. */
export function hasFormat1Refs(repo: Repo): boolean {
  const hasLoose = (kind: string): boolean =>
    listFolder(path.join(repo.commonDir, 'refs', 'gitsw', kind)).length > 0;
  if (keepsRefsInFiles(repo) && ['stash', 'manifest', 'branch'].some(hasLoose)) return true;
  return readText(path.join(repo.commonDir, 'packed-refs'))?.includes(' refs/gitsw/') ?? false;
}

export function isPause(stash: Stash): stash is Stash & { operation: string } {
  return stash.operation !== undefined;
}

/** The entries of git's stash list. Pauses are not on that list. */
export function workAmong(stashes: Stash[]): Stash[] {
  return stashes.filter((stash) => !isPause(stash));
}

/** The branch that a stash belongs to, or else the one that it was made on. */
export function branchNameOf({ branch, madeOn }: Stash): string {
  return branch ?? madeOn;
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

export function isStashShaped(parents: string[]): parents is StashParents {
  return parents.length >= 2;
}

export async function listBranchLinks(repo: Repo): Promise<BranchLink[]> {
  return (await configSection(repo, 'branch')).flatMap(({ key, value }) => {
    const branch = /^branch\.(.+)\.gitswstash$/s.exec(key)?.[1];
    return branch === undefined ? [] : { branch, oid: value };
  });
}

/** The caller is inside `updateState`. */
export async function addBranchLink(
  repo: Repo,
  state: State,
  { branch, oid }: BranchLink,
): Promise<void> {
  state.marks.set(oid, await markBranch(repo, branch));
  await addConfig(repo, `branch.${branch}.gitswstash`, oid);
}

export async function removeBranchLinks(
  repo: Repo,
  matches: (link: BranchLink) => boolean,
): Promise<void> {
  for (const { branch, oid } of (await listBranchLinks(repo)).filter(matches))
    await removeConfig(repo, `branch.${branch}.gitswstash`, oid);
}
