import { isObject, parseJson } from '../../../system/files.ts';
import { UnknownFormat } from '../lock.ts';
import type { Manifest, Ranges } from '../manifest.ts';
import type { Platforms } from '../platform.ts';

export interface NpmEntry extends Manifest, Platforms {
  resolved?: string;
  integrity?: string;
  link?: boolean;
  dev?: boolean;
  optional?: boolean;
  devOptional?: boolean;
  extraneous?: boolean;
  hasInstallScript?: boolean;
  engines?: { node?: string };
}

/** By path. The project itself is "". */
export type NpmEntries = Record<string, NpmEntry | undefined>;

interface NestedEntry extends Omit<NpmEntry, 'dependencies'> {
  requires?: Ranges;
  dependencies?: Record<string, NestedEntry>;
}

interface NpmLockFile {
  lockfileVersion?: unknown;
  packages?: NpmEntries;
  dependencies?: Record<string, NestedEntry>;
}

export const MODULES = 'node_modules/';
/** Version 4 only adds fields, for patches and extensions, which the fingerprint covers. */
export const NEWEST_NPM_FORMAT = 4;

export function parseNpmLock(text: string): NpmEntries {
  const lock = parseJson<NpmLockFile>(text);
  if (!lock) throw new Error('it is not valid JSON');
  const format = lock.lockfileVersion;
  if (format !== undefined && !(Number(format) <= NEWEST_NPM_FORMAT))
    throw new UnknownFormat(format);
  if (isObject(lock.packages)) return lock.packages;
  const isNested = lock.packages === undefined && (format === 1 || isObject(lock.dependencies));
  if (!isNested) throw new Error('it lists no packages');
  return Object.fromEntries(flatten(lock.dependencies, ''));
}

export function nameAt(key: string): string {
  return key.slice(key.lastIndexOf(MODULES) + MODULES.length);
}

/** A version 1 lock file nests what later ones list by path. */
function flatten(nested: NestedEntry['dependencies'], parent: string): [string, NpmEntry][] {
  return Object.entries(nested ?? {}).flatMap(([name, entry]) => {
    const key = parent + MODULES + name;
    const own: [string, NpmEntry] = [key, { ...entry, dependencies: entry.requires }];
    return [own, ...flatten(entry.dependencies, `${key}/`)];
  });
}
