import { readText } from '../system/files.ts';
import { cached } from './cache.ts';
import { PLAIN_LOG } from './reflog.ts';
import { isSurelyAbsent, peekRef } from './reftable/peek.ts';
import { type Repo, keepsRefsInFiles } from './repo.ts';
import { gitLive, gitText } from './run.ts';
import { stashLogFile } from './stash-log.ts';

export interface StashCommit {
  oid: string;
  /** The base, the index, and the untracked files if there are any. */
  parents: string[];
  time: number;
  /** As `git stash list` shows it. */
  message: string;
  body: string;
}

export function parseStashCommit([
  oid = '',
  parents = '',
  seconds,
  message = '',
  body = '',
]: string[]): StashCommit {
  return { oid, parents: parents.split(' '), time: Number(seconds) * 1000, message, body };
}

/** Everyone's entries, newest first. */
export async function readStashList(repo: Repo): Promise<StashCommit[]> {
  if (!keepsRefsInFiles(repo)) {
    return isSurelyAbsent(repo.commonDir, 'refs/stash') ? [] : askForStashList(repo);
  }
  const log = readText(stashLogFile(repo));
  if (!log) return [];
  // The list is that reflog and the commits that it names, which never change.
  return cached(repo, { name: 'stash-list', key: log }, async () => {
    const list = await askForStashList(repo);
    const logged = [...log.matchAll(/^\w+ (\w+)/gm)].map(([, oid]) => oid).reverse();
    // Another worktree may have stashed between the two looks.
    return { value: list, isPassing: list.map(({ oid }) => oid).join() !== logged.join() };
  });
}

/**
 * The list, perhaps with entries that have since gone, but never without one. In a reftable, every
 * push writes the ref, though not every drop does.
 */
export async function readLaggingStashList(repo: Repo): Promise<StashCommit[]> {
  const ref = keepsRefsInFiles(repo) ? undefined : peekRef(repo.commonDir, 'refs/stash');
  if (ref?.oid === undefined) return readStashList(repo);
  const slot = { name: 'stash-list', key: `${ref.update} ${ref.oid}` };
  return cached(repo, slot, async () => ({ value: await askForStashList(repo) }));
}

async function askForStashList(repo: Repo): Promise<StashCommit[]> {
  const args = [
    ...PLAIN_LOG,
    '--ignore-missing',
    '--format=%H%x00%P%x00%ct%x00%gs%x00%b%x01',
    'refs/stash',
    '--',
  ];
  const listing = await gitText(repo, args);
  return `${listing}\n`
    .split('\x01\n')
    .slice(0, -1)
    .map((record) => parseStashCommit(record.split('\0')));
}

/** Prints a stash's files or its patch, untracked files included. Returns whether git managed. */
export async function showStash(
  repo: Repo,
  oid: string,
  { patch }: { patch: boolean },
): Promise<boolean> {
  return (
    (await gitLive(
      repo,
      ['stash', 'show', '--include-untracked', patch ? '--patch' : '--stat', oid],
      { data: true },
    )) === 0
  );
}
