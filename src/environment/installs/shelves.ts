// A shelf is a folder in the worktree's git directory, where neither `git clean` nor a test runner
// looks. It holds one project's `node_modules` folders, at the paths that they have in the work tree.
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { type Repo, worktreeData } from '../../git/repo.ts';
import { newRecoveryId } from '../../state/ownership.ts';
import { listFolder, makeFolder, remove, rename } from '../../system/files.ts';
import { FromNewerGitsw, readStored, storedFormat, writeStored } from '../../system/stored-file.ts';
import { fits, LABEL } from './labels.ts';
import type { Recipe } from './recipe.ts';

const SHELF = v.object({
  id: v.string(),
  /** The project's folder. */
  folder: v.string(),
  /** The folders that the shelf holds, the project's own first. */
  parts: v.array(v.string()),
  /** Absent for a tree of which nothing is known. Such a tree is kept only until its room is needed. */
  label: v.optional(LABEL),
  usedAt: v.number(),
  /** The branch that was left when the shelf was filled, for people to know it by. */
  branch: v.nullable(v.string()),
});
const FORMAT = storedFormat({ version: 1, versionField: 'format', schema: SHELF });

export type Shelf = v.InferOutput<typeof SHELF>;

/** The names of a shelf's description: while all of the tree is on the shelf, and until then. */
const WHOLE = 'shelf.json';
const PARTIAL = 'partial.json';

export function treeOf(repo: Repo, id: string): string {
  return shelfFile(repo, id, 'tree');
}

/** The shelves of the project in `folder`, or of every project. Last used first. */
export function listShelves(repo: Repo, folder?: string): Shelf[] {
  return listFolder(shelvesFolder(repo))
    .flatMap((id) => unlessNewer(shelfFile(repo, id, WHOLE)) ?? [])
    .filter((shelf) => folder === undefined || shelf.folder === folder)
    .sort((a, b) => b.usedAt - a.usedAt);
}

export function findShelf(repo: Repo, folder: string, recipe: Recipe): Shelf | undefined {
  return listShelves(repo, folder).find(({ label }) => label && fits(label, recipe));
}

/** A shelf, whether it is whole or not. */
export function readShelf(repo: Repo, id: string): Shelf | undefined {
  const read = (name: string): Shelf | undefined => readStored(shelfFile(repo, id, name), FORMAT);
  return read(WHOLE) ?? read(PARTIAL);
}

/** Makes an empty shelf, which is not listed until it is marked as whole. */
export function startShelf(repo: Repo, contents: Omit<Shelf, 'id' | 'usedAt'>): Shelf {
  const shelf = { ...contents, id: newRecoveryId(), usedAt: Date.now() };
  makeFolder(treeOf(repo, shelf.id));
  for (const part of shelf.parts) {
    makeFolder(path.dirname(path.join(treeOf(repo, shelf.id), part)));
  }
  describePartial(repo, shelf);
  return shelf;
}

export function describePartial(repo: Repo, shelf: Shelf): void {
  writeStored(shelfFile(repo, shelf.id, PARTIAL), FORMAT, shelf);
}

export function markWhole(repo: Repo, id: string): void {
  const partial = shelfFile(repo, id, PARTIAL);
  if (fs.existsSync(partial)) rename(partial, shelfFile(repo, id, WHOLE));
}

export function removeShelf(repo: Repo, id: string): void {
  // A kill half-way must not leave something that looks whole.
  remove(shelfFile(repo, id, WHOLE));
  remove(shelfFile(repo, id));
}

/** Keeps a project's last used shelves, and removes what a kill left half made. The caller has the lock. */
export function trimShelves(repo: Repo, folder: string, most: number): void {
  const own = listShelves(repo, folder);
  const byWorth = [...own.filter(isUsable), ...own.filter((shelf) => !isUsable(shelf))];
  const broken = listFolder(shelvesFolder(repo)).filter(
    (id) => !fs.existsSync(shelfFile(repo, id, WHOLE)),
  );
  for (const id of [...byWorth.slice(most).map((shelf) => shelf.id), ...broken]) {
    removeShelf(repo, id);
  }
}

export function removeAllShelves(repo: Repo): void {
  for (const id of listFolder(shelvesFolder(repo))) removeShelf(repo, id);
}

export function isUsable({ label }: Shelf): boolean {
  return label !== undefined && label.sources.length > 0;
}

/** A newer gitsw's shelf is neither used nor removed, and must not hold up a switch. */
function unlessNewer(file: string): Shelf | undefined {
  try {
    return readStored(file, FORMAT);
  } catch (error) {
    if (error instanceof FromNewerGitsw) return undefined;
    throw error;
  }
}

function shelfFile(repo: Repo, id: string, ...names: string[]): string {
  return path.join(shelvesFolder(repo), id, ...names);
}

function shelvesFolder(repo: Repo): string {
  return worktreeData(repo, 'shelves');
}
