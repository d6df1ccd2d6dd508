import fs from 'node:fs';
import path from 'node:path';
import { type Repo, sharedData } from '../git/repo.ts';
import { makeFolder, readJson, writeAtomically } from '../system/files.ts';

/** What an uninstall has to put back. Paths are relative to the git directory, which may move. */
export interface InstallRecord {
  /** The hook folders that were written to. */
  folders: string[];
  /** The folders and files that gitsw made, other than hooks, outermost first. */
  made: string[];
  /** The repository's own `sw` alias, which --force replaced. */
  alias?: string;
  /** Whether the hooks are in git's config alone, or in files alone. Without it, gitsw decides. */
  configHooks?: boolean;
  /** The config file without gitsw's entries, and with them. */
  config?: { before: string; after: string };
}

export function readInstallRecord(repo: Repo): InstallRecord {
  return { folders: [], made: [], ...readJson<InstallRecord>(sharedData(repo, 'install.json')) };
}

export function amendInstallRecord(repo: Repo, fields: Partial<InstallRecord>): void {
  // A config file can hold credentials, so its copy is no more readable than it is.
  const { mode } = fs.statSync(path.join(repo.commonDir, 'config'));
  writeAtomically(
    sharedData(repo, 'install.json'),
    JSON.stringify({ ...readInstallRecord(repo), ...fields }),
    mode & 0o666,
  );
}

export function notePath(repo: Repo, list: 'folders' | 'made', target: string): void {
  const known = readInstallRecord(repo)[list];
  const relative = path.relative(repo.commonDir, target);
  if (!known.includes(relative)) amendInstallRecord(repo, { [list]: [...known, relative] });
}

export function makeRecordedFolder(repo: Repo, folder: string): void {
  if (fs.existsSync(folder)) return;
  makeRecordedFolder(repo, path.dirname(folder));
  notePath(repo, 'made', folder);
  makeFolder(folder);
}
