// The part of git's config that gitsw reads. Nothing else is listed or cached, since other keys can
// hold credentials. A key is written as git lists it, in lower case.
import path from 'node:path';
import { hasSettled, identityOf } from '../../system/files.ts';
import { amendCached, cached, type IdentityChange } from '../cache.ts';
import type { Repo } from '../repo.ts';
import { gitText } from '../run.ts';

const KEYS = [
  'alias.sw',
  'checkout.defaultremote',
  'checkout.guess',
  'core.filemode',
  'core.hookspath',
  'core.ignorecase',
  'core.precomposeunicode',
  'core.sharedrepository',
  'core.symlinks',
  'lfs.storage',
  'status.showuntrackedfiles',
  'submodule.recurse',
] as const;

const SECTIONS = ['branch', 'filter', 'gitsw', 'includeif', 'merge', 'remote'] as const;

export type ConfigKey = (typeof KEYS)[number];
export type ConfigSection = (typeof SECTIONS)[number];

export interface ConfigEntry {
  /** With the section and the last part in lower case, as git lists it. */
  key: string;
  value: string;
  scope: string;
}

interface ListedEntry extends ConfigEntry {
  file: string;
}

/** Scope, origin, key and value. A key without a value has no newline. */
const LISTED_ENTRY = /([^\0]*)\0([^\0]*)\0([^\n\0]*)(?:\n([^\0]*))?\0/g;
const CACHE_NAME = 'git-config';
const OVERRIDES = ['GIT_CONFIG', 'GIT_CONFIG_PARAMETERS', 'GIT_CONFIG_COUNT'];

/** Asks git, unless none of its config files has changed since it was last asked. */
export async function listConfig(repo: Repo): Promise<ConfigEntry[]> {
  const key = describeConfigSources(repo);
  if (key === undefined) return entriesToKeep(await askGit(repo));

  return cached(repo, { name: CACHE_NAME, key }, async () => {
    const listed = await askGit(repo);
    const files = [...new Set([...usualConfigFiles(repo), ...listed.map(({ file }) => file)])];
    // An include can depend on the branch, or name a file that is not there yet.
    const hasIncludes = listed.some((entry) => entry.key.startsWith('include'));
    return {
      value: entriesToKeep(listed),
      dependsOn: Object.fromEntries(files.map((file) => [file, identityOf(file)])),
      isPassing: hasIncludes || !files.every(hasSettled),
    };
  });
}

/** Keeps the cached listing in step with gitsw's own edit of the repository's config. */
export function amendListing(
  repo: Repo,
  edit: IdentityChange,
  amend: (entries: ConfigEntry[]) => ConfigEntry[],
): void {
  const key = describeConfigSources(repo);
  if (key !== undefined) amendCached(repo, { name: CACHE_NAME, key }, edit, amend);
}

/** Where the environment makes git look for its config. Undefined if it holds settings itself. */
export function describeConfigSources(repo: Repo): string | undefined {
  const isOnlyFiles = Boolean(repo.env.HOME) && !OVERRIDES.some((name) => repo.env[name]);
  if (!isOnlyFiles) return undefined;
  return JSON.stringify([repo.env.GIT_CONFIG_NOSYSTEM, usualConfigFiles(repo)]);
}

function usualConfigFiles({ env, commonDir, gitDir }: Repo): string[] {
  const home = env.HOME ?? '';
  return [
    env.GIT_CONFIG_SYSTEM ?? '/etc/gitconfig',
    env.GIT_CONFIG_GLOBAL ?? path.join(home, '.gitconfig'),
    path.join(env.XDG_CONFIG_HOME || path.join(home, '.config'), 'git', 'config'),
    path.join(commonDir, 'config'),
    path.join(gitDir, 'config.worktree'),
  ];
}

async function askGit(repo: Repo): Promise<ListedEntry[]> {
  const text = await gitText(repo, ['config', '--list', '--show-scope', '--show-origin', '-z']);
  return [...text.matchAll(LISTED_ENTRY)].map((match) => {
    const [, scope = '', origin = '', key = '', value = 'true'] = match;
    const file = path.resolve(repo.top, origin.replace(/^file:/, ''));
    // The path of an include is relative to the file that names it.
    const isRelative = key.startsWith('includeif.') && !value.startsWith('~');
    const resolved = isRelative ? path.resolve(path.dirname(file), value) : value;
    return { scope, file, key, value: resolved };
  });
}

export function entriesToKeep(listed: ConfigEntry[]): ConfigEntry[] {
  return listed
    .filter(({ key }) => isReadByGitsw(key))
    .map(({ key, value, scope }) => ({ key, value: isSecret(key) ? '' : value, scope }));
}

function isReadByGitsw(key: string): boolean {
  if (key.startsWith('remote.')) return key.endsWith('.url') || key.endsWith('.fetch');
  if (key.startsWith('merge.')) return key.endsWith('.driver');
  if (key.startsWith('includeif.')) return key.startsWith('includeif.onbranch:');
  return KEYS.some((known) => known === key) || SECTIONS.some((name) => key.startsWith(`${name}.`));
}

/** A remote's address and a merge driver can hold credentials, and gitsw needs only to know that they are set. */
function isSecret(key: string): boolean {
  return key.startsWith('merge.') || (key.startsWith('remote.') && key.endsWith('.url'));
}
