// Around a git command that may destroy work: before it, the work is kept, and after it, what the
// command did goes into the log, for `undo`.
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { operationInProgress } from '../../git/operations/operations.ts';
import { owningBranch } from '../../git/operations/progress.ts';
import { readOperationState } from '../../git/operations/state.ts';
import { ancestorsOf, type RepoPath, shownPath } from '../../git/paths.ts';
import { listWorktrees, readAllBranches } from '../../git/refs/branches.ts';
import { openWorktree, type Repo } from '../../git/repo.ts';
import { listAssumedUnchanged } from '../../git/work-tree/index-entries.ts';
import { isAtCommit, readHead, type Status } from '../../git/work-tree/status.ts';
import { listUntrackedFolders } from '../../git/work-tree/untracked.ts';
import { capture } from '../../stash/files/capture.ts';
import { lookInto, permissionsOf, walk } from '../../stash/files/disk.ts';
import { withPauseDetails } from '../../stash/pause/pause.ts';
import { moveToPast } from '../../stash/store/catalog.ts';
import { storeSnapshot } from '../../stash/store/storage.ts';
import { newAction } from '../../state/journal.ts';
import { saveEntry } from '../../state/log/log.ts';
import { DETACHED } from '../../state/ownership.ts';
import { isCancellation, messageOf } from '../../system/errors.ts';
import { realPathOf } from '../../system/files.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { info, warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import { forEachKind } from '../kept/kinds.ts';
import { checkpointNow } from './checkpoint.ts';
import { findDamage } from './damage.ts';
import { findDroppedStashes, listEveryStash } from './dropped-stashes.ts';
import { redeemTicket, RISK, type Ticket, writeTicket } from './ticket.ts';

const LONGEST_NOTE = 80;
/** With core.ignoreStat, git marks every file assume-unchanged, and the mark says nothing. */
const MOST_HIDDEN_FILES = 100;

/** `words` are git's command and its arguments. Returns the name of a ticket for `afterGitCommand`. */
export async function beforeGitCommand(repo: Repo, risk: string, words: string[]): Promise<string> {
  const note = `before git ${words.join(' ')}`.slice(0, LONGEST_NOTE);
  const ticket: Ticket = {
    risk: v.parse(RISK, risk),
    command: `git ${words.slice(0, ['stashes', 'worktree'].includes(risk) ? 2 : 1).join(' ')}`,
    time: Date.now(),
    head: await readHead(repo),
    dirty: [],
    emptyFolders: [],
    repositories: [],
    tips: [],
    stashes: risk === 'stashes' ? await listEveryStash(repo) : [],
  };
  if (risk === 'stashes') return writeTicket(repo, ticket);
  const kept =
    risk === 'worktree'
      ? await keepOtherWorktree(repo, words, note)
      : await keepWork(repo, ticket.risk, note);
  return writeTicket(repo, { ...ticket, ...kept });
}

export async function afterGitCommand(repo: Repo, ticketName: string): Promise<void> {
  const ticket = redeemTicket(repo, ticketName);
  if (!ticket) return;
  const { risk, command, head, checkpoint } = ticket;
  const removed = ticket.repositories.filter((top) => !fs.existsSync(path.resolve(repo.top, top)));
  const offer = (words: string): void =>
    info(`To get back what ${command} discarded: ${gitswCommand(words)}`);

  if (risk === 'worktree') {
    if (checkpoint && removed.length > 0) offer(`stash apply ${checkpoint}`);
    return;
  }
  const { changes, hasDestroyed, replaces } =
    risk === 'stashes' ? await findDroppedStashes(repo, ticket) : await findDamage(repo, ticket);
  if (changes.length > 0)
    saveEntry(repo, { ...newAction(command, head, changes), number: replaces?.number });

  if (hasDestroyed) offer(changes.length > 0 ? 'undo' : `rewind ${checkpoint}`);
  if (risk === 'ignored') info('gitsw keeps no ignored files, apart from per-branch ones.');
  if (removed.length > 0) warning(`gitsw keeps no nested repositories: ${someOf(removed)}`);
}

async function keepWork(repo: Repo, risk: Ticket['risk'], note: string): Promise<Partial<Ticket>> {
  const isClean = risk === 'untracked' || risk === 'ignored';
  // Saving comes first, so that the checkpoint does not take a per-branch database's log for work.
  if (isClean) await saveKeptThings(repo);
  const hidden = isClean ? [] : await listAssumedUnchanged(repo);
  const more = hidden.length > MOST_HIDDEN_FILES ? [] : hidden;
  const { id, leftOut, status } = await checkpointNow(repo, { note, more });
  const { changed, unmerged, untracked, nestedRepositories } = status;
  const kept = { checkpoint: id, dirty: [...changed, ...unmerged, ...untracked] };

  if (isClean) {
    const emptyFolders = await ifPossible('empty folders', () => findEmptyFolders(repo));
    const repositories = nestedRepositories.map(shownPath);
    return { ...kept, emptyFolders: emptyFolders ?? [], repositories };
  }
  if (risk === 'files') return kept;
  const operation = await ifPossible('the operation', () => keepOperation(repo, status, leftOut));
  return { ...kept, ...operation };
}

/** `git worktree remove` takes a path, or any unique end of one. It deletes even ignored files. */
async function keepOtherWorktree(
  repo: Repo,
  words: string[],
  note: string,
): Promise<Partial<Ticket>> {
  const name = words.findLast((word) => !word.startsWith('-')) ?? '';
  const tops = await listWorktrees(repo);
  const named = realPathOf(path.resolve(repo.userFolder, name));
  const top =
    tops.find((one) => one.endsWith(`/${name}`)) ?? tops.find((one) => realPathOf(one) === named);
  const worktree = top === undefined ? undefined : openWorktree(top);
  if (!worktree) return {};

  await saveKeptThings(worktree);
  const { id } = await checkpointNow(worktree, { note });
  return { checkpoint: id, repositories: [worktree.top] };
}

async function saveKeptThings(repo: Repo): Promise<void> {
  const save = (): Promise<unknown> => forEachKind((kind) => kind.save?.(repo));
  await ifPossible('the per-branch files', () => exclusively(repo, save));
}

async function keepOperation(
  repo: Repo,
  status: Status,
  leftOut: RepoPath[],
): Promise<Partial<Ticket>> {
  const operation = (await operationInProgress(repo))?.name;
  // None of the commands that are watched ends a bisect.
  if (operation === undefined || operation === 'bisect' || !isAtCommit(status)) return {};
  const branch = owningBranch(await readOperationState(repo), status);
  const isLeftOut = new Set(leftOut);
  const files = [...status.changed, ...status.unmerged].filter((file) => !isLeftOut.has(file));

  const current = await capture(repo, status.commit, files);
  const pausable = { operation, branch: branch ?? DETACHED, head: status };
  const pause = await withPauseDetails(repo, pausable, (details) =>
    storeSnapshot(repo, current, branch, details),
  );
  await moveToPast(repo, pause, 'discarded');
  const branches = [...(await readAllBranches(repo)).values()].filter(({ isAlias }) => !isAlias);
  return { pause, tips: branches.map(({ name, commit }) => [name, commit]) };
}

/** With their permissions. A folder that holds only empty folders counts as empty. */
async function findEmptyFolders(repo: Repo): Promise<Ticket['emptyFolders']> {
  const look = lookInto(repo.top);
  return (await listUntrackedFolders(repo)).flatMap((outermost) => {
    const { files, folders } = walk(repo.top, outermost);
    const isFilled = new Set(files.flatMap(ancestorsOf));
    return folders.flatMap((folder): Ticket['emptyFolders'] => {
      const stats = isFilled.has(folder) ? undefined : look(folder);
      return stats ? [[folder, permissionsOf(stats)]] : [];
    });
  });
}

/** For what is kept beside the checkpoint. Undo can bring back the checkpoint's files without it. */
async function ifPossible<T>(what: string, keep: () => Promise<T>): Promise<T | undefined> {
  try {
    return await keep();
  } catch (error) {
    if (isCancellation(error)) throw error;
    warning(`gitsw could not keep ${what}: ${messageOf(error)}`);
    return undefined;
  }
}
