import fs from 'node:fs';
import path from 'node:path';
import type { ConfigEntry } from '../git/config-listing.ts';
import {
  forgetGitConfig,
  isRepositoryScope,
  configEntries,
  removeConfig,
  setConfig,
} from '../git/config.ts';
import type { Repo } from '../git/repo.ts';
import { amendInstallRecord, readInstallRecord } from './record.ts';

const KEY = 'alias.sw';
/** It names no absolute path, so the repository can move. */
const ALIAS =
  '!gitsw_hook=${GIT_DIR:-.git}/gitsw/hooks/pre-checkout; [ -f "$gitsw_hook" ] || gitsw_hook=$(git rev-parse --git-common-dir)/gitsw/hooks/pre-checkout; . "$gitsw_hook"';

export interface AliasState {
  isOurs: boolean;
  /** Someone else's `sw`: in this repository, and from further out. */
  local?: string;
  outer?: ConfigEntry;
}

export async function readAlias(repo: Repo): Promise<AliasState> {
  const entries = await configEntries(repo, KEY);
  const local = entries.findLast(isRepositoryScope)?.value;
  return {
    isOurs: local === ALIAS,
    local: local === ALIAS ? undefined : local,
    outer: entries.findLast((entry) => !isRepositoryScope(entry)),
  };
}

export async function setAlias(repo: Repo, { local }: AliasState): Promise<void> {
  const before = readConfigFile(repo);
  amendInstallRecord(repo, { alias: local });
  await setConfig(repo, KEY, ALIAS);
  amendInstallRecord(repo, { config: { before, after: readConfigFile(repo) } });
}

export async function removeAlias(repo: Repo): Promise<void> {
  if (!(await readAlias(repo)).isOurs) return;
  const { alias, config } = readInstallRecord(repo);
  // Git tidies what it edits, so an otherwise unchanged file gets its own bytes back.
  if (config?.after.trimEnd() === readConfigFile(repo).trimEnd())
    writeConfigFile(repo, config.before);
  else if (alias === undefined) await removeConfig(repo, KEY, ALIAS);
  else await setConfig(repo, KEY, alias);
}

function readConfigFile(repo: Repo): string {
  return fs.readFileSync(path.join(repo.commonDir, 'config'), 'latin1');
}

/** Under git's own lock. */
function writeConfigFile(repo: Repo, text: string): void {
  const file = fs.realpathSync(path.join(repo.commonDir, 'config'));
  fs.writeFileSync(`${file}.lock`, text, { encoding: 'latin1', flag: 'wx' });
  fs.chmodSync(`${file}.lock`, fs.statSync(file).mode);
  fs.renameSync(`${file}.lock`, file);
  forgetGitConfig(repo);
}
