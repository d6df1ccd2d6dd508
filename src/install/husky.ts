import fs from 'node:fs';
import path from 'node:path';
import { readBlob } from '../git/blobs.ts';
import { toRepoPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { isOnAnyBranch } from '../git/trees.ts';
import { addIgnoredElsewhere } from '../stash/ignored-elsewhere.ts';
import { remove } from '../system/files.ts';
import { HOOK_NAMES, hasBlock, teamBlockFor, withBlock, withoutBlock } from './block.ts';
import { writeHook } from './hook-file.ts';
import { type HookFolder, readHook, repoPathOf } from './hook-folder.ts';

const OPENINGS = {
  'husky 9': '# Written by gitsw.\n',
  'husky 8': '#!/usr/bin/env sh\n# Written by gitsw.\n. "$(dirname -- "$0")/_/husky.sh"\n',
};

/** Adds gitsw's lines to the hooks that a team commits under .husky/. Returns the files that it changed. */
export async function addTeamLines(repo: Repo, folder: HookFolder): Promise<string[]> {
  const changed: string[] = [];
  for (const file of teamFiles(folder)) {
    const text = readHook(file);
    const name = repoPathOf(repo, file);
    if (hasBlock(text) || fs.lstatSync(file, { throwIfNoEntry: false })?.isFile() === false)
      continue;
    // While it is untracked here, the file would stop git from switching to a branch that has it.
    if (text === undefined && (await isOnAnyBranch(repo, name))) continue;
    writeHook(
      file,
      withBlock(
        text ?? (folder.kind === 'husky 8' ? OPENINGS['husky 8'] : OPENINGS['husky 9']),
        teamBlockFor(path.basename(file)),
      ),
    );
    if (text === undefined) addIgnoredElsewhere(repo, [toRepoPath(name)]);
    changed.push(name);
  }
  return changed;
}

/** Takes out the lines that were never committed. The others are the team's. */
export async function removeTeamLines(repo: Repo, folder: HookFolder): Promise<void> {
  for (const file of teamFiles(folder)) {
    const text = readHook(file);
    if (
      !hasBlock(text) ||
      hasBlock((await readBlob(repo, `HEAD:${repoPathOf(repo, file)}`))?.toString('latin1'))
    )
      continue;
    if (Object.values(OPENINGS).includes(withoutBlock(text))) remove(file);
    else writeHook(file, withoutBlock(text));
  }
}

function teamFiles({ path: folder, kind }: HookFolder): string[] {
  if (kind !== 'husky 9' && kind !== 'husky 8') return [];
  return HOOK_NAMES.map((hook) =>
    path.join(kind === 'husky 9' ? path.dirname(folder) : folder, hook),
  );
}
