import fs from 'node:fs';
import { removeAllShelves } from '../environment/installs/shelves.ts';
import { cacheFolder } from '../git/cache.ts';
import { type Repo, sharedData, worktreeData } from '../git/repo.ts';
import { setPausesApart } from '../stash/pause/waiting.ts';
import { listStashes, saveBranchLinks } from '../stash/store/catalog.ts';
import { listFileVersions } from '../stash/store/file-versions.ts';
import { fileOwnerFile } from '../state/file-owner.ts';
import { readJournal } from '../state/journal.ts';
import { hasJournal } from '../state/journal-file.ts';
import { listFolder, remove } from '../system/files.ts';
import { done, info, warning } from '../ui/output.ts';
import { counted, shellWord } from '../ui/text.ts';
import { removeAlias } from '../install/alias.ts';
import { hasOwnConfig, restoreConfigFile } from '../install/config-file.ts';
import { removeConfigHooks } from '../install/config-hooks.ts';
import { type HookFolder, findHookFolder, isJoined } from '../install/hook-folder.ts';
import { leaveHooks, openEveryWorktree } from '../install/leave.ts';

/** Puts hooks and config back as they were. Stashes, the private store and the state file stay. */
export async function uninstall(
  repo: Repo,
  { globalHooks }: { globalHooks?: boolean },
): Promise<void> {
  const current = await findHookFolder(repo);
  if (!globalHooks && !hasTraces(repo, current))
    return info('gitsw is not installed in this repository.');
  await leaveHooks(repo, { globalHooks });

  const { stashes, pauses } = setPausesApart(await listStashes(repo));
  await saveBranchLinks(repo);
  if (!restoreConfigFile(repo)) {
    await removeConfigHooks(repo);
    await removeAlias(repo);
  }
  for (const worktree of await openEveryWorktree(repo)) clearWorktree(worktree);
  remove(sharedData(repo));
  remove(cacheFolder(repo));
  if (current.kind === 'shared' && isJoined(current.path, 'post-checkout')) {
    const advice = 'To remove them: npx gitsw uninstall --global-hooks';
    info(`gitsw's lines stay in ${current.path}, which other repositories use. ${advice}`);
  }
  for (const { operation, branch, madeOn } of pauses) {
    const name = branch ?? madeOn;
    warning(
      `A ${operation} stays paused on '${name}', and only gitsw can resume it: npx gitsw ${shellWord(name)}`,
    );
  }
  if (stashes.length > 0)
    info(`Kept ${counted(stashes.length, 'stash', 'stashes')}. See: git stash list`);
  if ((await listFileVersions(repo)).length > 0)
    info("Kept each branch's per-branch files. See: npx gitsw env");
  done('Uninstalled gitsw.');
}

/** The record of whose per-branch files are on disk stays, or a later gitsw would save them as another branch's. */
function clearWorktree(worktree: Repo): void {
  if (!readJournal(worktree).trees) removeAllShelves(worktree);
  if (hasJournal(worktree)) return;
  const staying = fileOwnerFile(worktree);
  if (!fs.existsSync(staying)) return remove(worktreeData(worktree));
  const files = listFolder(worktreeData(worktree)).map((name) => worktreeData(worktree, name));
  files.filter((file) => file !== staying).forEach(remove);
}

function hasTraces(repo: Repo, folder: HookFolder): boolean {
  if (fs.existsSync(sharedData(repo)) || hasOwnConfig(repo)) return true;
  return folder.kind === 'private' && isJoined(folder.path, 'post-checkout');
}
