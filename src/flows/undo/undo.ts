import { loadConfig } from '../../config/config.ts';
import { findBranch, listBranches, readAllBranches } from '../../git/refs/branches.ts';
import { renameFollower } from '../../git/refs/renames.ts';
import type { Repo } from '../../git/repo.ts';
import { readStatus, type Status } from '../../git/work-tree/status.ts';
import {
  carriedPaths,
  findCarried,
  newCarriedSet,
  recordCarried,
} from '../../stash/work/carried.ts';
import { filesOf } from '../../stash/work/selection.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { amendJournal } from '../../state/journal.ts';
import { type Action, changesOf, type Move } from '../../state/log/action.ts';
import { type LogEntry, markLapsed, readLog } from '../../state/log/log.ts';
import { expectedOnly, Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info } from '../../ui/output.ts';
import { sayIfSlow } from '../../ui/progress.ts';
import { someOf } from '../../ui/text.ts';
import { followUp } from '../dependencies/follow-up.ts';
import { exclusively } from '../exclusive.ts';
import { stampVisit } from '../switch/visit.ts';
import { describeGone, Lapsed, type Present } from './change-type.ts';
import { describeUndone, requireReversible } from './changes.ts';
import { labelReached } from './move.ts';
import { reverseChanges } from './reverse.ts';

const BRANCH_FIELDS = new Set(['branch', 'left', 'reached']);

/** Takes back the entry at `position` of `undo --list`, or else the latest one that still can be. */
export async function undo(repo: Repo, position?: number): Promise<void> {
  const undone = await exclusively(repo, async () => {
    const present = await readPresent(repo);
    const entries = readLogByPresentNames(repo, [...present.branches.keys()]);
    const entry = await (position === undefined
      ? chooseLatest(repo, entries, present)
      : chooseByPosition(repo, entries, present, position));

    const [move] = changesOf(entry, 'move');
    if (move) await keepWorkMadeSince(repo, move, present.status);
    amendJournal(repo, { action: { ...entry, lapsed: undefined }, move, isReversing: true });
    await sayIfSlow(`Undoing ${nameAction(entry)}...`, () => reverseChanges(repo));
    if (move) await stampVisit(repo, await ifBranchExists(repo, move.reached), move.left);
    done(describeUndone(entry));
    return move;
  });
  if (!undone) return;
  const event = { noticeOnly: true, isUndo: true, leftBranch: undone.reached };
  await followUp(repo, await loadConfig(repo), event);
}

/** Going back takes carried changes home. Work that was made beside them stays this branch's. */
async function keepWorkMadeSince(repo: Repo, { left }: Move, status: Status): Promise<void> {
  const sets = await findCarried(repo, status, status);
  if (status.branch === null || status.commit === null) return;
  if (!sets.some(({ owner }) => owner.name === left)) return;

  const isCarried = new Set(carriedPaths(sets));
  const own = filesOf(status).filter((file) => !isCarried.has(file));
  const made = await newCarriedSet(repo, status.branch, status.commit, own);
  await recordCarried(repo, [...sets, made], status);
}

/** The entries of `undo --list`. One that needs a branch which no later entry can bring back is marked. */
export async function listUndoable(repo: Repo): Promise<LogEntry[]> {
  const { names } = await listBranches(repo);
  const obtainable = new Set(names);
  const entries: LogEntry[] = [];
  for await (const entry of readLogByPresentNames(repo, names)) {
    const ends = changesOf(entry, 'move').flatMap(({ from, to }) => [from, to]);
    const gone = ends.find(({ branch, commit }) => branch && commit && !obtainable.has(branch));
    entries.push(gone ? { ...entry, lapsed: describeGone(gone) } : entry);
    for (const { branches } of changesOf(entry, 'deletion'))
      for (const { branch } of branches) obtainable.add(branch);
  }
  return entries;
}

/** The log, latest first, with each branch under the name that it has now. */
async function* readLogByPresentNames(repo: Repo, branches: string[]): AsyncGenerator<LogEntry> {
  const nameNow = renameFollower(repo, branches);
  for (const entry of readLog(repo)) {
    const names = new Map<string, string>();
    mapBranchNames(entry, (name) => {
      names.set(name, name);
      return name;
    });
    for (const name of names.keys())
      names.set(name, (await nameNow({ name, time: entry.time })) ?? name);
    yield mapBranchNames(entry, (name) => names.get(name) ?? name);
  }
}

/** A deleted branch cannot have been renamed, so a deletion keeps its names. */
function mapBranchNames(entry: LogEntry, convert: (name: string) => string): LogEntry {
  const mapNames = <T>(part: T): T => {
    const text = JSON.stringify(part, (field, value: unknown) =>
      BRANCH_FIELDS.has(field) && typeof value === 'string' ? convert(value) : value,
    );
    return JSON.parse(text) as T;
  };
  const changes = entry.changes.map((change) =>
    change.type === 'deletion' ? change : mapNames(change),
  );
  return { ...entry, at: entry.at && mapNames(entry.at), changes };
}

async function readPresent(repo: Repo): Promise<Present> {
  const [status, branches, stashes] = await Promise.all([
    readStatus(repo),
    readAllBranches(repo),
    listStashes(repo),
  ]);
  return { status, branches, stashes };
}

/**
 * An entry that has lapsed is refused once, since the user may be expecting just that one to be
 * undone. From then on it is passed over.
 */
async function chooseLatest(
  repo: Repo,
  entries: AsyncIterable<LogEntry>,
  present: Present,
): Promise<LogEntry> {
  const passed: string[] = [];
  try {
    for await (const entry of entries) {
      const objection = await findObjection(repo, entry, present);
      if (!objection) return entry;
      const isLapsed = objection instanceof Lapsed;
      const isPassed = isLapsed && (objection.isGone || passed.length > 0);
      if (!isPassed && entry.lapsed === undefined) throw refusal(entry, objection);
      passed.push(`${nameAction(entry)} (${isLapsed ? objection.reason : entry.lapsed})`);
    }
    throw new Failure('There is nothing to undo.');
  } finally {
    if (passed.length > 0) info(`Passed over what can no longer be undone: ${someOf(passed, 2)}`);
  }
}

async function chooseByPosition(
  repo: Repo,
  entries: AsyncIterable<LogEntry>,
  present: Present,
  position: number,
): Promise<LogEntry> {
  let count = 0;
  for await (const entry of entries) {
    if (++count < position) continue;
    const objection = await findObjection(repo, entry, present);
    if (objection) throw refusal(entry, objection);
    return entry;
  }
  throw new Failure(`There is no entry ${position}. See them with: ${gitswCommand('undo --list')}`);
}

/** Marks the entry in the log if it has lapsed. */
async function findObjection(
  repo: Repo,
  entry: LogEntry,
  present: Present,
): Promise<Failure | undefined> {
  try {
    await requireReversible(repo, entry, present);
    return undefined;
  } catch (error) {
    const isNewlyLapsed = error instanceof Lapsed && entry.lapsed !== error.reason;
    if (isNewlyLapsed) markLapsed(repo, entry, error.reason);
    return expectedOnly(error);
  }
}

function refusal(action: Action, objection: Failure): Failure {
  if (!(objection instanceof Lapsed)) return objection;
  return new Failure(
    `Cannot undo ${nameAction(action)}: ${objection.reason}. Nothing was changed.`,
    objection.hint ??
      `Whatever gitsw has put away in the last 30 days is in: ${gitswCommand('stash list --all')}`,
  );
}

function nameAction(action: Action): string {
  const [move] = changesOf(action, 'move');
  const isSwitch = move && action.command === 'switch';
  return isSwitch ? `the switch to '${labelReached(move)}'` : `the ${action.command}`;
}

async function ifBranchExists(repo: Repo, branch: string | null): Promise<string | null> {
  return branch !== null && (await findBranch(repo, branch)) ? branch : null;
}
