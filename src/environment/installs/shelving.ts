// Puts a copy of the installed tree on a shelf before an install changes the tree, and puts a kept
// tree in the place of a stale one. The caller has the worktree's lock.
import fs from 'node:fs';
import path from 'node:path';
import { amendBaseline, readBaseline } from '../../deps/verdict/baselines.ts';
import { unwatchedFiles } from '../../deps/reading/files-seen.ts';
import { inputsOfShelf } from '../../deps/inputs/since-install.ts';
import { judge } from '../../deps/judge.ts';
import type { Project } from '../../deps/projects.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import { listTrackedAt } from '../../git/work-tree/index-entries.ts';
import { Failure } from '../../system/errors.ts';
import { isFile, remove } from '../../system/files.ts';
import { done, info } from '../../ui/output.ts';
import { byteSize, progressOf } from '../../ui/progress.ts';
import { counted } from '../../ui/text.ts';
import { copyTree, listTree } from './copy-tree.ts';
import { fits, type Label, readLabel } from './labels.ts';
import { hasOrphanedClient, isPlainFolder, whyNotMovable } from './limits.ts';
import { withMirror } from './mirror.ts';
import { readRecipe } from './recipe.ts';
import { replaceTree } from './replace-tree.ts';
import {
  describePartial,
  findShelf,
  markWhole,
  removeShelf,
  type Shelf,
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

/** Whatever goes wrong, no part of a shelf is left. */
export async function shelveCopy(repo: Repo, { folder, branch, most }: Shelving): Promise<void> {
  const label = readLabel(repo, folder);
  if (!label) return;
  const latestRecipe = { ...label, sources: label.sources[0] ?? '' };
  if (findShelf(repo, folder, latestRecipe)) return;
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

/** A tree of which little is known, or that was edited by hand, stays until it is found stale. */
export async function hasBetterShelf(repo: Repo, project: Project): Promise<boolean> {
  const label = readLabel(repo, project.folder);
  if (!label || label.sources.length === 0) return false;
  const recipe = await readRecipe(repo, project, repo.top);
  return !fits(label, recipe) && findShelf(repo, project.folder, recipe) !== undefined;
}

/** Returns whether the project has its packages now. */
export async function unshelve(repo: Repo, project: Project, shelving: Shelving): Promise<boolean> {
  const { folder, branch, most } = shelving;
  const recipe = await readRecipe(repo, project, repo.top);
  const incoming = findShelf(repo, folder, recipe);
  if (!incoming?.label) return false;
  const label = readLabel(repo, folder);
  const parts = [...new Set([...recipe.parts, ...incoming.parts, ...(label?.parts ?? [])])];
  if ((await whyNotMovable(repo, parts)) !== undefined) return false;
  const tree = treeOf(repo, incoming.id);
  if (hasOrphanedClient(repo, tree, parts)) return false;
  if (!(await isAsLabelled(tree, incoming.label))) {
    removeShelf(repo, incoming.id);
    throw new Failure('it was changed on its shelf');
  }

  const outgoing = startShelf(repo, {
    folder,
    branch,
    parts: presentParts(repo.top, parts),
    label: label && (await unlessChanged(repo, label)),
  });
  // The baseline and yarn's state change first, since after a kill only the renaming is finished.
  const { inputs } = readBaseline(repo, project.lockFile);
  await expectTree(repo, project, tree);
  await forgetYarnBuilds(repo, project);
  replaceTree(repo, outgoing, incoming);
  const [verdict] = await judge(repo, [project]);
  if (verdict?.state !== 'fresh' && !verdict?.owesScripts) {
    putBack(repo, outgoing, parts);
    amendBaseline(repo, project.lockFile, { inputs });
    throw new Failure(verdict?.reason ?? 'it does not match');
  }

  const isWorthless = outgoing.parts.length === 0 || !(await bearsOutLabel(repo, outgoing));
  if (isWorthless) removeShelf(repo, outgoing.id);
  trimShelves(repo, folder, most);
  done(`Put back the kept install of ${project.lockFile}`);
  return true;
}

/** Tells the next verdict what the tree was installed from, and that the project's scripts are owed. */
async function expectTree(repo: Repo, project: Project, tree: string): Promise<void> {
  const files = unwatchedFiles(path.join(repo.top, project.folder));
  const kept = unwatchedFiles(path.join(tree, project.folder));
  const inputs = await inputsOfShelf(files, kept, project.manager);
  amendBaseline(repo, project.lockFile, { inputs });
}

/** A tree that was edited since it was labelled is right for no lock file. */
async function unlessChanged(repo: Repo, label: Label): Promise<Label> {
  return (await isAsLabelled(repo.top, label)) ? label : { ...label, sources: [] };
}

/** Takes a rejected tree out again, so that the ordinary install starts from the tree that the user had. */
function putBack(repo: Repo, earlier: Shelf, parts: string[]): void {
  const rejected = startShelf(repo, {
    folder: earlier.folder,
    branch: null,
    parts: presentParts(repo.top, parts),
  });
  replaceTree(repo, rejected, earlier);
  removeShelf(repo, rejected.id);
}

/** yarn notes outside the tree what it has built. With another tree in place, it would skip a build. */
async function forgetYarnBuilds(repo: Repo, { folder, manager }: Project): Promise<void> {
  if (manager.name !== 'yarn') return;
  const settings = unwatchedFiles(path.join(repo.top, folder)).read('.yarnrc.yml') ?? '';
  const named = /^installStatePath: ["']?([^\s"']+\.gz)/m.exec(settings)?.[1];
  const state = path.posix.join(folder, named ?? '.yarn/install-state.gz');
  if (!isPlainFolder(repo.top, path.posix.dirname(state))) return;
  const isTracked = (await listTrackedAt(repo, [state])).length > 0;
  if (!isTracked && isFile(path.join(repo.top, state))) remove(path.join(repo.top, state));
}

/** Whether the tree under `top` still has the packages that it had when it was labelled. */
async function isAsLabelled(top: string, label: Label): Promise<boolean> {
  return (await takeInventory(top, label.parts)).digest === label.digest;
}

/** Whether a shelf's tree matches the lock file that its label only supposes. */
async function bearsOutLabel(repo: Repo, { id, folder, label }: Shelf): Promise<boolean> {
  if (!label?.unjudged) return true;
  const top = treeOf(repo, id);
  const verdicts = await withMirror(repo, { revision: label.unjudged, folder, top }, (project) =>
    // With a git directory of its own, the verdict is not remembered as the work tree's.
    withScratch(repo, (gitDir) => judge({ ...repo, top, gitDir, commonDir: gitDir }, [project])),
  );
  return verdicts?.[0]?.state === 'fresh';
}
