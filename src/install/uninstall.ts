import fs from 'node:fs';
import path from 'node:path';
import { listWorktrees } from '../git/branches.ts';
import { cacheFolder } from '../git/cache.ts';
import { listTracked } from '../git/index-entries.ts';
import { type Repo, openWorktree, sharedData, worktreeData } from '../git/repo.ts';
import { listStashes, saveBranchLinks } from '../stash/store/catalog.ts';
import { hasJournal } from '../state/journal.ts';
import { isInside, listFolder, remove } from '../system/files.ts';
import { done, info, warning } from '../ui/output.ts';
import { counted } from '../ui/text.ts';
import { readAlias, removeAlias } from './alias.ts';
import { GUARD, HOOK_NAMES } from './block.ts';
import { removeExclusions } from './exclude.ts';
import { asideFolderOf, clearAsideFolder, takeFromHook } from './hook-file.ts';
import { findHookFolder, isJoined, repoPathOf } from './hook-folder.ts';
import { removeTeamLines } from './husky.ts';
import { readInstallRecord } from './record.ts';

/** Puts hooks and config back as they were. Stashes, recovery refs and the state file stay. */
export async function uninstall(
  repo: Repo,
  { globalHooks }: { globalHooks?: boolean },
): Promise<void> {
  const current = await findHookFolder(repo);
  const wasInstalled =
    fs.existsSync(sharedData(repo)) ||
    (await readAlias(repo)).isOurs ||
    (current.kind === 'private' && isJoined(current.path, 'post-checkout'));
  if (!wasInstalled && !globalHooks) return info('gitsw is not installed in this repository.');
  const others = (await listWorktrees(repo))
    .filter((top) => path.resolve(top) !== repo.top)
    .flatMap((top) => openWorktree(top) ?? []);
  const worktrees = [repo, ...others];
  const record = readInstallRecord(repo);

  const folders = new Set([
    path.join(repo.commonDir, 'hooks'),
    ...record.folders.map((folder) => path.resolve(repo.commonDir, folder)),
  ]);
  if (current.kind === 'private' || (current.kind === 'shared' && globalHooks))
    folders.add(current.path);
  for (const folder of folders) await leaveFolder(worktrees, folder);
  for (const worktree of worktrees) await removeTeamLines(worktree, await findHookFolder(worktree));
  removeExclusions(repo);
  for (const made of record.made.toReversed()) removeIfEmpty(path.resolve(repo.commonDir, made));

  const stashes = await listStashes(repo);
  await saveBranchLinks(repo);
  await removeAlias(repo);
  for (const worktree of worktrees) if (!hasJournal(worktree)) remove(worktreeData(worktree));
  remove(sharedData(repo));
  remove(cacheFolder(repo));
  if (current.kind === 'shared' && isJoined(current.path, 'post-checkout'))
    info(
      `gitsw's lines stay in ${current.path}, which other repositories use. To remove them: npx gitsw uninstall --global-hooks`,
    );
  if (stashes.length > 0)
    info(`Kept ${counted(stashes.length, 'stash', 'stashes')}. See: git stash list`);
  done('Uninstalled gitsw.');
}

async function leaveFolder(worktrees: Repo[], named: string): Promise<void> {
  if (!fs.existsSync(named)) return;
  const folder = fs.realpathSync.native(named);
  const worktree = worktrees.find(
    ({ top, commonDir }) => isInside(top, folder) && !isInside(commonDir, folder),
  );
  // pre-commit and lefthook rename the hooks that they find.
  for (const file of [...HOOK_NAMES, GUARD].flatMap((hook) =>
    ['', '.legacy', '.old'].map((ending) => path.join(folder, hook + ending)),
  )) {
    const isTracked =
      worktree &&
      fs.existsSync(file) &&
      (await listTracked(worktree, [`:(literal)${repoPathOf(worktree, file)}`])).length > 0;
    if (!isTracked) takeFromHook(file);
  }
  if (!clearAsideFolder(folder))
    warning(
      `An earlier hook stays in ${asideFolderOf(folder)}, because its place has been taken since.`,
    );
}

function removeIfEmpty(target: string): void {
  const stats = fs.lstatSync(target, { throwIfNoEntry: false });
  if (stats?.isDirectory() ? listFolder(target).length === 0 : stats?.size === 0) remove(target);
}
