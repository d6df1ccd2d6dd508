import * as v from 'valibot';
import { type Repo, worktreeData } from '../git/repo.ts';
import { configFlag, configSection } from '../git/settings/config.ts';
import { Failure } from '../system/errors.ts';
import { readStored, storedFormat, writeStoredIfPossible } from '../system/stored-file.ts';
import { warning } from '../ui/output.ts';
import type { Checked } from './check.ts';
import { defaults, type Key, KEYS, schema, type Settings } from './schema.ts';
import { readTeamConfig } from './team-file.ts';
import { isTrusted, type Powers, powersOf } from './trust.ts';

/** The warnings about the config that the hooks have given already. */
const WARNED_FORMAT = storedFormat({
  version: 1,
  schema: v.object({ messages: v.array(v.string()) }),
});

export interface Config extends Settings {
  sources: Record<Key, string>;
  /** What the config file asks to run, if anything, and whether that has been approved. */
  powers?: Powers;
  trusted: boolean;
  warnings: string[];
  problem?: string;
}

/** What applies in place of config that cannot be read: nothing that it might have forbidden. */
const CAUTIOUS: Partial<Settings> = { stash: 'never', restore: 'never', install: 'never' };
const UNTIL_FIXED = 'Until that is fixed, gitsw does not stash, restore or install here.';
const MOST_REMEMBERED = 20;
const shownInThisRun = new Set<string>();

/** Reads the config without a word. Bad config is a `problem`, not an exception. */
export async function loadConfig(repo: Repo, folder: string = repo.top): Promise<Config> {
  const [personal, team] = await Promise.all([
    readPersonalConfig(repo),
    readTeamConfig(repo, folder),
  ]);
  const problem = team.problem ?? personal.problem;
  const layers: [string, Partial<Settings>][] = [
    ['default', defaults()],
    problem === undefined
      ? [team.file ?? '', team.values]
      : ['the config cannot be read', CAUTIOUS],
    ['git config', personal.values],
  ];
  const settings = Object.assign({}, ...layers.map(([, values]) => values)) as Settings;
  const sources = Object.fromEntries(
    KEYS.map((key) => [key, layers.findLast(([, values]) => key in values)?.[0]]),
  ) as Config['sources'];
  // Whoever hides untracked files from git, as in a repository of dotfiles, does not mean them as work.
  const showsUntracked = await configFlag(repo, 'status.showuntrackedfiles', { byDefault: true });
  if (!showsUntracked && sources.untracked === 'default') {
    settings.untracked = false;
    sources.untracked = 'git config status.showUntrackedFiles';
  }
  const powers = powersOf(team.values);
  const trusted = powers === undefined || isTrusted(repo, powers);
  if (settings.install === 'always' && personal.values.install === undefined && !trusted) {
    settings.install = 'ask';
    sources.install += ', whose "always" is not trusted';
  }
  const warnings = [...team.warnings, ...personal.warnings];
  return { ...settings, sources, powers, trusted, warnings, problem };
}

/** For commands, which stop at bad config before they change anything. */
export async function requireConfig(repo: Repo): Promise<Config> {
  return requireSound(await loadConfig(repo));
}

export function requireSound(config: Config): Config {
  if (config.problem !== undefined) throw new Failure(config.problem);
  for (const message of config.warnings.filter((text) => !shownInThisRun.has(text))) {
    shownInThisRun.add(message);
    warning(message);
  }
  return config;
}

/** For after a checkout, which goes ahead whatever the config. Each complaint is made once. */
export async function configOnArrival(repo: Repo): Promise<Config> {
  const config = await loadConfig(repo);
  const complaints = [...config.warnings];
  if (config.problem !== undefined) complaints.push(`${config.problem} ${UNTIL_FIXED}`);
  if (complaints.length === 0) return config;

  const file = worktreeData(repo, 'warned.json');
  const made = readStored(file, WARNED_FORMAT)?.messages ?? [];
  const fresh = complaints.filter((text) => !made.includes(text) && !shownInThisRun.has(text));
  for (const message of fresh) warning(message);
  const messages = [...fresh, ...made].slice(0, MOST_REMEMBERED);
  if (fresh.length > 0) writeStoredIfPossible(file, WARNED_FORMAT, { messages });
  return config;
}

/** The user's own `git config gitsw.<key>` values. A list is given by repeating its key. */
async function readPersonalConfig(repo: Repo): Promise<Checked> {
  const data = new Map<string, string | string[]>();
  const warnings: string[] = [];
  for (const { key, value } of await configSection(repo, 'gitsw')) {
    const written = key.slice('gitsw.'.length);
    // gitsw.client says who calls git, and `readCallerSettings` reads it.
    if (written === 'client') continue;
    const known = KEYS.find((name) => name.toLowerCase() === written);
    if (known === 'watch')
      warnings.push('git config gitsw.watch is ignored: watch rules belong in .gitswrc.');
    else if (known && 'items' in schema.properties[known])
      data.set(known, value === '' ? [] : [data.get(known) ?? [], value].flat());
    else data.set(known ?? written, value);
  }
  if (data.size === 0) return { values: {}, warnings };
  const { check } = await import('./check.ts');
  const checked = await check(Object.fromEntries(data), ([key]) => `git config gitsw.${key}`);
  return { ...checked, warnings: [...warnings, ...checked.warnings] };
}
