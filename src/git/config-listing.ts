import path from 'node:path';
import { hasSettled, identityOf, readJson, writeCache } from '../system/files.ts';
import { type Repo, worktreeData } from './repo.ts';
import { gitText } from './run.ts';

export interface ConfigEntry {
  /** With the section and the last part in lower case, as git lists it. */
  key: string;
  value: string;
  scope: string;
}

interface Listing {
  /** All else that decides which files git reads. */
  context: string;
  identities: [file: string, identity: string][];
  entries: ConfigEntry[];
}

/** Only these are kept, since other keys and the remotes' addresses can hold credentials. */
const WANTED =
  /^(gitsw\.|branch\.|filter\.|remote\..*\.(url|fetch)$|(core\.(hookspath|filemode|symlinks)|alias\.sw|submodule\.recurse|checkout\.defaultremote)$)/s;

/** Asks git, unless none of its config files has changed since it was last asked. */
export async function listConfig(repo: Repo): Promise<ConfigEntry[]> {
  const {
    HOME = '',
    XDG_CONFIG_HOME,
    GIT_CONFIG_GLOBAL,
    GIT_CONFIG_SYSTEM,
    GIT_CONFIG_NOSYSTEM,
    GIT_CONFIG,
    GIT_CONFIG_PARAMETERS,
    GIT_CONFIG_COUNT,
  } = repo.env;
  const isOnlyFiles = HOME !== '' && !GIT_CONFIG && !GIT_CONFIG_PARAMETERS && !GIT_CONFIG_COUNT;
  const usualFiles = [
    GIT_CONFIG_SYSTEM ?? '/etc/gitconfig',
    GIT_CONFIG_GLOBAL ?? path.join(HOME, '.gitconfig'),
    path.join(XDG_CONFIG_HOME || path.join(HOME, '.config'), 'git', 'config'),
    path.join(repo.commonDir, 'config'),
    path.join(repo.gitDir, 'config.worktree'),
  ];
  const [cacheFile, context] = [
    worktreeData(repo, 'git-config.json'),
    JSON.stringify([GITSW_BUILD, GIT_CONFIG_NOSYSTEM, usualFiles]),
  ];
  const known = isOnlyFiles ? readJson<Listing>(cacheFile) : undefined;
  if (
    known?.context === context &&
    known.identities.every(([file, identity]) => identityOf(file) === identity)
  )
    return known.entries;

  const text = await gitText(repo, ['config', '--list', '--show-scope', '--show-origin', '-z']);
  const all = [...text.matchAll(/([^\0]*)\0([^\0]*)\0([^\n\0]*)(?:\n([^\0]*))?\0/g)].map(
    ([, scope = '', origin = '', key = '', value = 'true']) => ({ scope, origin, key, value }),
  );
  const entries = all
    .filter(({ key }) => WANTED.test(key))
    .map(({ key, value, scope }) => ({
      key,
      value: /^remote\..*\.url$/s.test(key) ? '' : value,
      scope,
    }));
  const files = [
    ...new Set([
      ...usualFiles,
      ...[...new Set(all.map(({ origin }) => origin))].map((origin) =>
        path.resolve(repo.top, origin.replace(/^file:/, '')),
      ),
    ]),
  ];
  // An include can depend on the branch, or name a file that is not there yet.
  if (isOnlyFiles && !all.some(({ key }) => key.startsWith('include')) && files.every(hasSettled)) {
    writeCache(cacheFile, {
      context,
      identities: files.map((file) => [file, identityOf(file)]),
      entries,
    } satisfies Listing);
  }
  return entries;
}
