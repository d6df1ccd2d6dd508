// What can be told of an installed tree from the disk alone, in the work tree or on a shelf.
import fs from 'node:fs';
import path from 'node:path';
import { listInstalled } from '../../deps/javascript/installed/packages.ts';
import { statsOf } from '../../stash/files/disk.ts';
import { statOf } from '../../system/files.ts';
import { sha256 } from '../../system/hash.ts';

/** What npm, pnpm, yarn 1 and later yarns write at the end of an install. */
const RECORDS = ['.package-lock.json', '.modules.yaml', '.yarn-integrity', '.yarn-state.yml'];

/** The `node_modules` of a folder. Both are paths from the top of the work tree. */
export function modulesIn(folder: string): string {
  return path.posix.join(folder, 'node_modules');
}

/** The `parts` that exist under `top`, whether as a folder, a file or a link. */
export function presentParts(top: string, parts: readonly string[]): string[] {
  return parts.filter((part) => statsOf(path.join(top, part)) !== undefined);
}

/** Changes with every install, but not when the tree is moved. Empty where no manager has left a record. */
export function installStamp(top: string, folder: string): string {
  return recordsOf(top, folder)
    .map(({ ino, size, mtimeMs }) => `${ino}:${size}:${mtimeMs}`)
    .join();
}

export function installedAt(top: string, folder: string): number {
  return Math.max(0, ...recordsOf(top, folder).map(({ mtimeMs }) => mtimeMs));
}

/**
 * Looks at each package's manifest, which costs a sixth of looking at every file. `digest` changes
 * when a package is added, removed or replaced, or its manifest is edited. `editedAt` is when the
 * newest manifest was written.
 */
export async function takeInventory(
  top: string,
  parts: readonly string[],
): Promise<{ digest: string; editedAt: number }> {
  let editedAt = 0;
  const lines = listInstalled(top, parts).map(({ place, isLink }) => {
    if (isLink) return place;
    const manifest = statOf(`${top}/${place}/package.json`);
    editedAt = Math.max(editedAt, manifest?.mtimeMs ?? 0);
    return `${place} ${manifest?.size} ${manifest?.mtimeMs}`;
  });
  return { digest: await sha256(lines.sort().join('\n')), editedAt };
}

function recordsOf(top: string, folder: string): fs.Stats[] {
  return RECORDS.flatMap((name) => statOf(path.join(top, modulesIn(folder), name)) ?? []);
}
