import path from 'node:path';
import { loadConfig } from '../config/config.ts';
import { checkDependencies } from '../deps/offer.ts';
import { listConfigHooks } from '../git/hooks.ts';
import { expandShorthand, listBranches } from '../git/refs/branches.ts';
import type { Repo } from '../git/repo.ts';
import { requireSupportedGit, runsConfigHooks } from '../git/version.ts';
import { currentBranch } from '../git/work-tree/status.ts';
import { adoptStashes } from '../stash/store/catalog.ts';
import { migrateOldRefs } from '../stash/store/migrate.ts';
import { readLastMove, writeLastMove } from '../state/last-move.ts';
import { importPastVisits } from '../state/visits.ts';
import { Failure } from '../system/errors.ts';
import { gitswCommand } from '../ui/advice.ts';
import { done, error, info, verbatim, warning } from '../ui/output.ts';
import { addConfigHooks, configHookName, installAlias, removeConfigHooks } from './git-config.ts';
import { blockFor, HOOK_NAMES, teamBlockFor } from './hooks/block.ts';
import { findHookFolder, type HookFolder, isJoined, shownFile } from './hooks/folder.ts';
import { installHookFiles } from './hooks/join.ts';
import { canLoseHookFiles, findClashes } from './hooks/managers.ts';
import { readInstallRecord } from './record.ts';
import { hasNewerRuntime, installRuntime, readRuntime, withInstallLock } from './runtime.ts';

export interface InstallRequest {
  /** Replaces the repository's own `sw` alias. */
  force?: boolean;
  /** Writes no file that the team would commit. */
  local?: boolean;
  /** Writes to a `core.hooksPath` that other repositories share. */
  globalHooks?: boolean;
  /** True keeps the hooks in git's config alone, and false in files alone. Later installs remember the choice. */
  configHooks?: boolean;
  /** For a lifecycle script, which speaks only of problems. */
  quiet?: boolean;
}

const PARTLY_INSTALLED = "git sw works, but plain git does not reach gitsw's hooks";

/** Returns whether git now reaches all of gitsw's hooks. */
export async function installGitsw(repo: Repo, request: InstallRequest): Promise<boolean> {
  const gitVersion = await requireSupportedGit(repo);
  if (request.configHooks && !runsConfigHooks(gitVersion))
    throw new Failure(`--config-hooks needs git 2.54 or later, and this is git ${gitVersion}.`);
  const folder = await findHookFolder(repo);
  const hasAlias = await withInstallLock(repo, async () => {
    installRuntime(repo);
    await installHookFiles(repo, folder, request);
    await installConfigHooks(repo, folder, gitVersion);
    return installAlias(repo, request);
  });

  const version = readRuntime(repo)?.version;
  // What a newer gitsw has stored is not for this one to read and write again.
  if (!hasNewerRuntime(repo)) await takeStock(repo);
  else if (!request.quiet) info(`This repository has the newer gitsw ${version}, which stays.`);

  for (const { text, fix } of findClashes(repo, folder)) warning(`${text} ${fix}`);
  const gaps = HOOK_NAMES.filter((hook) => folder.kind === 'off' || !isJoined(folder.path, hook));
  const isReached = gaps.length === 0 || (await areRunFromConfig(repo, folder, gaps, gitVersion));
  if (request.quiet) {
    if (!isReached) warning(`${PARTLY_INSTALLED}. To see why: ${gitswCommand('install')}`);
    return isReached;
  }
  if (gaps.length > 0) explainGaps(repo, folder, gaps, { isBridged: isReached });
  const command = hasAlias ? 'git sw' : 'npx gitsw';
  if (isReached)
    done(`Installed gitsw ${version}. Switch with ${command} <branch>, or with git as ever.`);
  return isReached;
}

/** Hooks in git's config cost a shell at each event, so a repository whose hook files can be relied on gets none. */
async function installConfigHooks(
  repo: Repo,
  folder: HookFolder,
  gitVersion: string,
): Promise<void> {
  const { configHooks } = readInstallRecord(repo);
  if (configHooks === false) return removeConfigHooks(repo);
  if (!runsConfigHooks(gitVersion) || hasNewerRuntime(repo)) return;
  if (configHooks || canLoseHookFiles(repo, folder)) await addConfigHooks(repo);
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

async function areRunFromConfig(
  repo: Repo,
  folder: HookFolder,
  hooks: string[],
  gitVersion: string,
): Promise<boolean> {
  if (folder.kind === 'off' || !runsConfigHooks(gitVersion)) return false;
  const isOn = async (hook: string): Promise<boolean> =>
    (await listConfigHooks(repo, hook)).includes(configHookName(hook));
  return (await Promise.all(hooks.map(isOn))).every(Boolean);
}

/** Says why the files of `hooks` do not reach gitsw, and what to do. `isBridged`: git's config does reach it. */
function explainGaps(
  repo: Repo,
  folder: HookFolder,
  hooks: string[],
  { isBridged }: { isBridged: boolean },
): void {
  const install = gitswCommand('install');
  if (folder.kind === 'off') {
    const advice = `To turn them on here: git config core.hooksPath .git/hooks && ${install}`;
    return error(`${PARTLY_INSTALLED}, because core.hooksPath turns all hooks off. ${advice}`);
  }
  const say = isBridged ? info : error;
  const what = isBridged
    ? "gitsw's hooks are in git's config, where a git older than 2.54 does not see them"
    : PARTLY_INSTALLED;
  if (readInstallRecord(repo).configHooks)
    return say(`${what}. To use hook files instead: ${install} --no-config-hooks`);

  const isShared = folder.kind === 'shared';
  const reason = isShared
    ? 'Your core.hooksPath serves every repository, so nothing was written there. ' +
      `To allow it: ${install} --global-hooks`
    : "These files are not gitsw's to change.";
  say(`${what}. ${reason}`);
  // `--global-hooks` would add the lines, and few people need them while git's config reaches gitsw.
  if (isShared && isBridged) return;
  const verb = isShared ? 'Or add' : 'Add';
  for (const hook of hooks) {
    const file = shownFile(repo, path.join(folder.path, hook));
    const place = `${file}, which must be an executable shell script, below its opening line`;
    info(`${verb} these lines to ${place}${isBridged ? ', if such a git is used here' : ''}:`);
    verbatim(folder.kind === 'husky 8' ? teamBlockFor(hook) : blockFor(hook));
  }
}
