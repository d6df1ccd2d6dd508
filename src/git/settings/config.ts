import { statOf } from '../../system/files.ts';
import { shareAsConfigured, sharedMode } from '../../system/sharing.ts';
import { shareCacheFolders } from '../cache.ts';
import type { Repo } from '../repo.ts';
import { git } from '../run.ts';
import { addingSettings, type ConfigSetting } from './append.ts';
import { type ConfigEdit, rewriteConfig } from './edit.ts';
import {
  amendListing,
  type ConfigEntry,
  type ConfigKey,
  type ConfigSection,
  entriesToKeep,
  listConfig,
} from './listing.ts';

const NO_SUCH_KEY = 5;
const ABOVE_LOCAL = ['worktree', 'command'];

const cache = new WeakMap<Repo, Promise<ConfigEntry[]>>();

/** The part of git's config that gitsw goes by, weakest first, read once. */
function readGitConfig(repo: Repo): Promise<ConfigEntry[]> {
  const entries = cache.get(repo) ?? listAndShare(repo);
  cache.set(repo, entries);
  return entries;
}

async function listAndShare(repo: Repo): Promise<ConfigEntry[]> {
  const entries = await listConfig(repo);
  const setting = entries.findLast(({ key }) => key === 'core.sharedrepository')?.value;
  shareAsConfigured(repo.commonDir, setting);
  // The listing's cache was written before gitsw knew whom the clone is shared with.
  if (setting !== undefined) shareCacheFolders(repo);
  return entries;
}

/** The modes for what only the clone's users may read: its owner, and whoever it is shared with. */
export async function privateModes(repo: Repo): Promise<{ file: number; folder: number }> {
  await readGitConfig(repo);
  return { file: sharedMode(0o600, 'file'), folder: sharedMode(0o700, 'folder') };
}

/** To be awaited before gitsw's first write. Where nobody else can write, it costs one stat. */
export async function learnSharing(repo: Repo): Promise<void> {
  const othersCanWrite = ((statOf(repo.commonDir)?.mode ?? 0) & 0o022) !== 0;
  if (othersCanWrite && process.platform !== 'win32') await readGitConfig(repo);
}

export function forgetGitConfig(repo: Repo): void {
  cache.delete(repo);
}

/** Every entry of a section, such as all of `branch.*`, weakest first. */
export async function configSection(repo: Repo, section: ConfigSection): Promise<ConfigEntry[]> {
  return (await readGitConfig(repo)).filter(({ key }) => key.startsWith(`${section}.`));
}

/** Weakest first. */
export async function configEntries(repo: Repo, key: ConfigKey): Promise<ConfigEntry[]> {
  return (await readGitConfig(repo)).filter((entry) => entry.key === key);
}

export async function configEntry(repo: Repo, key: ConfigKey): Promise<ConfigEntry | undefined> {
  return (await configEntries(repo, key)).at(-1);
}

export async function configFlag(
  repo: Repo,
  key: ConfigKey,
  { byDefault }: { byDefault: boolean },
): Promise<boolean> {
  const entry = await configEntry(repo, key);
  return entry ? !/^(false|no|off|0|)$/i.test(entry.value) : byDefault;
}

export function isRepositoryScope({ scope }: ConfigEntry): boolean {
  return scope === 'local' || scope === 'worktree';
}

export async function setConfig(repo: Repo, key: string, value: string): Promise<void> {
  await rewriteConfig(repo, gitConfig(repo, ['--replace-all', key, value]));
  forgetGitConfig(repo);
}

/** Adds many keys at once. Each has the form `section.subsection.name`. */
export async function appendConfig(repo: Repo, settings: ConfigSetting[]): Promise<void> {
  if (settings.length === 0) return;
  await rewriteConfig(repo, addingSettings(settings));
  forgetGitConfig(repo);
}

/** The key has the form `section.subsection.name`. */
export function addConfig(repo: Repo, key: string, value: string): Promise<void> {
  const added = entriesToKeep([{ key: asListed(key), value, scope: 'local' }]);
  return amendConfig(repo, addingSettings([[key, value]]), (entries) => [
    ...entries.filter(({ scope }) => !ABOVE_LOCAL.includes(scope)),
    ...added,
    ...entries.filter(({ scope }) => ABOVE_LOCAL.includes(scope)),
  ]);
}

export function removeConfig(repo: Repo, key: string, value: string): Promise<void> {
  const isRemoved = (entry: ConfigEntry): boolean =>
    entry.scope === 'local' && entry.key === asListed(key) && entry.value === value;
  const edit = gitConfig(repo, ['--unset-all', '--fixed-value', key, value]);
  return amendConfig(repo, edit, (entries) => entries.filter((entry) => !isRemoved(entry)));
}

/** Edits the config, and does to the listing what the edit does, so that git need not be asked again. */
async function amendConfig(
  repo: Repo,
  edit: ConfigEdit,
  amend: (entries: ConfigEntry[]) => ConfigEntry[],
): Promise<void> {
  const identities = await rewriteConfig(repo, edit);
  if (identities) amendListing(repo, identities, amend);
  const known = cache.get(repo);
  if (known) cache.set(repo, known.then(amend));
}

function gitConfig(repo: Repo, args: string[]): ConfigEdit {
  return async (draft) => {
    await git(repo, ['config', '--file', draft, ...args], { expect: [NO_SUCH_KEY] });
  };
}

function asListed(key: string): string {
  return key.replace(/^[^.]+|[^.]+$/g, (part) => part.toLowerCase());
}
