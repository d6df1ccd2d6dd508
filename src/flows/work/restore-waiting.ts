import type { Settings } from '../../config/schema.ts';
import { shownPath } from '../../git/paths.ts';
import { namesOfBranch } from '../../git/refs/branch-spelling.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, isAtCommit } from '../../git/work-tree/status.ts';
import { withoutScratchSets } from '../../stash/work/carried.ts';
import type { Restoration } from '../../stash/restore/restore.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import type { CarriedSet } from '../../state/carried.ts';
import { noteHoldUp } from '../../state/last-move.ts';
import { changesOf } from '../../state/log/action.ts';
import { readLog } from '../../state/log/log.ts';
import { branchNameOf, type Stash, workAmong } from '../../state/ownership.ts';
import { wasStashedUnder } from '../../state/stashed-under.ts';
import { callingProgram } from '../../system/caller/present.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info } from '../../ui/output.ts';
import { confirm } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { counted, someOf } from '../../ui/text.ts';
import { explainPauses } from '../pause/resuming.ts';
import { type RestoreOptions, restoreOrExplain } from './restoring.ts';
import {
  popCommand,
  sayKeptFromProgram,
  sayWaitingBecause,
  sayWaitingBehindCarried,
} from './waiting-notices.ts';

export interface WaitingOptions extends RestoreOptions {
  restore: Settings['restore'];
  /** Other branches' changes in the work tree. Waiting work is not restored on top of them. */
  carried?: CarriedSet[];
  /** Returns a reason to leave these stashes waiting, if there is one. */
  findHoldUp?: (stashes: Stash[]) => Promise<string | undefined>;
  /** The ids of stashes to leave on the list. */
  except?: Set<string>;
}

/** Restores the stashes of the branch just arrived at, newest first. */
export async function restoreWaiting(
  repo: Repo,
  head: Head,
  options: WaitingOptions,
): Promise<void> {
  if (!isAtCommit(head)) return;
  const wanted = await chooseStashes(repo, head, options);
  const restorations: Restoration[] = [];
  for (const stash of wanted) {
    const restoration = await restoreOrExplain(repo, head, stash, options);
    if (!restoration || restoration.kept) break;
    restorations.push(restoration);
  }

  const left = wanted.length - restorations.length;
  if (left > 0) noteHoldUp(repo, 'not all of it applies cleanly here');
  else if (wanted.length > 0) sayRestored(restorations);
  nameRestoredFiles(restorations);
  if (left > 1) {
    const older = counted(left - 1, 'older stash', 'older stashes');
    info(`Still stashed for this branch: ${older}. See: ${gitswCommand('stash list')}`);
  }
}

export function sayRestored(restorations: readonly Restoration[]): void {
  const isPart = restorations.some(({ leftover }) => leftover);
  done(isPart ? 'Restored the rest of the stashed changes.' : 'Restored stashed changes.');
}

export function nameRestoredFiles(restorations: readonly Restoration[]): void {
  const files = [...new Set(restorations.flatMap(({ files }) => files))].map(shownPath).sort();
  if (files.length > 0) info(`Brought back ${counted(files.length, 'file')}: ${someOf(files)}`);
}

export async function listWaiting(repo: Repo, branch: string | null): Promise<Stash[]> {
  const isThisBranch = await namesOfBranch(repo, branch);
  const work = workAmong(await listStashes(repo));
  return work.filter((stash) => isThisBranch(stash.branch) && !stash.applied);
}

/**
 * The ids of the stashes that `git sw stash push` has made since HEAD last moved. The user put
 * these away on purpose, so they are not restored.
 */
export function stashedByHandHere(repo: Repo): Set<string> {
  const ids = new Set<string>();
  for (const entry of readLog(repo)) {
    if (changesOf(entry, 'move').some(({ left, reached }) => left !== reached)) break;
    if (entry.command !== 'stash push') continue;
    for (const { stash } of changesOf(entry, 'put away')) ids.add(stash.id);
    for (const { stashed } of changesOf(entry, 'files')) if (stashed) ids.add(stashed.id);
  }
  return ids;
}

/** The stashes to restore now. Each stash that is passed over is mentioned. */
async function chooseStashes(repo: Repo, head: Head, options: WaitingOptions): Promise<Stash[]> {
  if (head.branch === null) return [];
  const stashes = await listStashes(repo);
  const isThisBranch = await namesOfBranch(repo, head.branch);
  await explainPauses(repo, stashes, head.branch);
  const own = workAmong(stashes).filter((stash) => isThisBranch(branchNameOf(stash)));
  mentionOnRequest(own);
  const waiting = own.filter(({ branch, applied }) => branch !== null && !applied);
  const wanted = waiting.filter(({ id }) => !options.except?.has(id));
  const carried = withoutScratchSets(repo, options.carried ?? []);
  if (wanted.length > 0 && carried.length > 0) {
    sayWaitingBehindCarried(head.branch, carried);
    return [];
  }

  const due = dueToCaller(repo, head.branch, wanted);
  if (!due[0]) return [];
  const holdUp = await options.findHoldUp?.(due);
  if (holdUp !== undefined) {
    sayWaitingBecause(repo, head.branch, due[0], holdUp);
    return [];
  }

  info('Found stashed changes for this branch');
  if (await isRestoreWanted(options)) return due;
  info(`They stay stashed. To restore them: ${popCommand(head.branch, due[0])}`);
  return [];
}

/** A program gets back what it stashed itself, and nothing else. */
function dueToCaller(repo: Repo, branch: string, waiting: Stash[]): Stash[] {
  const program = waiting.length > 0 ? callingProgram() : undefined;
  if (!program) return waiting;
  const { running } = program;
  const own = waiting.filter((stash) => running && wasStashedUnder(repo, stash, running));
  const kept = waiting.find((stash) => !own.includes(stash));
  if (kept) sayKeptFromProgram(repo, branch, kept, program);
  return own;
}

async function isRestoreWanted({ restore, unattended }: WaitingOptions): Promise<boolean> {
  if (restore !== 'ask') return restore === 'always';
  if (unattended || !canAsk()) return false;
  return confirm('Restore them?', { byDefault: true });
}

/** Mentions applied and orphaned stashes, which are restored only on request. */
function mentionOnRequest(stashes: Stash[]): void {
  for (const { id, branch, applied } of stashes) {
    if (branch !== null && applied) {
      const drop = gitswCommand(`stash drop ${id}`);
      info(
        'A stash that was already applied is kept for this branch. ' +
          `When it is no longer needed: ${drop}`,
      );
    } else if (branch === null) {
      const pop = gitswCommand(`stash pop ${id}`);
      info(`An earlier branch of this name left a stash. To restore it here: ${pop}`);
    }
  }
}
