// `git config` takes one key to a process, and the branches of one undo can have a thousand.
import fs from 'node:fs';
import path from 'node:path';
import { Failure, hasCode } from '../system/errors.ts';
import { realPathOf, remove, rename } from '../system/files.ts';
import { shellWord } from '../ui/text.ts';
import { forgetGitConfig } from './config.ts';
import type { Repo } from './repo.ts';

type Setting = [key: string, value: string];

const ESCAPES: Record<string, string> = { '\n': '\\n', '"': '\\"', '\\': '\\\\' };

/** Adds keys of the form `section.subsection.name` to the repository's config, under git's own lock. */
export async function appendConfig(repo: Repo, settings: Setting[]): Promise<void> {
  if (settings.length === 0) return;
  const file = realPathOf(path.join(repo.commonDir, 'config'));
  const lock = `${file}.lock`;
  await createLock(lock);
  try {
    const before = fs.readFileSync(file);
    const separator = before.toString().endsWith('\n') ? '' : '\n';
    fs.writeFileSync(lock, Buffer.concat([before, Buffer.from(separator + format(settings))]));
    fs.chmodSync(lock, fs.statSync(file).mode);
    rename(lock, file);
  } catch (error) {
    remove(lock);
    throw error;
  }
  forgetGitConfig(repo);
}

/** Any other git may hold it for a moment. */
async function createLock(lock: string): Promise<void> {
  for (let triesLeft = 20; triesLeft > 0; triesLeft--) {
    try {
      return fs.writeFileSync(lock, '', { flag: 'wx', mode: 0o600 });
    } catch (error) {
      if (!hasCode(error, 'EEXIST')) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, 30));
  }
  throw new Failure(
    `Git's config is locked. If no other git is running, remove the lock with: rm ${shellWord(lock)}`,
  );
}

function format(settings: Setting[]): string {
  let text = '';
  let lastHeading = '';
  for (const [key, value] of settings) {
    const [, section, subsection = '', name] = /^([^.]+)\.(.*)\.([^.]+)$/s.exec(key) ?? [];
    const heading = `[${section} ${quoted(subsection)}]\n`;
    if (heading !== lastHeading) text += heading;
    lastHeading = heading;
    // Some tools read this file by pattern, so a plain value is written as git writes it.
    text += `\t${name} = ${/^[\w./-]+$/.test(value) ? value : quoted(value)}\n`;
  }
  return text;
}

function quoted(text: string): string {
  return `"${text.replace(/[\n"\\]/g, (character) => ESCAPES[character] ?? character)}"`;
}
