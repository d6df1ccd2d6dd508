import { openRepo } from '../../git/repo.ts';
import { hasJournal } from '../../state/journal-file.ts';
import { printRecent } from '../listings/recent.ts';

/**
 * The entrance for a bare `git sw -r`, with a small bundle of its own. Returns false if the full
 * command line must take over, to recover from a kill or to explain a fault.
 */
export async function tryQuickRecent(): Promise<boolean> {
  try {
    const repo = await openRepo({ calledByGit: process.env.GIT_PREFIX !== undefined });
    if (hasJournal(repo)) return false;
    await printRecent(repo, { json: false });
    return true;
  } catch {
    return false;
  }
}
