import path from 'node:path';
import { type Config, loadConfig } from '../config/config.ts';
import { TEAM_FILES } from '../config/team-file.ts';
import { topLockHash } from '../deps/judge.ts';
import { LOCK_FILES } from '../deps/managers.ts';
import { checkDependencies } from '../deps/offer.ts';
import { listLockFiles } from '../deps/projects.ts';
import { collectDependencies, readCached, writeCached } from '../git/cache.ts';
import { type Repo, sharedData } from '../git/repo.ts';
import { configEntry } from '../git/settings/config.ts';
import { stashLogFile } from '../git/stashes/log-file.ts';
import { countIndexPaths } from '../git/work-tree/index-search.ts';
import { GUARD, HOOK_NAMES } from '../install/hooks/block.ts';
import { fileToJoin, findHookFolder } from '../install/hooks/folder.ts';
import { listBusyBranches } from '../state/busy-branches.ts';
import { hasSettled, identityOf } from '../system/files.ts';
import { type AllClear, allClearSlot, looseName } from './all-clear.ts';

const MOST_COMMITS = 30;

/** After a switch between two `commits` that left a clean work tree and had nothing to restore. */
export async function giveAllClear(
  repo: Repo,
  config: Config,
  [left, reached]: [string, string],
): Promise<void> {
  const slot = asksForMore(config) ? undefined : allClearSlot(repo);
  if (!slot) return;
  const files = await listFilesBehind(repo, reached);
  if (!files.every(hasSettled)) return;
  const identities = Object.fromEntries(files.map((file) => [file, identityOf(file)]));

  const earlier = readCached<AllClear>(repo, slot)?.value.commits ?? [];
  const commits = [...new Set([reached, left, ...earlier])].slice(0, MOST_COMMITS);
  // A copy of `repo` reads git's config again, and so shows which files hold it.
  const found = await collectDependencies(() => findAllClear({ ...repo }, reached, commits));
  if (!found.value) return;
  writeCached(repo, slot, { ...found, dependsOn: { ...found.dependsOn, ...identities } });
}

/** The files that the full hook reads for itself. Each cached value brings its own. */
async function listFilesBehind(repo: Repo, commit: string): Promise<string[]> {
  const hooks = await findHookFolder(repo);
  const lockFiles = await listLockFiles(repo, { commit, changed: [] });
  return [
    ...[...TEAM_FILES, ...LOCK_FILES, ...lockFiles].map((file) => path.join(repo.top, file)),
    ...HOOK_NAMES.flatMap((name) => [path.join(hooks.path, name), fileToJoin(hooks.path, name)]),
    path.join(hooks.path, GUARD),
    path.join(repo.top, '.husky', '_'),
    path.join(repo.gitDir, 'info', 'sparse-checkout'),
    sharedData(repo, 'current'),
    stashLogFile(repo),
  ];
}

async function findAllClear(
  repo: Repo,
  commit: string,
  commits: string[],
): Promise<AllClear | undefined> {
  const topFolder = identityOf(repo.top);
  const lockCount = countIndexPaths(repo, LOCK_FILES);
  const config = await loadConfig(repo);
  const isShared = (await configEntry(repo, 'core.sharedrepository')) !== undefined;
  if (lockCount === undefined || isShared || asksForMore(config)) return undefined;

  const verdicts =
    config.install === 'never'
      ? []
      : await checkDependencies(repo, config, { commit, changed: [] });
  if (verdicts.some(({ state }) => state === 'stale' || state === 'unreadable')) return undefined;
  return {
    busyBranches: (await listBusyBranches(repo)).map(looseName),
    lockHash: await topLockHash(repo),
    lockNames: LOCK_FILES,
    lockCount,
    hasConfigFile: identityOf(path.join(repo.top, '.gitswrc')) !== '',
    commits,
    topFolder,
  };
}

/** Whether the config gives every switch something to do, or to say. */
function asksForMore(config: Config): boolean {
  const hasComplaint = config.problem !== undefined || config.warnings.length > 0;
  const keepsMore = config.keepInstalls > 0 || config.perBranch.length > 0;
  return hasComplaint || keepsMore || config.watch.length > 0;
}
