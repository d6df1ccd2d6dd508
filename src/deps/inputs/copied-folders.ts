// A manager links some local folders and copies others. A copy is as old as the install.
import fs from 'node:fs';
import path from 'node:path';
import { isTarball } from '../javascript/manifest.ts';
import type { Manager } from '../managers.ts';
import { type Files, locate } from '../reading/files-seen.ts';

/** Every switch looks at the time stamp of each file that a verdict rests on. */
const MOST_FILES = 300;
const SPELLINGS: Record<string, RegExp> = {
  npm: /"resolved": "file:([^"]+)"/g,
  pnpm: /\{directory: ["']?([^,"']+)["']?, type: directory/g,
  yarn: /@(?:file:|(?=\.\.?\/))([^":#,\n]+)/g,
  bun: /@file:([^"]+)/g,
};

/** The folders that the lock file has its manager copy, from the project's folder. */
export function copiedFolders(files: Files, manager: Manager, lock: string): string[] {
  const spelling = SPELLINGS[manager.name];
  const named = spelling ? [...lock.matchAll(spelling)] : [];
  const folders = named.map(([, folder = '']) => path.posix.join(folder, '.'));
  return [...new Set(folders)]
    .filter((folder) => !isTarball(folder))
    .filter((folder) => files.stat(folder)?.isDirectory());
}

/** The files in some folders, nearest first and no more than a switch can afford. */
export function filesUnder(files: Files, tops: string[]): string[] {
  const found: string[] = [];
  const folders = [...tops];
  for (const folder of folders) {
    for (const name of files.list(folder).sort()) {
      if (name === 'node_modules' || name.startsWith('.')) continue;
      const inner = path.posix.join(folder, name);
      const stats = fs.lstatSync(locate(files.folder, inner), { throwIfNoEntry: false });
      if (stats?.isDirectory()) folders.push(inner);
      else if (stats?.isFile()) found.push(inner);
      if (found.length + folders.length >= MOST_FILES) return found;
    }
  }
  return found;
}
