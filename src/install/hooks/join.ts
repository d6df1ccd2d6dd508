// Joins the hooks that git runs, by putting gitsw's lines into them, and leaves them again.
import fs from 'node:fs';
import path from 'node:path';
import { openOtherWorktrees } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { statsOf } from '../../stash/files/disk.ts';
import { messageOf } from '../../system/errors.ts';
import {
  isInside,
  listFolder,
  readText,
  realPathOf,
  remove,
  writeAtomically,
} from '../../system/files.ts';
import { debug, info, warning } from '../../ui/output.ts';
import type { InstallRequest } from '../install.ts';
import { amendInstallRecord, makeRecordedFolder, notePath, readInstallRecord } from '../record.ts';
import { hasNewerRuntime, isInstalled } from '../runtime.ts';
import { blockFor, GUARD, hasBlock, HOOK_NAMES } from './block.ts';
import { addToHook, asideFolderOf, clearAsideFolder, takeFromHook, takesBlock } from './file.ts';
import {
  fileToJoin,
  findHookFolder,
  type HookFolder,
  isJoined,
  isTrackedHook,
  readHook,
  repoPathOf,
} from './folder.ts';
import { addTeamLines, removeTeamLines } from './husky.ts';
import { hasLefthookConfig, hooksGetRewritten } from './managers.ts';

const NOT_JOINED_UNASKED: HookFolder['kind'][] = ['shared', 'off', 'husky 8'];
/** pre-commit and lefthook rename the hooks that they find. */
const RENAMINGS = ['', '.legacy', '.old'];
/** Stands above each of gitsw's lines in info/exclude. */
const EXCLUSION_NOTE = '# Written by gitsw:';

export async function installHookFiles(
  repo: Repo,
  folder: HookFolder,
  { local, globalHooks, configHooks }: InstallRequest,
): Promise<void> {
  if (configHooks !== undefined) amendInstallRecord(repo, { configHooks });
  if (configHooks) return leaveHooks(repo, { globalHooks: false });
  const isClosed = folder.kind === 'off' || (folder.kind === 'shared' && !globalHooks);
  if (isClosed || !mayJoinHooks(repo)) return;

  // A newer gitsw's lines stay as they are.
  const hooks = hasNewerRuntime(repo) ? hooksWithoutLines(folder) : HOOK_NAMES;
  if (folder.kind !== 'husky 8') await joinHooks(repo, folder, hooks);
  if (folder.kind === 'private') await awaitHusky(repo);
  const toCommit = await addTeamLines(repo, folder, { local });
  if (toCommit.length === 0) return;
  const advice = 'Commit these for your team. They do nothing for anyone without gitsw';
  info(`${advice}: ${toCommit.join(' ')}`);
}

/** Puts gitsw's lines into the hooks of a folder, except those that are someone else's to edit. */
async function joinHooks(repo: Repo, folder: HookFolder, hooks: string[]): Promise<void> {
  const refused: string[] = [];
  prepareFolder(repo, folder);
  for (const hook of hooks) if (!(await joinHook(repo, folder, hook))) refused.push(hook);
  // A guard over a hook that cannot be joined would start Node at every write of the index.
  if (refused.length > 0) takeFromHook(path.join(folder.path, GUARD));
  else if (hooksGetRewritten(repo, folder)) await joinHook(repo, folder, GUARD);
}

/** Puts back what a hook manager has written over, or follows it to its new folder. With nothing to do, it starts no process. */
export async function rejoinHooks(repo: Repo): Promise<void> {
  try {
    if (!isInstalled(repo)) return;
    const folder = await findHookFolder(repo);
    if (NOT_JOINED_UNASKED.includes(folder.kind)) return;
    const lost = hooksWithoutLines(folder);
    const lacksGuard = hasLefthookConfig(repo) && !fs.existsSync(path.join(folder.path, GUARD));
    const needsJoining = lost.length > 0 || lacksGuard;
    if (needsJoining && !mayJoinHooks(repo)) return;
    if (needsJoining) await joinHooks(repo, folder, lost);
    if (folder.kind === 'private') await awaitHusky(repo);
  } catch (error) {
    debug(`The hooks could not be joined again: ${messageOf(error)}`);
  }
}

/** A hook that has the lines but is not executable was turned off on purpose, and is not listed. */
export function hooksWithoutLines(folder: HookFolder): string[] {
  return HOOK_NAMES.filter((hook) => !hasBlock(readHook(fileToJoin(folder.path, hook))));
}

function mayJoinHooks(repo: Repo): boolean {
  // hooks/from-config has started gitsw, and git is about to run the file as well.
  if (process.env.GITSW_FROM_CONFIG) return false;
  return !readInstallRecord(repo).configHooks;
}

/** In a fresh clone husky has not run yet. When it does, git stops looking where gitsw's hooks are, and finds the guard hook that is written here. */
async function awaitHusky(repo: Repo): Promise<void> {
  const folder: HookFolder = { path: path.join(repo.top, '.husky', '_'), kind: 'husky 9' };
  const usesHusky = statsOf(path.dirname(folder.path))?.isDirectory();
  if (!usesHusky || statsOf(folder.path)) return;
  prepareFolder(repo, folder);
  await joinHook(repo, folder, GUARD);
}

function prepareFolder(repo: Repo, folder: HookFolder): void {
  makeRecordedFolder(repo, folder.path);
  if (folder.kind !== 'shared') notePath(repo, 'folders', folder.path);
}

/** Returns whether the hook has gitsw's lines afterwards. */
async function joinHook(
  repo: Repo,
  { path: folder, kind }: HookFolder,
  hook: string,
): Promise<boolean> {
  const file = fileToJoin(folder, hook);
  if (kind === 'work tree' || kind === 'husky 9') {
    if (!takesBlock(file) || (await isTrackedHook(repo, file))) return isJoined(folder, hook);
    if (!fs.existsSync(file)) exclude(repo, file);
  }
  // A link to a script that has the lines already.
  if (!takesBlock(file) && isJoined(folder, hook)) return true;
  takeFromHook(takesBlock(file) ? `${file}.old` : file);
  addToHook(file, blockFor(hook, { honourHusky: kind === 'husky 9' }));
  return true;
}

/** Keeps a hook that gitsw puts in the work tree out of `git status`, and so out of commits and stashes. */
function exclude(repo: Repo, hookFile: string): void {
  const pattern = repoPathOf(repo, hookFile).replace(/[\\*?[ ]/g, '\\$&');
  const lines = Buffer.from(`${EXCLUSION_NOTE}\n/${pattern}\n`).toString('latin1');
  const file = excludeFile(repo);
  const text = readText(file, 'latin1');
  if (text?.includes(lines)) return;
  makeRecordedFolder(repo, path.dirname(file));
  if (text === undefined) notePath(repo, 'made', file);
  writeAtomically(realPathOf(file), Buffer.from(lines + (text ?? ''), 'latin1'));
}

/** Takes gitsw's lines out of the hook files of every worktree, and removes the files that it made. */
export async function leaveHooks(
  repo: Repo,
  { globalHooks }: { globalHooks?: boolean },
): Promise<void> {
  const worktrees = [repo, ...(await openOtherWorktrees(repo))];
  const record = readInstallRecord(repo);
  const current = await findHookFolder(repo);
  const folders = new Set(
    ['hooks', ...record.folders].map((name) => path.resolve(repo.commonDir, name)),
  );
  const isOursToLeave = current.kind === 'private' || (current.kind === 'shared' && globalHooks);
  if (isOursToLeave) folders.add(current.path);

  for (const folder of folders) await leaveFolder(worktrees, folder);
  for (const worktree of worktrees) await removeTeamLines(worktree, await findHookFolder(worktree));
  removeExclusions(repo);
  for (const made of record.made.toReversed()) removeIfEmpty(path.resolve(repo.commonDir, made));
}

async function leaveFolder(worktrees: Repo[], named: string): Promise<void> {
  if (!fs.existsSync(named)) return;
  const folder = fs.realpathSync.native(named);
  const worktree = worktrees.find(
    ({ top, commonDir }) => isInside(top, folder) && !isInside(commonDir, folder),
  );
  for (const hook of [...HOOK_NAMES, GUARD]) {
    for (const file of RENAMINGS.map((ending) => path.join(folder, hook + ending))) {
      const isTracked = worktree && fs.existsSync(file) && (await isTrackedHook(worktree, file));
      if (!isTracked) takeFromHook(file);
    }
  }
  if (clearAsideFolder(folder)) return;
  const aside = asideFolderOf(folder);
  warning(`An earlier hook stays in ${aside}, because its place has been taken since.`);
}

function removeExclusions(repo: Repo): void {
  const text = readText(excludeFile(repo), 'latin1');
  if (!text?.includes(EXCLUSION_NOTE)) return;
  const rest = text.replace(new RegExp(`^${EXCLUSION_NOTE}\n.*\n`, 'gm'), '');
  writeAtomically(realPathOf(excludeFile(repo)), Buffer.from(rest, 'latin1'));
}

function excludeFile(repo: Repo): string {
  return path.join(repo.commonDir, 'info', 'exclude');
}

function removeIfEmpty(target: string): void {
  const stats = fs.lstatSync(target, { throwIfNoEntry: false });
  if (stats?.isDirectory() ? listFolder(target).length === 0 : stats?.size === 0) remove(target);
}
