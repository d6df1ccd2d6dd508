import fs from 'node:fs';
import path from 'node:path';
import { isObject } from '../../system/files.ts';
import { unwatchedFiles } from '../files-seen.ts';
import type { Evidence } from '../reader.ts';
import { isUserTarget } from './links.ts';
import type { Depth, Lock } from './lock.ts';
import { IN_STORE, type Inventory, ModuleTree, isStillTrue } from './module-tree.ts';
import type { SourceCheck } from './sources.ts';
import { type Walked, walkDependencies } from './walk.ts';

/** What each manager writes or changes when it installs. */
export const TRACES = [
  '.package-lock.json',
  '.modules.yaml',
  '.yarn-integrity',
  '.yarn-state.yml',
  '.store',
  '.bun',
  '.deno',
].map((name) => `node_modules/${name}`);

/** Below this size of lock file, opening every package is quick enough to be done each time. */
const REMEMBERED_FROM_BYTES = 300_000;

interface WalkOptions {
  depth: Depth;
  /** Those that a lock file asked for. */
  links: string[];
  sources: SourceCheck;
}

/** Compares the lock file with the packages themselves. */
export function walkInstalled(
  evidence: Evidence,
  lock: Lock,
  { depth, links, sources }: WalkOptions,
): Walked {
  const realFolder = fs.realpathSync.native(evidence.folder);
  const isUserLink = (target: string): boolean =>
    target.startsWith('..') && isUserTarget(path.resolve(realFolder, target), evidence.top, links);
  if (lock.tree) return walkDependencies({ lock, tree: lock.tree, depth, isUserLink });

  const isLarge = evidence.lock().length > REMEMBERED_FROM_BYTES;
  const tree = new ModuleTree(evidence, lock.moved, isLarge ? inventoryOf(evidence) : undefined);
  for (const folder of lock.workspaces.keys()) tree.watch(modulesOf(lock, folder));
  for (const trace of TRACES.filter(unwatchedFiles(evidence.folder).exists)) tree.watch(trace);
  // A record tells where each package came from.
  const onMatch = lock.record ? undefined : sources.check;
  const { changes, wrong } = walkDependencies({ lock, tree, depth, isUserLink, onMatch });
  if (isLarge && (tree.hasLearned || tree.wasMistaken)) {
    evidence.memo.write(tree.wasMistaken ? null : tree.inventory);
  }
  // A manager overwrites what is at the top or in its store, but may leave a copy that hides it.
  const isHiding = (file: string): boolean =>
    file.lastIndexOf('node_modules/') > 0 && !IN_STORE.test(file);
  return { changes, wrong: wrong.filter(isHiding) };
}

function inventoryOf(evidence: Evidence): Inventory | undefined {
  const memo = evidence.memo.read();
  const inventory = isObject(memo) ? (memo as unknown as Inventory) : undefined;
  return inventory && isStillTrue(evidence, inventory) ? inventory : undefined;
}

export function modulesOf(lock: Lock, folder: string): string {
  return lock.moved?.get(folder) ?? path.posix.join(folder, 'node_modules');
}
