import type { Repo } from '../repo.ts';
import { isBirth, parseOldName, readBranchReflogs } from './reflog.ts';

// Follows a branch through `git branch -m`, which runs no hook but leaves a line in the reflog.

/** A branch at one moment. Its name may have changed since, or have passed to another branch. */
export interface BranchMark {
  name: string;
  time: number;
  /** The reflog counts whole seconds, so this is how many of that second's events preceded the mark. */
  known?: number;
}

/** A rename, or, with no `from`, the birth of a branch as a copy or from nothing. */
interface NameEvent {
  time: number;
  from?: string;
}

type Histories = Map<string, NameEvent[]>;

export async function markBranch(repo: Repo, name: string): Promise<BranchMark> {
  const mark = { name, time: Date.now() };
  const events = (await readHistories(repo, [name])).get(name);
  return { ...mark, known: eventsSince(mark, events).length };
}

/**
 * Returns a test of whether the reflog of one of the `branches` shows that it is not the branch
 * that a mark was made for. A reflog that is missing, or has expired, shows nothing.
 */
export async function strangerTest(
  repo: Repo,
  branches: string[],
): Promise<(mark: BranchMark, branch: string) => boolean> {
  const histories = await readHistories(repo, branches);
  return (mark, branch) => !isMarked(mark, mark.name, histories.get(branch));
}

/** Returns a lookup of the name that a marked branch has now. It gives undefined for one that is gone. */
export function renameFollower(
  repo: Repo,
  branches: string[],
): (mark: BranchMark) => Promise<string | undefined> {
  const exists = new Set(branches);
  let everyHistory: Promise<Histories> | undefined;
  return async (mark) => {
    const { name } = mark;
    if (exists.has(name) && !(await strangerTest(repo, [name]))(mark, name)) return name;
    const histories = await (everyHistory ??= readHistories(repo, branches));
    return branches.find((branch) => isMarked(mark, branch, histories.get(branch)));
  };
}

/**
 * Whether a branch with these `events` had the mark's name at the mark's time. Its name then is the
 * old name of its first rename since, or `name` if it has not been renamed.
 */
function isMarked(mark: BranchMark, name: string, events: NameEvent[] | undefined): boolean {
  const since = eventsSince(mark, events);
  const inSameSecond = since.filter(({ time }) => time <= mark.time).length;
  const guesses = Array.from({ length: inSameSecond + 1 }, (_, count) => count);
  return (mark.known === undefined ? guesses : [mark.known]).some((known) => {
    const later = since.slice(known);
    const isBornLater = later.some(({ from }) => from === undefined);
    return !isBornLater && (later[0]?.from ?? name) === mark.name;
  });
}

function eventsSince(mark: BranchMark, events: NameEvent[] = []): NameEvent[] {
  const second = Math.floor(mark.time / 1000) * 1000;
  return events.filter(({ time }) => time >= second);
}

/** Each branch's events, oldest first. */
async function readHistories(repo: Repo, branches: string[]): Promise<Histories> {
  const histories: Histories = new Map();
  for (const [branch, entries] of await readBranchReflogs(repo, branches)) {
    const events = entries.toReversed().flatMap(({ subject, time }): NameEvent[] => {
      const from = parseOldName(subject, 'renamed');
      return from !== undefined || isBirth(subject) ? [{ time, from }] : [];
    });
    histories.set(branch, events);
  }
  return histories;
}
