// Doctor's checks of how gitsw is set up in a repository.
import fs from 'node:fs';
import path from 'node:path';
import { type Config, loadConfig } from '../config/config.ts';
import { KEYS } from '../config/schema.ts';
import { listConfigHooks, runHook } from '../git/hooks.ts';
import type { Repo } from '../git/repo.ts';
import { configEntry, removeConfig, setConfig } from '../git/settings/config.ts';
import { requireSupportedGit, runsConfigHooks } from '../git/version.ts';
import { findProgram, isExecutable } from '../system/commands.ts';
import { messageOf } from '../system/errors.ts';
import type { Diagnosis } from '../ui/diagnosis.ts';
import { done } from '../ui/output.ts';
import { configHookName, isOwnAlias, readAlias } from './git-config.ts';
import { HOOK_NAMES, startsWithBlock } from './hooks/block.ts';
import { findHookFolder, type HookFolder, isJoined, readHook, shownFile } from './hooks/folder.ts';
import { hooksWithoutLines } from './hooks/join.ts';
import { findClashes } from './hooks/managers.ts';
import { installGitsw, type InstallRequest } from './install.ts';
import { readInstallRecord } from './record.ts';
import { compareVersions, readRuntime, type Runtime } from './runtime.ts';

export async function checkGit(repo: Repo): Promise<Diagnosis> {
  try {
    return { topic: 'git', text: await requireSupportedGit(repo) };
  } catch (error) {
    return { topic: 'git', text: messageOf(error), fix: 'Upgrade git.' };
  }
}

export function checkRuntime(repo: Repo): Diagnosis[] {
  const runtime = readRuntime(repo);
  return [diagnoseNode(repo, runtime), diagnoseRuntime(repo, runtime)];
}

function diagnoseNode(repo: Repo, runtime: Runtime | undefined): Diagnosis {
  if (!runtime?.isWhole || isExecutable(runtime.node))
    return { topic: 'node', text: `${process.versions.node} at ${process.execPath}` };
  const example = findProgram('node') ? ', as in some editors' : '';
  const text = `${runtime.node} is gone, and hooks need it where PATH has no Node${example}.`;
  return needsInstall(repo, 'node', text);
}

function diagnoseRuntime(repo: Repo, runtime: Runtime | undefined): Diagnosis {
  const topic = 'runtime';
  if (!runtime) return needsInstall(repo, topic, 'gitsw is not installed in this repository.');
  if (!runtime.isWhole) return needsInstall(repo, topic, 'Some of its files are missing.');
  if (compareVersions(runtime.version, GITSW_VERSION) >= 0) return { topic, text: runtime.version };
  return needsInstall(repo, topic, `${runtime.version}, older than this gitsw ${GITSW_VERSION}.`);
}

export async function checkAlias(repo: Repo): Promise<Diagnosis> {
  const alias = await readAlias(repo);
  if (alias === undefined) return needsInstall(repo, 'alias', 'git sw is not set.');
  if (isOwnAlias(alias)) return { topic: 'alias', text: 'git sw runs gitsw' };
  return needsInstall(repo, 'alias', `git sw runs: ${alias}`, { force: true });
}

export async function checkConfig(repo: Repo): Promise<Diagnosis[]> {
  const config = await loadConfig(repo);
  const topic = 'config';
  const { problem, warnings } = config;
  const complaints = problem === undefined ? warnings : [problem, ...warnings];
  const fix = 'Correct it there. For the keys and their values: npx gitsw init -h';
  const settings = KEYS.map(
    (key) => `${key} = ${JSON.stringify(config[key])} (${config.sources[key]})`,
  );
  return [
    ...complaints.map((text) => ({ topic, text, fix })),
    ...settings.map((text) => ({ topic, text })),
    diagnoseTrust(config),
  ];
}

function diagnoseTrust({ powers, trusted }: Config): Diagnosis {
  const topic = 'trust';
  if (!powers) return { topic, text: 'the config asks to run nothing' };
  if (trusted) return { topic, text: "the config's commands are approved" };
  return {
    topic,
    text: "The config's commands are not approved, so they only ask.",
    fix: 'Read and approve them with: npx gitsw trust',
  };
}

export async function checkHooks(repo: Repo): Promise<Diagnosis[]> {
  const folder = await findHookFolder(repo);
  if (folder.kind === 'off') return [diagnoseAllOff(repo)];
  const variables = folder.kind.startsWith('husky') ? ['GITSW', 'HUSKY'] : ['GITSW'];
  const turnedOff = variables
    .filter((name) => process.env[name] === '0')
    .map((name) => ({
      topic: 'hooks',
      text: `${name}=0 turns them off.`,
      fix: `Run: unset ${name}`,
    }));
  if (turnedOff.length > 0) return turnedOff;

  const readsConfig = await requireSupportedGit(repo).then(runsConfigHooks, () => false);
  const hooks = HOOK_NAMES.map(async (hook) => {
    const inConfig = readsConfig ? await listConfigHooks(repo, hook) : [];
    if (isJoined(folder.path, hook)) return checkJoined(repo, folder, hook, inConfig);
    return checkUnjoined(repo, folder, hook, inConfig);
  });
  return [...(await Promise.all(hooks)), ...findClashes(repo, folder)];
}

function diagnoseAllOff(repo: Repo): Diagnosis {
  return {
    topic: 'hooks',
    text: 'core.hooksPath turns all hooks off.',
    fix: 'Run: git config core.hooksPath .git/hooks && npx gitsw install',
    repair: () => turnHooksOn(repo),
  };
}

/** Linked worktrees have no folder .git/hooks, so a local setting is removed rather than pointed there. */
async function turnHooksOn(repo: Repo): Promise<void> {
  const entry = await configEntry(repo, 'core.hookspath');
  if (entry?.scope === 'local') await removeConfig(repo, entry.key, entry.value);
  else await setConfig(repo, 'core.hooksPath', '.git/hooks');
  done('Turned hooks on again in this repository.');
}

async function checkJoined(
  repo: Repo,
  folder: HookFolder,
  hook: string,
  inConfig: string[],
): Promise<Diagnosis> {
  const file = path.join(folder.path, hook);
  const shown = shownFile(repo, file);
  const isBranchFile = folder.kind === 'work tree' || folder.kind === 'husky 8';
  const othersComeFirst =
    !startsWithBlock(readHook(file) ?? '') ||
    inConfig.some((name) => name !== configHookName(hook));
  // A trial run of the hook would also run the branch's code, or another tool's.
  if (isBranchFile || othersComeFirst) return { topic: hook, text: `${shown} has gitsw's lines` };
  const token = `reached-${process.pid}`;
  const isReached = (await runHook(repo, hook, { GITSW_PROBE: token })).includes(token);
  return isReached
    ? { topic: hook, text: `git reaches gitsw through ${shown}` }
    : needsInstall(repo, hook, `git does not get through ${shown} to gitsw.`);
}

function checkUnjoined(
  repo: Repo,
  folder: HookFolder,
  hook: string,
  inConfig: string[],
): Diagnosis {
  if (inConfig.includes(configHookName(hook)) && hooksWithoutLines(folder).includes(hook))
    return { topic: hook, text: 'git reaches gitsw through its config, from version 2.54' };
  const file = path.join(folder.path, hook);
  const shown = shownFile(repo, file);
  const text = fs.existsSync(file) ? `${shown} does not run gitsw.` : `There is no ${shown}.`;
  return needsInstall(repo, hook, text, {
    globalHooks: folder.kind === 'shared',
    configHooks: readInstallRecord(repo).configHooks ? false : undefined,
  });
}

/** A problem that installing again solves. No repair writes to hooks that other repositories share. */
function needsInstall(
  repo: Repo,
  topic: string,
  text: string,
  request: InstallRequest = {},
): Diagnosis {
  const words = [
    'Run: npx gitsw install',
    request.force && '--force',
    request.globalHooks && '--global-hooks',
    request.configHooks === false && '--no-config-hooks',
  ];
  const repair = request.globalHooks ? undefined : () => installGitsw(repo, request);
  return { topic, text, fix: words.filter(Boolean).join(' '), repair };
}
