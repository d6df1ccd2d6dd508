// Adds and removes gitsw's entries of the stash list. The user's own stay on top, in their order.
import { PLAIN_LOG } from '../refs/reflog.ts';
import { keepsRefsInFiles, type Repo } from '../repo.ts';
import { git, GitFailure, gitLines, gitText, NO_HOOKS } from '../run.ts';
import { readStashList, rememberStashList, type StashCommit } from './list.ts';
import { editStashLog, flushStashList, newStashLogLine } from './log-file.ts';

interface Entry {
  oid: string;
  message: string;
  /** Gives a copy of the entry the same author and date. */
  env?: NodeJS.ProcessEnv;
}

const MOST_TRIES = 20;
const WRITING = [...NO_HOOKS, 'core.fsync=reference'];

/** When it returns, the entry is on the disk. */
export async function addToStashList(repo: Repo, commit: StashCommit): Promise<void> {
  await retrying(async (isRetry) => {
    // After `git reflog expire`, the ref is there and its list is not.
    const ref = isRetry ? await readStashRef(repo) : undefined;
    const list = await readStashList(repo);
    if (list.some(({ oid }) => oid === commit.oid)) return undefined;
    const failure = await addBelowUsers(repo, commit, list, ref ?? list[0]?.oid ?? '');
    if (!failure) rememberStashList(repo, [commit, ...list]);
    return failure;
  });
  flushStashList(repo);
}

/** For a stash of the user's own, which goes where `git stash pop` looks first. */
export async function addOnTopOfStashList(repo: Repo, { oid, message }: Entry): Promise<void> {
  const list = await readStashList(repo);
  if (list.some((entry) => entry.oid === oid)) return;
  const failure = await push(repo, { oid, message }, list[0]?.oid ?? '');
  if (failure) throw failure;
}

/** Moves a stash of the user's own down the list, until it lies on only `depth` entries. */
export async function sinkInStashList(repo: Repo, oid: string, depth: number): Promise<void> {
  const list = await readEntries(repo);
  // A stash that `git gc` had removed comes back with another id, and on top.
  const sinking = list.find((entry) => entry.oid === oid) ?? list[0];
  const others = list.filter((entry) => entry !== sinking);
  const above = others.slice(0, Math.max(others.length - depth, 0)).filter(isUsers);
  for (const entry of above.reverse()) await pushOnAnything(repo, entry);
  await dropLowerCopies(repo);
}

/** Returns the entries that are left. */
export async function removeFromStashList(repo: Repo, oid: string): Promise<StashCommit[]> {
  const list = await readStashList(repo);
  const left = list.filter((entry) => entry.oid !== oid);
  if (left.length === list.length) return list;
  if (left.length === 0 && (await deleteList(repo, oid))) return left;

  if (keepsRefsInFiles(repo)) {
    if (await editStashLog(repo, oid, (lines) => lines.filter((line) => line.oid !== oid))) {
      rememberStashList(repo, left);
      return left;
    }
  } else if (!areUsersOnTop(list)) {
    // A kill may have stopped an earlier `raiseUsers` half-way.
    await raiseUsers(repo);
  }
  await dropEach(repo, (entries) => entries.findIndex((entry) => entry.oid === oid));
  return left;
}

/** The Rust gitsw goes through `git stash`, which puts "On <branch>: " first. */
function isUsers({ message }: Entry): boolean {
  return !/^(On [^:]+: )?git-switch: /.test(message);
}

function areUsersOnTop(list: Entry[]): boolean {
  return list.slice(0, list.filter(isUsers).length).every(isUsers);
}

/** Fails, and gives the reason, if the list is no longer `list`, with `top` on top. */
async function addBelowUsers(
  repo: Repo,
  { oid, message }: Entry,
  list: Entry[],
  top: string,
): Promise<GitFailure | undefined> {
  const hasUsers = list.some(isUsers);
  if (hasUsers && keepsRefsInFiles(repo)) {
    const isInserted = await editStashLog(repo, oid, (lines) => [
      ...lines.filter(isUsers),
      newStashLogLine(oid, message),
      ...lines.filter((line) => !isUsers(line)),
    ]);
    return isInserted ? undefined : new GitFailure('update-ref', 'the stash list keeps changing');
  }
  const failure = await push(repo, { oid, message }, top);
  if (hasUsers && !failure) await raiseUsers(repo);
  return failure;
}

/**
 * A reftable cannot be edited, so the user's entries are copied to the top before the originals
 * go. None is ever off the list, and a second run finishes what a killed one began.
 */
async function raiseUsers(repo: Repo): Promise<void> {
  await retrying(() => copyUsersToTop(repo));
  // The highest original goes first, so that each entry's lowest copy is always in the user's order.
  await dropEach(repo, (list) =>
    list.findIndex((entry, position) => isUsers(entry) && isCopiedAbove(list, position)),
  );
}

async function copyUsersToTop(repo: Repo): Promise<GitFailure | undefined> {
  const list = await readEntries(repo);
  const isLowest = (entry: Entry, position: number): boolean =>
    list.findLastIndex(({ oid }) => oid === entry.oid) === position;
  let top = list[0]?.oid ?? '';
  for (const entry of list.filter(isLowest).filter(isUsers).reverse()) {
    const failure = await push(repo, entry, top);
    if (failure) return failure;
    top = entry.oid;
  }
  return undefined;
}

function isCopiedAbove(list: Entry[], position: number): boolean {
  return list.findIndex(({ oid }) => oid === list[position]?.oid) < position;
}

/** Fails, and gives the reason, if `top` is no longer on top. */
async function push(repo: Repo, entry: Entry, top: string): Promise<GitFailure | undefined> {
  const reason = entry.message === '' ? [] : ['-m', entry.message];
  const args = ['update-ref', '--create-reflog', ...reason, 'refs/stash', entry.oid, top];
  const options = { config: WRITING, env: entry.env, expect: [128] };
  const { code, stderr, pid } = await git(repo, args, options);
  return code === 0 ? undefined : new GitFailure('update-ref', stderr, pid);
}

/** Returns false if someone has stashed meanwhile. */
async function deleteList(repo: Repo, top: string): Promise<boolean> {
  const args = ['update-ref', '-d', 'refs/stash', top];
  return (await git(repo, args, { config: WRITING, expect: [1, 128] })).code === 0;
}

/**
 * Git drops only by position, and the list is shared with every worktree. If someone's `git stash`
 * shifts it between our look and our drop, the entry that went instead is put back.
 */
async function dropEach(repo: Repo, findNext: (list: Entry[]) => number): Promise<void> {
  for (;;) {
    const list = await readEntries(repo);
    const position = findNext(list);
    if (position === -1) return;
    const args = ['stash', 'drop', `refs/stash@{${position}}`];
    const dropped = /[\da-f]{40,}/.exec(await gitText(repo, args, { config: WRITING }))?.[0];
    if (dropped !== undefined && dropped !== list[position]?.oid)
      await putBack(repo, dropped, list);
  }
}

/** Lists a wrongly dropped entry again, beneath the entries that were pushed after the list `before`. */
async function putBack(repo: Repo, oid: string, before: Entry[]): Promise<void> {
  const now = await readEntries(repo);
  if (now.some((entry) => entry.oid === oid)) return;
  const position = before.findIndex((entry) => entry.oid === oid);
  const subject = ['log', '-1', '--no-show-signature', '--format=%s', oid];
  const lost = before[position] ?? { oid, message: await gitText(repo, subject) };
  const older = new Set(before.slice(position + 1).map((entry) => entry.oid));
  const newer = now.filter((entry) => isUsers(entry) && !older.has(entry.oid));
  for (const entry of [lost, ...newer.reverse()]) await pushOnAnything(repo, entry);
  await dropLowerCopies(repo);
}

function dropLowerCopies(repo: Repo): Promise<void> {
  return dropEach(repo, (list) => list.findIndex((_entry, at) => isCopiedAbove(list, at)));
}

function pushOnAnything(repo: Repo, entry: Entry): Promise<void> {
  return retrying(async () => push(repo, entry, await readStashRef(repo)));
}

/** An attempt gives a failure when someone else has changed the list meanwhile. */
async function retrying(
  attempt: (isRetry: boolean) => Promise<GitFailure | undefined>,
): Promise<void> {
  for (let tries = 0; ; tries++) {
    const failure = await attempt(tries > 0);
    if (!failure) return;
    if (tries === MOST_TRIES) throw failure;
  }
}

/** Empty where there is none. */
function readStashRef(repo: Repo): Promise<string> {
  return gitText(repo, ['rev-parse', '--quiet', '--verify', 'refs/stash'], { expect: [1] });
}

async function readEntries(repo: Repo): Promise<Entry[]> {
  const format = '--format=%H%x00%gn%x00%ge%x00%gd%x00%gs';
  const args = [...PLAIN_LOG, '--ignore-missing', '--date=raw', format, 'refs/stash', '--'];
  return (await gitLines(repo, args)).map((line) => {
    const [oid = '', name, email, selector = '', message = ''] = line.split('\0');
    const env = {
      GIT_COMMITTER_NAME: name,
      GIT_COMMITTER_EMAIL: email,
      GIT_COMMITTER_DATE: /@\{(.*)\}/.exec(selector)?.[1],
    };
    return { oid, message, env };
  });
}
