import { everyGitDir, type Repo, worktreeData } from '../../git/repo.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { goesBy } from '../../stash/store/find.ts';
import { erasePast } from '../../stash/store/recoverable.ts';
import { Failure, isCancellation, messageOf } from '../../system/errors.ts';
import { remove } from '../../system/files.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info, warning } from '../../ui/output.ts';
import { sayIfSlow } from '../../ui/progress.ts';
import { requireYes } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { counted, shellWord } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import type { PastItem } from '../kept/kind.ts';
import { forEachKind } from '../kept/kinds.ts';
import { forgetActionsThatNeed } from '../undo/changes.ts';

export interface ForgetRequest {
  /** Undefined for all past work. */
  ids?: string[];
  yes?: boolean;
}

/** Erases past work for good. Waiting work is left alone. */
export async function forgetPastWork(repo: Repo, { ids, yes }: ForgetRequest): Promise<void> {
  // A secret that has been edited out of a per-branch file is past work only once the edit is stored.
  await exclusively(repo, () => storeFilesIfPossible(repo));
  const past = await listPastItems(repo);
  const chosen = ids ? await findAll(repo, ids, past) : past;
  if (chosen.length === 0) {
    // Packs may still hold what an erasure that was cut short left.
    await erasePast(repo, []);
    return info('There is no past work to erase.');
  }
  const what = counted(chosen.length, 'piece of past work', 'pieces of past work');
  if (!yes && !canAsk()) {
    const again = gitswCommand(`stash forget ${ids?.map(shellWord).join(' ') ?? '--all'} --yes`);
    throw new Failure(
      `This would erase ${what} for good. Without a terminal, confirm it with: ${again}`,
    );
  }
  if (!yes) await requireYes(`Erase ${what} for good?`);

  await exclusively(repo, async () => {
    // An undo may have brought some of it back while the question was open.
    const stillPast = new Set((await listPastItems(repo)).map(({ ref }) => ref));
    const going = chosen.filter(({ ref }) => stillPast.has(ref));
    const refs = going.map(({ ref }) => ref);
    await sayIfSlow('Erasing...', () => erasePast(repo, refs));
    const names = new Set(going.flatMap(({ id, commit }) => [id, commit]));
    for (const worktree of everyGitDir(repo)) forgetActionsThatNeed(worktree, names);
    remove(worktreeData(repo, 'scratch'));
  });
  done(`Erased ${what}. Waiting work is as it was.`);
  info(
    'Git may still hold copies, as it does of any dropped stash. ' +
      'They go at a later git gc, or now with: git gc --prune=now',
  );
}

async function storeFilesIfPossible(repo: Repo): Promise<void> {
  try {
    await forEachKind((kind) => kind.save?.(repo));
  } catch (error) {
    // Making room on a full disk is one reason to erase.
    if (isCancellation(error)) throw error;
    warning(`The last stored version of the per-branch files stays: ${messageOf(error)}`);
  }
}

function listPastItems(repo: Repo): Promise<PastItem[]> {
  return forEachKind((kind) => kind.listPast?.(repo));
}

async function findAll(repo: Repo, words: string[], past: PastItem[]): Promise<PastItem[]> {
  const waiting = await listStashes(repo);
  const found = words.flatMap((word) => {
    const matches = past.filter(({ id, commit }) => goesBy(word, id, commit));
    if (matches.length > 0) return matches;
    const listed = waiting.find(({ id, oid }) => goesBy(word, id, oid));
    if (listed) {
      throw new Failure(
        `'${word}' is waiting work, so nothing was erased. ` +
          `To make it past work: ${gitswCommand(`stash drop ${listed.id}`)}`,
      );
    }
    throw new Failure(
      `No past work has the id '${word}', so nothing was erased. ` +
        `See the ids with: ${gitswCommand('stash list --all')}`,
    );
  });
  return [...new Set(found)];
}
