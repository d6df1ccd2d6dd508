import path from 'node:path';
import { loadConfig } from '../config/config.ts';
import { checkDependencies } from '../deps/offer.ts';
import { expandShorthand, listBranches } from '../git/branches.ts';
import { type Repo, sharedData } from '../git/repo.ts';
import { currentBranch } from '../git/status.ts';
import { requireSupportedGit } from '../git/version.ts';
import { adoptStashes } from '../stash/store/catalog.ts';
import { migrateOldRefs } from '../stash/store/migrate.ts';
import { readLastMove, writeLastMove } from '../state/last-move.ts';
import { importPastVisits } from '../state/visits.ts';
import { withLock } from '../system/lock.ts';
import { done, error, info, verbatim, warning } from '../ui/output.ts';
import { readAlias, setAlias } from './alias.ts';
import { HOOK_NAMES, blockFor, teamBlockFor } from './block.ts';
import { type HookFolder, findHookFolder, isJoined, shownFile } from './hook-folder.ts';
import { addTeamLines } from './husky.ts';
import { awaitHusky, joinHooks } from './join.ts';
import { findClashes } from './other-owners.ts';
import { installRuntime, readRuntime } from './runtime.ts';

export interface InstallRequest {
  /** Replaces the repository's own `sw` alias. */
  force?: boolean;
  /** Writes no file that the team would commit. */
  local?: boolean;
  /** Writes to a `core.hooksPath` that other repositories share. */
  globalHooks?: boolean;
  /** For a lifecycle script, which speaks only of problems. */
  quiet?: boolean;
}

const PATIENCE_MS = 30_000;

/** Returns whether git now reaches all of gitsw's hooks. */
export async function installGitsw(repo: Repo, request: InstallRequest): Promise<boolean> {
  await requireSupportedGit(repo);
  const say = request.quiet ? (): void => undefined : info;
  const folder = await findHookFolder(repo);
  const hasAlias = await withLock(sharedData(repo, 'lock'), PATIENCE_MS, async () => {
    installRuntime(repo);
    await installHooks(repo, folder, request);
    return installAlias(repo, request);
  });
  await takeStock(repo);

  const version = readRuntime(repo)?.version;
  if (version !== GITSW_VERSION)
    say(`This repository has the newer gitsw ${version}, which stays.`);
  for (const { problem, fix } of findClashes(repo, folder)) warning(`${problem} ${fix}`);
  const missing = HOOK_NAMES.filter(
    (hook) => folder.kind === 'off' || !isJoined(folder.path, hook),
  );
  if (missing.length > 0) explainMissing(repo, folder, missing, request);
  else if (!request.quiet)
    done(
      `Installed gitsw ${version}. Switch with ${hasAlias ? 'git sw' : 'npx gitsw'} <branch>, or with git as ever.`,
    );
  return missing.length === 0;
}

async function installHooks(
  repo: Repo,
  folder: HookFolder,
  { local, globalHooks }: InstallRequest,
): Promise<void> {
  if (folder.kind === 'off' || (folder.kind === 'shared' && !globalHooks)) return;
  if (folder.kind !== 'husky 8') await joinHooks(repo, folder);
  if (folder.kind === 'private') await awaitHusky(repo);
  const changed = local ? [] : await addTeamLines(repo, folder);
  if (changed.length > 0)
    info(
      `Commit these for your team. They do nothing for anyone without gitsw: ${changed.join(' ')}`,
    );
}

async function installAlias(repo: Repo, { force, quiet }: InstallRequest): Promise<boolean> {
  const alias = await readAlias(repo);
  if (alias.isOurs) return true;
  if (alias.local !== undefined && !force) {
    if (!quiet)
      warning(
        `This repository has its own 'sw' alias (${alias.local}), which is kept. To replace it: npx gitsw install --force`,
      );
    return false;
  }
  await setAlias(repo, alias);
  if (alias.outer)
    warning(
      `In this repository, git sw is now gitsw instead of your ${alias.outer.scope} alias (${alias.outer.value}).`,
    );
  return true;
}

/** Learns what happened before the install: visits, earlier stashes, and which lock files are installed. */
async function takeStock(repo: Repo): Promise<void> {
  await migrateOldRefs(repo);
  await importPastVisits(repo);
  await adoptStashes(repo, (await listBranches(repo)).names);
  if (!readLastMove(repo))
    writeLastMove(repo, (await expandShorthand(repo, '@{-1}')) ?? null, await currentBranch(repo));
  await checkDependencies(repo, await loadConfig(repo));
}

function explainMissing(
  repo: Repo,
  { path: folder, kind }: HookFolder,
  hooks: string[],
  { quiet }: InstallRequest,
): void {
  const partly = "git sw works, but plain git does not reach gitsw's hooks";
  if (quiet) return warning(`${partly}. To see why: npx gitsw install`);
  if (kind === 'off')
    return error(
      `${partly}, because core.hooksPath turns all hooks off. To turn them on here: git config core.hooksPath .git/hooks && npx gitsw install`,
    );
  if (kind === 'shared')
    error(
      `${partly}. Your core.hooksPath serves every repository, so nothing was written there. To allow it: npx gitsw install --global-hooks`,
    );
  else error(`${partly}, because these files are not gitsw's to change.`);
  for (const hook of hooks) {
    info(
      `${kind === 'shared' ? 'Or add' : 'Add'} these lines to ${shownFile(repo, path.join(folder, hook))}, which must be an executable shell script, below its opening line:`,
    );
    verbatim(kind === 'husky 8' ? teamBlockFor(hook) : blockFor(hook));
  }
}
