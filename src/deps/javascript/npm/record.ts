import path from 'node:path';
import { parseJson, readText } from '../../../system/files.ts';
import { type PackageChange, pairUp } from '../../verdict/comparison.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import type { ManagerRecord, Omitted } from '../lock.ts';
import { parseManifest, requiredBy, sameVersion } from '../manifest.ts';
import { fitsThisSystem } from '../platform.ts';
import {
  MODULES,
  nameAt,
  NEWEST_NPM_FORMAT,
  type NpmEntries,
  type NpmEntry,
  parseNpmLock,
} from './lock.ts';

const RECORD = `${MODULES}.package-lock.json`;
const MOST_OPENED = 400;
/** How far ahead in the lock file an entry of the record is looked for. */
const LOOK_AHEAD = 600;
/** In the layout that npm writes: the entry of the project itself, and what precedes each key. */
const ROOT_ENTRY = /\n {4}"": (\{\n[^]*?\n {4}\})/;
const BEFORE_KEY = '\n    "';

/**
 * Compares npm's record with the lock file, path by path. `wanted` has the lock file's workspaces,
 * but few of the packages that the two agree on.
 */
export function readNpmRecord(
  evidence: Evidence,
  omitted: Omitted,
): { wanted: NpmEntries; record?: ManagerRecord; linker?: string } {
  const lock = evidence.lockText();
  const record = evidence.read(RECORD) ?? '';
  const root = parseManifest(ROOT_ENTRY.exec(lock)?.[1]);
  const direct = requiredBy(root);
  let kept = 0;
  // `compareEntries` opens the direct dependencies and a sample of the rest, so their entries stay.
  const isKept = (name: string): boolean => Object.hasOwn(direct, name) || kept++ < MOST_OPENED;
  const texts = root && record ? withoutSharedEntries(lock, record, isKept) : { lock, record };
  const wanted = parseNpmLock(texts.lock);
  const { packages: recorded, lockfileVersion = 0 } =
    parseJson<{ packages?: NpmEntries; lockfileVersion?: number }>(texts.record) ?? {};
  // Without a record that can be read, the packages themselves are opened.
  if (!recorded || lockfileVersion > NEWEST_NPM_FORMAT) {
    return { wanted: record ? parseNpmLock(lock) : wanted };
  }
  const paths = Object.keys(recorded);
  // With the linked strategy the paths are not the lock file's, and `npm link` moves others about.
  if (paths.some((key) => key.startsWith(`${MODULES}.store/`))) return { wanted, linker: 'linked' };
  const linker = paths.some((key) => recorded[key]?.integrity) ? 'hoisted' : undefined;
  if (paths.some((key) => key.startsWith('../') && !wanted[key])) return { wanted, linker };
  return { wanted, linker, record: compareEntries(evidence, wanted, recorded, omitted) };
}

/**
 * Cuts out of a lock file and of npm's record the packages that both spell alike, which in a large
 * project is nearly all. What is left of each is still JSON, and far quicker to parse. Packages with
 * optional dependencies stay, since they tell whether an absent one is missed.
 */
function withoutSharedEntries(
  lock: string,
  record: string,
  isKept: (name: string) => boolean,
): { lock: string; record: string } {
  const locked = lock.split(BEFORE_KEY);
  const recorded = record.split(BEFORE_KEY);
  let next = 0;
  for (let at = 0; at < recorded.length; at++) {
    const entry = recorded[at] ?? '';
    // Both files have the same order. The last entry has no comma, and so cannot be cut out.
    const ahead = locked[next] === entry ? 0 : locked.slice(next, next + LOOK_AHEAD).indexOf(entry);
    if (ahead === -1 || !entry.startsWith(MODULES) || !entry.endsWith('},')) continue;
    next += ahead + 1;
    const name = entry.slice(MODULES.length, entry.indexOf('"'));
    if (entry.includes('"optionalDependencies"') || isKept(name)) continue;
    locked[next - 1] = recorded[at] = '';
  }
  const join = (entries: string[]): string => entries.filter(Boolean).join(BEFORE_KEY);
  return { lock: join(locked), record: join(recorded) };
}

function compareEntries(
  { folder }: Evidence,
  wanted: NpmEntries,
  recorded: NpmEntries,
  omitted: Omitted,
): ManagerRecord {
  const direct = requiredBy(wanted['']);
  const changes: PackageChange[] = [];
  const absentOptional: string[] = [];
  let opened = 0;
  let misleads = false;

  for (const key in wanted) {
    const entry = wanted[key];
    if (!entry || !key.includes(MODULES) || entry.extraneous) continue;
    const name = nameAt(key);
    let installed = recorded[key];
    // `npm install --package-lock-only` rewrites the record without installing, so packages are opened as well.
    if (installed && !entry.link && isSame(entry, installed)) {
      const isOpened =
        Object.hasOwn(direct, name) || !key.startsWith(MODULES) || opened++ < MOST_OPENED;
      if (!isOpened) continue;
      installed = parseManifest(readText(path.join(folder, key, 'package.json')));
      misleads ||= !installed || !isSame(entry, installed);
    }
    const isOmitted = entry.dev === true && omitted.devDependencies;
    if (installed ? isSame(entry, installed) : isOmitted) continue;
    const isOptional = entry.optional || (entry.devOptional && (entry.os ?? entry.cpu));
    if (installed || !isOptional) {
      changes.push({ name, from: installed && (installed.version ?? ''), to: entry.version ?? '' });
    } else if (fitsThisSystem(name, entry)) {
      absentOptional.push(name);
    }
  }
  for (const key in recorded) {
    if (!key.includes(MODULES) || wanted[key]) continue;
    changes.push({ name: nameAt(key), from: recorded[key]?.version ?? '' });
  }

  // Most absent optional packages are wanted only by packages for other systems, which are absent too.
  const asking = [wanted[''], ...Object.keys(recorded).map((key) => wanted[key])];
  const isAskedFor = (name: string): boolean =>
    asking.some((entry) => entry?.optionalDependencies?.[name] !== undefined);
  const leavesOpen = absentOptional.some(isAskedFor) ? 'everything' : 'nothing';
  return { files: [RECORD], changes: pairUp(changes), leavesOpen, misleads };
}

function isSame(wanted: NpmEntry, installed: NpmEntry): boolean {
  const differs = (field: 'integrity' | 'resolved'): boolean =>
    Boolean(wanted[field] && installed[field]) && wanted[field] !== installed[field];
  if (wanted.link || installed.link) return !differs('resolved');
  // A version 1 lock file puts the source of a git or file dependency in place of its version.
  const hasVersions = /^\d/.test(wanted.version ?? '') && installed.version !== undefined;
  if (hasVersions && !sameVersion(wanted.version, installed.version)) return false;
  if (wanted.resolved?.startsWith('git')) {
    return !installed.resolved || commitOf(wanted) === commitOf(installed);
  }
  return !differs('integrity') || algorithmOf(wanted) !== algorithmOf(installed);
}

function commitOf({ resolved }: NpmEntry): string | undefined {
  return resolved?.split('#')[1];
}

function algorithmOf({ integrity }: NpmEntry): string | undefined {
  return integrity?.split('-')[0];
}
