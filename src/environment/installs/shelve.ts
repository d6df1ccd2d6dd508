// Puts a copy of the installed tree on a shelf, before an install changes it.
import fs from 'node:fs';
import type { Repo } from '../../git/repo.ts';
import { Failure } from '../../system/errors.ts';
import { info } from '../../ui/output.ts';
import { byteSize, progressOf } from '../../ui/progress.ts';
import { counted } from '../../ui/text.ts';
import { copyTree, listTree } from './copy-tree.ts';
import { type Label, isSameKind, readLabel } from './labels.ts';
import { whyNotMovable } from './limits.ts';
import {
  type Shelf,
  bearsOutLabel,
  describePartial,
  isAsLabelled,
  listShelves,
  markWhole,
  removeShelf,
  startShelf,
  treeOf,
  trimShelves,
} from './shelves.ts';
import { installStamp, modulesIn, presentParts, takeInventory } from './tree.ts';

/** A small file takes a whole block. */
const BLOCK_BYTES = 4096;

export interface Shelving {
  /** The project's folder. */
  folder: string;
  /** The branch that the tree was in use on. */
  branch: string | null;
  /** How many shelves the project may have. */
  most: number;
}

/** The caller has the worktree's lock. Whatever goes wrong, no part of a shelf is left. */
export async function shelveCopy(repo: Repo, { folder, branch, most }: Shelving): Promise<void> {
  const label = readLabel(repo, folder);
  if (!label || isShelved(repo, folder, label)) return;
  if ((await whyNotMovable(repo, label.parts)) !== undefined) return;
  if (label.sources.length === 0 || !(await isAsLabelled(repo.top, label))) {
    return info(`${modulesIn(folder)} has been changed since it was installed, so it is not kept.`);
  }

  const parts = presentParts(repo.top, label.parts);
  const shelf = startShelf(repo, { folder, parts, label, branch });
  try {
    await fill(repo, shelf, label);
    if (await bearsOutLabel(repo, shelf)) markWhole(repo, shelf.id);
    else
      info(`${modulesIn(folder)} did not match the earlier lock file either, so it is not kept.`);
  } catch (error) {
    removeShelf(repo, shelf.id);
    throw error;
  }
  trimShelves(repo, folder, most);
}

export function freeBytes(repo: Repo): number {
  const { bavail, bsize } = fs.statfsSync(repo.gitDir);
  return bavail * bsize;
}

function isShelved(repo: Repo, folder: string, label: Label): boolean {
  const covers = (other: Label): boolean =>
    isSameKind(other, label) && other.sources.some((source) => source === label.sources[0]);
  return listShelves(repo).some(
    (shelf) => shelf.folder === folder && shelf.label && covers(shelf.label),
  );
}

async function fill(repo: Repo, shelf: Shelf, label: Label): Promise<void> {
  const listing = listTree(repo.top, shelf.parts);
  // The install that follows may need as much again.
  const needed = 2 * (listing.bytes + listing.entries.length * BLOCK_BYTES);
  if (freeBytes(repo) < needed) throw new Failure('the disk is too full');

  const amount = `${counted(listing.files, 'file')}, ${byteSize(listing.bytes)}`;
  info(`Keeping a copy of ${modulesIn(shelf.folder)} (${amount})...`);
  const tree = treeOf(repo, shelf.id);
  await copyTree(listing, { from: repo.top, to: tree }, progressOf('Copied'));
  if (installStamp(repo.top, shelf.folder) !== label.stamp) {
    throw new Failure('something else installed meanwhile');
  }

  const { digest } = await takeInventory(tree, label.parts);
  const stamp = installStamp(tree, shelf.folder);
  describePartial(repo, { ...shelf, label: { ...label, stamp, digest, unjudged: undefined } });
}
