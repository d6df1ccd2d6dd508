import fs from 'node:fs';
import path from 'node:path';
import type { Repo } from '../git/repo.ts';
import { readText, writeAtomically } from '../system/files.ts';
import { repoPathOf } from './hook-folder.ts';
import { makeRecordedFolder, notePath } from './record.ts';

const NOTE = '# Written by gitsw:';

/** Keeps a file that gitsw puts in the work tree out of `git status`, and so out of commits and stashes. */
export function exclude(repo: Repo, file: string): void {
  const pattern = repoPathOf(repo, file).replace(/[\\*?[ ]/g, '\\$&');
  const lines = Buffer.from(`${NOTE}\n/${pattern}\n`).toString('latin1');
  const text = readText(excludeFile(repo), 'latin1');
  if (text?.includes(lines)) return;
  makeRecordedFolder(repo, path.dirname(excludeFile(repo)));
  if (text === undefined) notePath(repo, 'made', excludeFile(repo));
  write(repo, lines + (text ?? ''));
}

export function removeExclusions(repo: Repo): void {
  const text = readText(excludeFile(repo), 'latin1');
  if (text?.includes(NOTE)) write(repo, text.replace(new RegExp(`^${NOTE}\n.*\n`, 'gm'), ''));
}

function write(repo: Repo, text: string): void {
  const file = fs.existsSync(excludeFile(repo))
    ? fs.realpathSync(excludeFile(repo))
    : excludeFile(repo);
  writeAtomically(file, Buffer.from(text, 'latin1'));
}

function excludeFile(repo: Repo): string {
  return path.join(repo.commonDir, 'info', 'exclude');
}
