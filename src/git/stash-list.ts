import path from 'node:path';
import { readText } from '../system/files.ts';
import { cached } from './cache.ts';
import { PLAIN_LOG } from './reflog.ts';
import { type Repo, keepsRefsInFiles } from './repo.ts';
import { NO_HOOKS, git, gitLive, gitText } from './run.ts';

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
  if (!keepsRefsInFiles(repo)) return askForStashList(repo);
  const log = readText(path.join(repo.commonDir, 'logs', 'refs', 'stash'));
  if (!log) return [];
  // The list is that reflog and the commits that it names, which never change.
  return cached(repo, { name: 'stash-list', key: log }, async () => {
    const list = await askForStashList(repo);
    const logged = [...log.matchAll(/^\w+ (\w+)/gm)].map(([, oid]) => oid).reverse();
    // Another worktree may have stashed between the two looks.
    return { value: list, isPassing: list.map(({ oid }) => oid).join() !== logged.join() };
  });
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

export async function addToStashList(repo: Repo, oid: string, message: string): Promise<void> {
  await git(repo, ['update-ref', '--create-reflog', '-m', message, 'refs/stash', oid], {
    config: NO_HOOKS,
  });
}

/**
 * Git drops only by position, and the list is shared with every worktree. If someone's `git stash`
 * shifts it between our look and our drop, the entry that went instead is put back. Returns what is left.
 */
export async function removeFromStashList(repo: Repo, oid: string): Promise<StashCommit[]> {
  for (;;) {
    const list = await readStashList(repo);
    const position = list.findIndex((entry) => entry.oid === oid);
    if (position === -1) return list;
    const report = await gitText(repo, ['stash', 'drop', `refs/stash@{${position}}`], {
      config: NO_HOOKS,
    });
    const dropped = /[\da-f]{40,}/.exec(report)?.[0] ?? oid;
    if (dropped === oid) return list.toSpliced(position, 1);
    const message =
      list.find((entry) => entry.oid === dropped)?.message ??
      (await gitText(repo, ['log', '-1', '--no-show-signature', '--format=%s', dropped]));
    await addToStashList(repo, dropped, message);
  }
}
