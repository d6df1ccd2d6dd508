import path from 'node:path';
import { areCachesOff, CACHE_FOLDER } from '../system/cache-folder.ts';
import { orNothing } from '../system/errors.ts';
import { identityOf, readJson, writeIfPossible } from '../system/files.ts';
import { share } from '../system/sharing.ts';
import type { Repo } from './repo.ts';

/** A value that was worked out, and how long it holds. */
export interface Computed<T> {
  value: T;
  /** The value holds until one of these files has another identity (see `identityOf`). */
  dependsOn?: Record<string, string>;
  /** The value is right for now, but must not be kept. */
  isPassing?: boolean;
}

export interface CacheSlot {
  /** The cache's file. */
  name: string;
  /** All that the value depends on, apart from files and gitsw's own build. */
  key: string;
  /** How many keys are kept, the latest first. */
  most?: number;
}

/** The identities of a file on either side of an edit. */
export interface IdentityChange {
  before: string;
  after: string;
}

interface Entry<T> extends Pick<Computed<T>, 'value' | 'dependsOn'> {
  key: string;
}

interface CacheFile<T> {
  build: string;
  entries: Entry<T>[];
}

/** While `collectDependencies` runs: every value that has been read from a cache, or written to one. */
let consulted: Computed<unknown>[] | undefined;

/** Runs `work`, whose result then depends on all that the cached values which it used depend on. */
export async function collectDependencies<T>(work: () => Promise<T>): Promise<Computed<T>> {
  const values: Computed<unknown>[] = (consulted = []);
  const value = await work().finally(() => (consulted = undefined));
  return {
    value,
    dependsOn: Object.fromEntries(
      values.flatMap(({ dependsOn = {} }) => Object.entries(dependsOn)),
    ),
    isPassing: values.some(({ isPassing }) => isPassing),
  };
}

/** The value for a key: remembered, or else computed. It must survive a trip through JSON. */
export async function cached<T>(
  repo: Repo,
  slot: CacheSlot,
  compute: () => Promise<Computed<T>>,
): Promise<T> {
  const known = readCached<T>(repo, slot);
  if (known) return known.value;
  const computed = await compute();
  writeCached(repo, slot, computed);
  return computed.value;
}

/** Undefined unless there is a value that still holds. */
export function readCached<T>(repo: Repo, slot: CacheSlot): Computed<T> | undefined {
  const known = findEntry<T>(repo, slot);
  if (!known || !isCurrent(known)) return undefined;
  consulted?.push(known);
  return known;
}

export function writeCached<T>(
  repo: Repo,
  { name, key, most = 1 }: CacheSlot,
  computed: Computed<T>,
): void {
  consulted?.push(computed);
  const { value, dependsOn, isPassing } = computed;
  if (areCachesOff() || isPassing) return;
  const file = cacheFile(repo, name);
  const others = most > 1 ? readEntries<T>(file).filter((entry) => entry.key !== key) : [];
  const entries = [{ key, value, dependsOn }, ...others].slice(0, most);
  writeIfPossible(file, { build: GITSW_BUILD, entries } satisfies CacheFile<T>);
}

/**
 * Spares computing a value anew after gitsw's own edit of a file that the value depends on.
 * A value that did not rest on the file as it was just before the edit is left to lapse.
 */
export function amendCached<T>(
  repo: Repo,
  slot: CacheSlot,
  { before, after }: IdentityChange,
  amend: (value: T) => T,
): void {
  const known = findEntry<T>(repo, slot);
  const files = Object.entries(known?.dependsOn ?? {});
  if (!known || !files.some(([, identity]) => identity === before)) return;
  const renewed = files.map(([file, old]) => [file, old === before ? after : old] as const);
  writeCached(repo, slot, { value: amend(known.value), dependsOn: Object.fromEntries(renewed) });
}

export function cacheFolder(repo: Repo): string {
  return path.join(repo.commonDir, CACHE_FOLDER);
}

export function shareCacheFolders(repo: Repo): void {
  share(cacheFolder(repo));
  share(path.join(cacheFolder(repo), worktreeName(repo)));
}

function cacheFile(repo: Repo, name: string): string {
  return path.join(cacheFolder(repo), worktreeName(repo), `${name}.json`);
}

function worktreeName({ gitDir, commonDir }: Repo): string {
  return gitDir === commonDir ? 'main' : `worktree-${path.basename(gitDir)}`;
}

function findEntry<T>(repo: Repo, { name, key }: CacheSlot): Entry<T> | undefined {
  if (areCachesOff()) return undefined;
  return readEntries<T>(cacheFile(repo, name)).find((entry) => entry.key === key);
}

function readEntries<T>(file: string): Entry<T>[] {
  // In a shared clone, the file may be another user's.
  const stored = orNothing(() => readJson<CacheFile<T>>(file));
  return stored?.build === GITSW_BUILD ? stored.entries : [];
}

function isCurrent({ dependsOn = {} }: Entry<unknown>): boolean {
  return Object.entries(dependsOn).every(([file, identity]) => identityOf(file) === identity);
}
