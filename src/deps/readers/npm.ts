import path from 'node:path';
import { parseJson, readText } from '../../system/files.ts';
import { type Change, type Evidence, pairUp } from '../changes.ts';
import { type Manifest, parseManifest, requiredBy, sameVersion } from './manifest.ts';
import { rootEntry, withoutSharedEntries } from './npm-entries.ts';

interface Entry extends Manifest {
  resolved?: string;
  integrity?: string;
  link?: boolean;
  optional?: boolean;
  devOptional?: boolean;
  extraneous?: boolean;
  os?: unknown;
  cpu?: unknown;
}

interface Lock {
  packages?: Record<string, Entry>;
  dependencies?: Record<string, Entry>;
}

const FOLDER = 'node_modules/';
const MOST_OPENED = 400;

export function compareNpm({
  lock: bytes,
  folder,
  readBytes,
  exists,
}: Evidence): Change[] | undefined {
  const [root, record] = [
    parseManifest(rootEntry(bytes)),
    readBytes(`${FOLDER}.package-lock.json`),
  ];
  const named = requiredBy(root);
  let kept = 0;
  // The entries that are to be opened below stay.
  const isKept = (name: string): boolean => Object.hasOwn(named, name) || kept++ < MOST_OPENED;
  const [lockText, recordText] =
    root && record
      ? withoutSharedEntries(bytes, record, isKept)
      : [bytes.toString(), record?.toString() ?? ''];
  const lock = parseJson<Lock>(lockText);
  if (!lock) throw new Error('it is not valid JSON');
  const wanted = lock.packages ?? flatten(lock.dependencies, '', {});
  const recorded = parseJson<Lock>(recordText)?.packages;
  const hasModules = exists(FOLDER);
  const open = (key: string): Entry | undefined =>
    hasModules ? parseManifest(readText(path.join(folder, key, 'package.json'))) : undefined;
  const direct = requiredBy(wanted['']);
  const changes: Change[] = [];
  let opened = 0;

  for (const key in wanted) {
    const entry = wanted[key];
    if (!entry || !key.includes(FOLDER) || entry.extraneous) continue;
    const name = nameOf(key);
    let installed = recorded ? recorded[key] : open(key);
    // `npm install --package-lock-only` rewrites npm's record without installing, so packages are opened as well.
    if (
      recorded &&
      installed &&
      isSame(entry, installed) &&
      (Object.hasOwn(direct, name) || opened++ < MOST_OPENED) &&
      !entry.link
    )
      installed = open(key);
    const mayBeAbsent = entry.optional || (entry.devOptional && (entry.os ?? entry.cpu));
    if (installed ? !isSame(entry, installed) : !mayBeAbsent)
      changes.push({ name, from: installed && (installed.version ?? ''), to: entry.version ?? '' });
  }
  for (const key in recorded) {
    if (key.includes(FOLDER) && !wanted[key])
      changes.push({ name: nameOf(key), from: recorded[key]?.version ?? '' });
  }
  return pairUp(changes);
}

function isSame(wanted: Entry, installed: Entry): boolean {
  const differs = (field: 'integrity' | 'resolved'): boolean =>
    Boolean(wanted[field] && installed[field]) && wanted[field] !== installed[field];
  if (wanted.link || installed.link) return !differs('resolved');
  // A version 1 lock file puts the source of a git or file dependency in place of its version.
  if (
    /^\d/.test(wanted.version ?? '') &&
    installed.version !== undefined &&
    !sameVersion(wanted.version, installed.version)
  )
    return false;
  if (wanted.resolved?.startsWith('git'))
    return (
      !installed.resolved || wanted.resolved.split('#')[1] === installed.resolved.split('#')[1]
    );
  return (
    !differs('integrity') || wanted.integrity?.slice(0, 6) !== installed.integrity?.slice(0, 6)
  );
}

function nameOf(key: string): string {
  return key.slice(key.lastIndexOf(FOLDER) + FOLDER.length);
}

/** A version 1 lock file nests what later ones list by path. */
function flatten(
  dependencies: Lock['dependencies'],
  parent: string,
  packages: Record<string, Entry>,
): Record<string, Entry> {
  for (const [name, entry] of Object.entries(dependencies ?? {})) {
    packages[parent + FOLDER + name] = entry;
    flatten((entry as Lock).dependencies, `${parent}${FOLDER}${name}/`, packages);
  }
  return packages;
}
