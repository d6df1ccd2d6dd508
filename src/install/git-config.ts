// gitsw's entries in the repository's git config: the `sw` alias, and the hooks that git 2.54 and
// later take from config. hooks/from-config keeps such a hook from running gitsw a second time.
import fs from 'node:fs';
import path from 'node:path';
import type { Repo } from '../git/repo.ts';
import {
  configEntries,
  forgetGitConfig,
  isRepositoryScope,
  removeConfig,
  setConfig,
} from '../git/settings/config.ts';
import { rename } from '../system/files.ts';
import { warning } from '../ui/output.ts';
import { HOOK_NAMES } from './hooks/block.ts';
import type { InstallRequest } from './install.ts';
import { amendInstallRecord, readInstallRecord } from './record.ts';

/** Every config entry that gitsw writes contains this text. */
const OWN_MARK = 'gitsw_hook=';

const ALIAS_KEY = 'alias.sw';
const ALIAS_SCRIPT = `${findingScript('pre-checkout')}; . "$gitsw_hook"`;
/** For `git sw --help`, git prints the alias instead of running it. So it opens with a no-op that points to the help. */
const ALIAS = `!: This is gitsw. For its help, type "git sw help" or "git sw -h"; ${ALIAS_SCRIPT}`;
const ALIAS_OF_0_1_0 = `!${ALIAS_SCRIPT}`;

/** The repository's own `sw` alias, whoever wrote it. */
export async function readAlias(repo: Repo): Promise<string | undefined> {
  return (await configEntries(repo, ALIAS_KEY)).findLast(isRepositoryScope)?.value;
}

/** Whether this or another version of gitsw wrote the alias. */
export function isOwnAlias(alias: string | undefined): boolean {
  return alias !== undefined && alias.startsWith('!') && alias.endsWith(ALIAS_SCRIPT);
}

/** Returns whether `git sw` runs gitsw afterwards. */
export async function installAlias(repo: Repo, { force, quiet }: InstallRequest): Promise<boolean> {
  const alias = await readAlias(repo);
  if (isOwnAlias(alias)) {
    await upgradeAlias(repo);
    return true;
  }
  if (alias !== undefined && !force) {
    const kept = `This repository has its own 'sw' alias (${alias}), which is kept.`;
    if (!quiet) warning(`${kept} To replace it: npx gitsw install --force`);
    return false;
  }

  const outer = (await configEntries(repo, ALIAS_KEY)).findLast((one) => !isRepositoryScope(one));
  amendInstallRecord(repo, { alias });
  await editOwnConfig(repo, () => setConfig(repo, ALIAS_KEY, ALIAS));
  if (outer) {
    const { scope, value } = outer;
    warning(`In this repository, git sw is now gitsw instead of your ${scope} alias (${value}).`);
  }
  return true;
}

export async function upgradeAlias(repo: Repo): Promise<void> {
  if ((await readAlias(repo)) === ALIAS_OF_0_1_0)
    await editOwnConfig(repo, () => setConfig(repo, ALIAS_KEY, ALIAS));
}

export function configHookName(hook: string): string {
  return `gitsw-${hook}`;
}

export async function addConfigHooks(repo: Repo): Promise<void> {
  await editOwnConfig(repo, async () => {
    for (const hook of HOOK_NAMES) {
      // An event without a command would stop git, so the command is added first and removed last.
      await setConfig(repo, `hook.${configHookName(hook)}.command`, commandFor(hook));
      await setConfig(repo, `hook.${configHookName(hook)}.event`, hook);
    }
  });
}

export async function removeConfigHooks(repo: Repo): Promise<void> {
  if (!readConfigFile(repo).includes(`[hook "${configHookName('')}`)) return;
  await editOwnConfig(repo, async () => {
    for (const hook of HOOK_NAMES) {
      await removeConfig(repo, `hook.${configHookName(hook)}.event`, hook);
      await removeConfig(repo, `hook.${configHookName(hook)}.command`, commandFor(hook));
    }
  });
}

export function hasOwnConfig(repo: Repo): boolean {
  return readConfigFile(repo).includes(OWN_MARK);
}

/**
 * Git tidies a config file when it edits it. So the file gets its earlier bytes back, unless
 * something else has edited it since the install.
 */
export async function removeOwnConfig(repo: Repo): Promise<void> {
  const before = textWithoutGitsw(repo);
  if (before !== undefined) return writeConfigFile(repo, before);

  await removeConfigHooks(repo);
  const alias = await readAlias(repo);
  if (alias === undefined || !isOwnAlias(alias)) return;
  const { alias: replaced } = readInstallRecord(repo);
  if (replaced === undefined || isOwnAlias(replaced)) await removeConfig(repo, ALIAS_KEY, alias);
  else await setConfig(repo, ALIAS_KEY, replaced);
}

/** Shell code that finds one of gitsw's scripts. It names no absolute path, so the repository can move. */
function findingScript(name: string): string {
  return [
    `gitsw_hook=\${GIT_DIR:-.git}/gitsw/hooks/${name}`,
    `[ -f "$gitsw_hook" ] || gitsw_hook=$(git rev-parse --git-common-dir)/gitsw/hooks/${name}`,
  ].join('; ');
}

/** The command does nothing once gitsw's folder is gone. */
function commandFor(hook: string): string {
  const run = '[ ! -f "$gitsw_hook" ] || . "$gitsw_hook"';
  return `gitsw_event=${hook} ${findingScript('from-config')}; ${run}`;
}

/** Runs `edit`, which changes gitsw's own entries, and remembers the file as it was without them. */
async function editOwnConfig(repo: Repo, edit: () => Promise<void>): Promise<void> {
  const before = textWithoutGitsw(repo);
  await edit();
  if (before !== undefined)
    amendInstallRecord(repo, { config: { before, after: readConfigFile(repo) } });
}

/** Undefined if something else has edited the file since gitsw added its entries. */
function textWithoutGitsw(repo: Repo): string | undefined {
  const text = readConfigFile(repo);
  if (!text.includes(OWN_MARK)) return text;
  const { config } = readInstallRecord(repo);
  const isUnchanged = config?.after.trimEnd() === text.trimEnd();
  // gitsw 0.1.0 takes a later version's entries for the user's.
  return isUnchanged && !config.before.includes(OWN_MARK) ? config.before : undefined;
}

function readConfigFile(repo: Repo): string {
  return fs.readFileSync(path.join(repo.commonDir, 'config'), 'latin1');
}

/** Takes config.lock for the write, as git does. */
function writeConfigFile(repo: Repo, text: string): void {
  if (text === readConfigFile(repo)) return;
  const file = fs.realpathSync(path.join(repo.commonDir, 'config'));
  fs.writeFileSync(`${file}.lock`, text, { encoding: 'latin1', flag: 'wx' });
  fs.chmodSync(`${file}.lock`, fs.statSync(file).mode);
  rename(`${file}.lock`, file);
  forgetGitConfig(repo);
}
