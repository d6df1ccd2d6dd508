import { readText } from '../../system/files.ts';
import { cached, type CacheSlot, writeCached } from '../cache.ts';
import { PLAIN_LOG } from '../refs/reflog.ts';
import { readReftableRefs } from '../refs/reftable.ts';
import { keepsRefsInFiles, type Repo } from '../repo.ts';
import { gitLive, gitText } from '../run.ts';
import { parseStashLog, stashLogFile } from './log-file.ts';

export interface StashCommit {
  oid: string;
  /** The base, the index, and the untracked files if there are any. */
  parents: string[];
  time: number;
  /** As `git stash list` shows it, without the commit's body. */
  message: string;
  body: string;
}

export function parseStashCommit(fields: string[]): StashCommit {
  const [oid = '', parents = '', seconds, message = '', body = ''] = fields;
  const time = Number(seconds) * 1000;
  return { oid, parents: parents.split(' '), time, message: withoutBody(message, body), body };
}

/** `git stash import` lists an entry under the whole message of its commit, on one line. */
function withoutBody(message: string, body: string): string {
  const ending = ` ${body.trim()}`;
  return body !== '' && message.endsWith(ending) ? message.slice(0, -ending.length) : message;
}

/** Everyone's entries, newest first. */
export async function readStashList(repo: Repo): Promise<StashCommit[]> {
  if (!keepsRefsInFiles(repo)) {
    return (await readReftableRefs(repo)).has('refs/stash') ? askForStashList(repo) : [];
  }
  const log = readText(stashLogFile(repo));
  if (!log) return [];
  return cached(repo, slotFor(log), async () => {
    const list = await askForStashList(repo);
    const logged = parseStashLog(log).map(({ oid }) => oid);
    // Another worktree may have stashed since the reflog was read.
    return { value: list, isPassing: list.map(({ oid }) => oid).join() !== logged.join() };
  });
}

/** After gitsw has changed the list: spares asking git for it, if `commits` has each of its entries. */
export function rememberStashList(repo: Repo, commits: StashCommit[]): void {
  const log = keepsRefsInFiles(repo) ? readText(stashLogFile(repo)) : undefined;
  if (!log) return;
  const known = new Map(commits.map((commit) => [`${commit.oid} ${commit.message}`, commit]));
  const lines = parseStashLog(log);
  const list = lines.flatMap(({ oid, message }) => known.get(`${oid} ${message}`) ?? []);
  if (list.length === lines.length) writeCached(repo, slotFor(log), { value: list });
}

/** Commits never change, so the text of the reflog determines the whole list. */
function slotFor(log: string): CacheSlot {
  return { name: 'stash-list', key: log };
}

async function askForStashList(repo: Repo): Promise<StashCommit[]> {
  const format = '--format=%H%x00%P%x00%ct%x00%gs%x00%b%x01';
  const listing = await gitText(repo, [
    ...PLAIN_LOG,
    '--ignore-missing',
    format,
    'refs/stash',
    '--',
  ]);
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
  const args = ['stash', 'show', '--include-untracked', patch ? '--patch' : '--stat', oid];
  return (await gitLive(repo, args, { data: true })) === 0;
}
