import type { Settings } from '../../config/schema.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, isAtCommit } from '../../git/status.ts';
import type { Restoration } from '../../stash/restore.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import type { Stash } from '../../state/ownership.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info } from '../../ui/output.ts';
import { confirm } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { counted } from '../../ui/text.ts';
import { type RestoreOptions, restoreOrExplain } from '../restoring.ts';

export interface WaitingOptions extends RestoreOptions {
  restore: Settings['restore'];
}

export interface RestoredWork {
  restorations: Restoration[];
  /** The error that ended it early. What was restored before it stays restored. */
  stoppedBy?: unknown;
}

/** Restores the stashes of the branch just arrived at, newest first. */
export async function restoreWaiting(
  repo: Repo,
  head: Head,
  options: WaitingOptions,
): Promise<RestoredWork> {
  const restorations: Restoration[] = [];
  if (!isAtCommit(head)) return { restorations };
  try {
    const wanted = await chooseStashes(repo, head, options);
    for (const [position, stash] of wanted.entries()) {
      const restoration = await restoreOrExplain(repo, head, stash, options);
      if (restoration) restorations.push(restoration);
      if (!restoration || restoration.kept) {
        mentionOlder(wanted.length - position - 1);
        return { restorations };
      }
    }
    if (wanted.length > 0) done('Restored stashed changes.');
    return { restorations };
  } catch (error) {
    return { restorations, stoppedBy: error };
  }
}

export async function listWaiting(repo: Repo, branch: string | null): Promise<Stash[]> {
  return waitingAmong(await listStashes(repo), branch);
}

function waitingAmong(stashes: Stash[], branch: string | null): Stash[] {
  return branch === null
    ? []
    : stashes.filter((stash) => stash.branch === branch && !stash.applied);
}

/** The stashes to restore now. It says which others there are. */
async function chooseStashes(repo: Repo, head: Head, options: WaitingOptions): Promise<Stash[]> {
  if (head.branch === null) return [];
  const stashes = await listStashes(repo);
  mentionOnRequest(stashes, head.branch);
  const waiting = waitingAmong(stashes, head.branch);
  if (waiting.length === 0) return [];

  info('Found stashed changes for this branch');
  if (await isRestoreWanted(options)) return waiting;
  info(`They stay stashed. To restore them: ${gitswCommand('stash pop')}`);
  return [];
}

async function isRestoreWanted({ restore, unattended }: WaitingOptions): Promise<boolean> {
  if (restore !== 'ask') return restore === 'always';
  if (unattended || !canAsk()) return false;
  return confirm('Restore them?', { byDefault: true });
}

/** The stashes that are restored only on request. */
function mentionOnRequest(stashes: Stash[], here: string): void {
  for (const { id, branch, madeOn, applied } of stashes) {
    if (branch === here && applied) {
      info(
        `A stash that was already applied is kept for this branch. When it is no longer needed: ${gitswCommand(`stash drop ${id}`)}`,
      );
    } else if (branch === null && madeOn === here) {
      info(
        `An earlier branch of this name left a stash. To restore it here: ${gitswCommand(`stash pop ${id}`)}`,
      );
    }
  }
}

function mentionOlder(count: number): void {
  if (count === 0) return;
  const older = counted(count, 'older stash', 'older stashes');
  info(`Still stashed for this branch: ${older}. See: ${gitswCommand('stash list')}`);
}
