import path from 'node:path';
import { HEADS } from '../git/refs/branches.ts';
import {
  branchAtEnd,
  parseMove,
  parseStartPoint,
  readReflog,
  type ReflogEntry,
} from '../git/refs/reflog.ts';
import { keepsRefsInFiles, type Repo, worktreeData } from '../git/repo.ts';
import type { Head, HeadAtCommit } from '../git/work-tree/status.ts';
import { statOf, writeIfPossible } from '../system/files.ts';
import { readLastMove } from './last-move.ts';

// gitsw can miss a switch: its hook was killed, or a client ran no hook. HEAD's reflog still has it.

/** Where HEAD was before the switch. */
export interface UnseenSwitch extends HeadAtCommit {
  /** By the disk's clock. A file that last changed before this came along. */
  time: number;
}

const ENTRIES_READ = 20;

/** The reflog counts whole seconds, and a hook takes a moment to start. */
const SAME_MOMENT_MS = 3000;

/** In a hook, when the one before it started. */
let earlierHook: { time: number | undefined } | undefined;

/** Leaves the time of a switch on the disk, more exactly than the reflog has it. */
export function noteHookStart(repo: Repo): void {
  earlierHook = { time: statOf(hookStartFile(repo))?.mtimeMs };
  writeIfPossible(hookStartFile(repo), {});
}

/** The switch that took HEAD from where gitsw last saw it to `head`, if only switches have moved it since. */
export async function findUnseenSwitch(repo: Repo, head: Head): Promise<UnseenSwitch | undefined> {
  const last = readLastMove(repo);
  if (!last || last.to === head.branch) return undefined;

  const entries = await readReflog(repo, 'HEAD', ENTRIES_READ);
  const position = findLeaving(entries, last);
  const [leaving, before] = [entries[position], entries[position + 1]];
  const branch = leaving && branchLeftIn(leaving);
  if (!leaving || !before || branch === undefined || branch === head.branch) return undefined;
  const isAtSameCommit = head.commit === before.commit;
  const switches = entries.slice(0, position + 1);
  if (isAtSameCommit && (await wasMadeBySwitch(repo, head, switches))) return undefined;

  const time = timeOnDisk(repo, leaving, entries[0] ?? leaving);
  return time === undefined ? undefined : { branch, commit: before.commit, time };
}

/** The position of the first switch that came after the last one seen, or -1. Entries are newest first. */
function findLeaving(entries: ReflogEntry[], last: { to: string | null; time: number }): number {
  const end = entries.findIndex((entry) => branchLeftIn(entry) === undefined);
  const switches = end === -1 ? entries : entries.slice(0, end);
  const position = switches.findIndex((entry) => branchLeftIn(entry) === last.to);
  // A rename or a rebase gives HEAD another name without a switch.
  const mayBeRenamed = (entries[end]?.time ?? 0) > last.time - 1000;
  return position === -1 && mayBeRenamed ? end - 1 : position;
}

/** Null for a detached HEAD, and undefined for an entry that is no switch. */
function branchLeftIn({ subject }: ReflogEntry): string | null | undefined {
  const move = parseMove(subject);
  return move && branchAtEnd(move.from);
}

/** Whether one of the switches created the branch. A branch that is made where HEAD stood takes the changes. */
async function wasMadeBySwitch(
  repo: Repo,
  { branch }: Head,
  switches: ReflogEntry[],
): Promise<boolean> {
  const [birth] = branch === null ? [] : await readReflog(repo, HEADS + branch, 1);
  const origin = birth && parseStartPoint(birth.subject);
  // `git branch` names the branch that it started from, where `git switch -c` says HEAD.
  const isByBranchCommand = switches.some(({ subject }) => parseMove(subject)?.from === origin);
  if (!birth || origin === undefined || isByBranchCommand) return false;
  return switches.some(({ time }) => isSameMoment(time, birth.time));
}

/** No later than the switch. Undefined where the disk's clock cannot be matched with the reflog's. */
function timeOnDisk(repo: Repo, leaving: ReflogEntry, newest: ReflogEntry): number | undefined {
  const headFile = keepsRefsInFiles(repo) ? statOf(path.join(repo.gitDir, 'HEAD')) : undefined;
  const headTime =
    headFile && isSameMoment(headFile.mtimeMs, newest.time) ? headFile.mtimeMs : undefined;
  if (leaving === newest && headTime !== undefined) return headTime;

  const hookTime = earlierHook ? earlierHook.time : statOf(hookStartFile(repo))?.mtimeMs;
  if (hookTime !== undefined && isSameMoment(hookTime, leaving.time)) return hookTime;
  return headTime === undefined ? undefined : leaving.time - SAME_MOMENT_MS;
}

function isSameMoment(a: number, b: number): boolean {
  return Math.abs(a - b) <= SAME_MOMENT_MS;
}

function hookStartFile(repo: Repo): string {
  return worktreeData(repo, 'hook-started');
}
