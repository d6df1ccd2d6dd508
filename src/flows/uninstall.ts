import fs from 'node:fs';
import { cacheFolder } from '../git/cache.ts';
import { openOtherWorktrees } from '../git/refs/branches.ts';
import { type Repo, sharedData, worktreeData } from '../git/repo.ts';
import { hasOwnConfig, removeOwnConfig } from '../install/git-config.ts';
import { findHookFolder, type HookFolder, isJoined } from '../install/hooks/folder.ts';
import { leaveHooks } from '../install/hooks/join.ts';
import { listStashes, saveBranchLinks } from '../stash/store/catalog.ts';
import { hasJournal } from '../state/journal-file.ts';
import { listFolder, remove } from '../system/files.ts';
import { done, info } from '../ui/output.ts';
import { forEachKind } from './kept/kinds.ts';

/** Puts hooks and config back as they were. Stashes, the private store and the state file stay. */
export async function uninstall(
  repo: Repo,
  { globalHooks }: { globalHooks?: boolean },
): Promise<void> {
  const current = await findHookFolder(repo);
  if (!globalHooks && !hasTraces(repo, current))
    return info('gitsw is not installed in this repository.');
  await leaveHooks(repo, { globalHooks });

  const stashes = await listStashes(repo);
  await saveBranchLinks(repo);
  await removeOwnConfig(repo);
  for (const worktree of [repo, ...(await openOtherWorktrees(repo))]) await clearWorktree(worktree);
  remove(sharedData(repo));
  remove(cacheFolder(repo));
  if (current.kind === 'shared' && isJoined(current.path, 'post-checkout')) {
    const advice = 'To remove them: npx gitsw uninstall --global-hooks';
    info(`gitsw's lines stay in ${current.path}, which other repositories use. ${advice}`);
  }
  await forEachKind((kind) => kind.sayWhatStays?.(repo, stashes));
  done('Uninstalled gitsw.');
}

/** The data of a worktree with an unfinished action stays, for a later gitsw to recover from. */
async function clearWorktree(worktree: Repo): Promise<void> {
  const staying = await forEachKind((kind) => kind.uninstall?.(worktree));
  if (hasJournal(worktree)) return;
  const files = listFolder(worktreeData(worktree)).map((name) => worktreeData(worktree, name));
  const going = files.filter((file) => !staying.includes(file));
  if (going.length === files.length) remove(worktreeData(worktree));
  else going.forEach(remove);
}

function hasTraces(repo: Repo, folder: HookFolder): boolean {
  if (fs.existsSync(sharedData(repo)) || hasOwnConfig(repo)) return true;
  return folder.kind === 'private' && isJoined(folder.path, 'post-checkout');
}
