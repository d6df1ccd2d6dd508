import fs from 'node:fs';
import path from 'node:path';
import { readBlob } from '../../git/objects/blobs.ts';
import { isOnAnyBranch } from '../../git/objects/trees.ts';
import { toRepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { ignoredNow } from '../../git/work-tree/ignore.ts';
import { statsOf } from '../../stash/files/disk.ts';
import { addIgnoredElsewhere } from '../../stash/work/ignored-elsewhere.ts';
import { remove } from '../../system/files.ts';
import { hasBlock, HOOK_NAMES, teamBlockFor, withBlock, withoutBlock } from './block.ts';
import { writeHook } from './file.ts';
import { type HookFolder, isTrackedHook, readHook, repoPathOf } from './folder.ts';

const OPENINGS = {
  'husky 9': '# Written by gitsw.\n',
  'husky 8': '#!/usr/bin/env sh\n# Written by gitsw.\n. "$(dirname -- "$0")/_/husky.sh"\n',
};

/** Adds gitsw's lines to the hooks that a team commits under .husky/. Returns the files to commit. */
export async function addTeamLines(
  repo: Repo,
  folder: HookFolder,
  { local }: { local?: boolean },
): Promise<string[]> {
  const toCommit: string[] = [];
  for (const file of teamFiles(folder).filter(lacksLines)) {
    const name = repoPathOf(repo, file);
    const isNew = !fs.existsSync(file);
    const hasRule = (await ignoredNow(repo, [toRepoPath(name)])).length > 0;
    // An ignore rule means nothing for a file that is tracked.
    const isIgnored = hasRule && !(await isTrackedHook(repo, file));
    // An ignored file is of no use to the team, but with husky 8 it is the hook itself.
    const isWanted = isIgnored ? folder.kind === 'husky 8' : !local;
    // While it is untracked here, the file would stop git from switching to a branch that has it.
    if (!isWanted || (isNew && (await isOnAnyBranch(repo, name)))) continue;

    const opening = OPENINGS[folder.kind === 'husky 8' ? 'husky 8' : 'husky 9'];
    writeHook(file, withBlock(readHook(file) ?? opening, teamBlockFor(path.basename(file))));
    if (isNew) addIgnoredElsewhere(repo, [toRepoPath(name)]);
    if (!isIgnored) toCommit.push(name);
  }
  return toCommit;
}

/** Removes gitsw's lines where they were never committed. Committed lines are the team's, and stay. */
export async function removeTeamLines(repo: Repo, folder: HookFolder): Promise<void> {
  for (const file of teamFiles(folder)) {
    const text = readHook(file);
    if (!hasBlock(text)) continue;
    const committed = await readBlob(repo, `HEAD:${repoPathOf(repo, file)}`);
    if (hasBlock(committed?.toString('latin1'))) continue;
    if (Object.values(OPENINGS).includes(withoutBlock(text))) remove(file);
    else writeHook(file, withoutBlock(text));
  }
}

/** gitsw's lines cannot be added to a symbolic link or a folder. */
function lacksLines(file: string): boolean {
  const stats = statsOf(file);
  return !stats || (stats.isFile() && !hasBlock(readHook(file)));
}

function teamFiles({ path: folder, kind }: HookFolder): string[] {
  if (kind !== 'husky 9' && kind !== 'husky 8') return [];
  return HOOK_NAMES.map((hook) =>
    path.join(kind === 'husky 9' ? path.dirname(folder) : folder, hook),
  );
}
