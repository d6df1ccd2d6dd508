// Chooses how much of an install to look at: the manager's record, the packages themselves, or both.
import fs from 'node:fs';
import path from 'node:path';
import { isInside, realPathOf } from '../../../system/files.ts';
import { newestOf } from '../../reading/files-seen.ts';
import type { PackageChange } from '../../verdict/comparison.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import { allModulesOf, type Lock, modulesOf } from '../lock.ts';
import { declaredBy, isTarball, pathIn, versionIn } from '../manifest.ts';
import { ModuleTree } from './module-tree.ts';
import { walkWithOwnRecord } from './own-record.ts';
import { type Walk, walkDependencies, type Walked } from './walk.ts';

/** What each manager writes or changes when it installs. */
const TRACES = [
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
/** Renaming a record into place touches its folder a moment after the record was written. */
const SAME_MOMENT_MS = 20;

/**
 * `links` are the folders outside the repository that a lock file asked to be linked. With
 * `recordMisleads`, the manager would take its record's word, and do nothing.
 */
export function findDifferences(
  evidence: Evidence,
  lock: Lock,
  links: string[],
): Walked & { recordMisleads?: boolean } {
  const { record } = lock;
  const trust = trustInRecord(evidence, lock);
  const depth = record && trust === 'whole' ? record.leavesOpen : 'everything';
  const recorded = record && trust !== 'none' ? record.changes : [];
  const changes = recorded.filter(
    (change) => trust === 'whole' || !hasBeenMade(evidence, lock, change),
  );
  if (changes.length > 0 || depth === 'nothing') {
    return { changes, wrong: [], matches: [], recordMisleads: record?.misleads };
  }

  const realFolder = fs.realpathSync.native(evidence.folder);
  const isUserLink = (target: string): boolean =>
    target.startsWith('..') && isUserTarget(path.resolve(realFolder, target), evidence.top, links);
  return { ...walkInstalled(evidence, { lock, depth, isUserLink }), recordMisleads: true };
}

/** A record is worthless once another manager has installed, and needs checking once node_modules has changed. */
function trustInRecord(evidence: Evidence, lock: Lock): 'whole' | 'part' | 'none' {
  const records = lock.record?.files;
  if (!records) return 'none';
  if (lock.tree) return 'whole';
  const { unwatched } = evidence;
  const writtenAt = newestOf(evidence, records);
  const rivals = TRACES.filter((file) => !records.includes(file) && unwatched.exists(file));
  if (newestOf(evidence, rivals) > writtenAt) return 'none';

  const top = modulesOf(lock, '.');
  const scopes = unwatched
    .list(top)
    .filter((name) => name.startsWith('@'))
    .map((scope) => `${top}/${scope}`);
  const touchedAt = Math.max(newestOf(evidence, allModulesOf(lock)), newestOf(unwatched, scopes));
  return touchedAt > writtenAt + SAME_MOMENT_MS ? 'part' : 'whole';
}

function hasBeenMade(evidence: Evidence, lock: Lock, { name, from, to }: PackageChange): boolean {
  // Other contents under the same version show in the record alone.
  return from !== to && versionIn(evidence.unwatched, `${modulesOf(lock, '.')}/${name}`) === to;
}

/** Compares the lock file with the packages themselves. */
function walkInstalled(evidence: Evidence, walk: Walk): Walked {
  const { lock, depth } = walk;
  if (lock.tree) return walkDependencies(lock.tree, walk);
  const tree = new ModuleTree(evidence, lock);
  const traces = TRACES.filter(evidence.unwatched.exists);
  for (const file of [...allModulesOf(lock), ...traces]) tree.watch(file);
  if (lock.listing && evidence.lock().length > REMEMBERED_FROM_BYTES) {
    return walkWithOwnRecord(evidence, tree, walk, lock.listing);
  }
  if (depth === 'everything') tree.listTop();
  return walkDependencies(tree, walk);
}

/** The folders outside the repository that this branch, or one seen before, has linked in. */
export function lockedLinks({ folder, top, baseline }: Evidence, lock: Lock): string[] {
  const targets = [...lock.workspaces].flatMap(([workspace, manifest]) => {
    const ranges = [
      ...declaredBy(manifest).map(({ range }) => range),
      ...Object.values(manifest.resolutions ?? {}),
      ...(lock.needsOf(workspace) ?? []).map(({ range }) => range),
    ];
    return ['.', ...ranges.flatMap((range) => pathIn(String(range)) ?? [])].map((target) =>
      path.resolve(folder, workspace, target),
    );
  });
  const folders = targets.filter((target) => !isInside(top, target) && !isTarball(target));
  return [...new Set([...(baseline.links ?? []), ...folders.map(realPathOf)])];
}

/** Managers link to workspaces, to their stores and to what a lock file names. All else is the user's. */
export function isUserTarget(real: string, top: string, locked: string[]): boolean {
  const isInStore = real.split(path.sep).includes('node_modules');
  return !isInStore && !isInside(top, real) && !locked.includes(real);
}
