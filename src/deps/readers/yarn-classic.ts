import path from 'node:path';
import { parseJson, readText } from '../../system/files.ts';
import {
  type Absent,
  type Change,
  type Evidence,
  neededAmong,
  pairUp,
  splitName,
} from '../changes.ts';
import { parseManifest, requiredBy } from './manifest.ts';
import { byKey, mentionsAny, splitEntries, unquote } from './outline.ts';

/** The opening of an entry, in the order in which yarn writes its fields. */
const ENTRY =
  /^([^\s#].*):\n(?: {2}name .*\n)?(?: {2}version "?([^"\n]*).*\n?)?(?: {2}uid .*\n?)?(?: {2}resolved "?([^"\n]*))?/gm;

export function compareYarnClassic({ lock, folder, read }: Evidence): Change[] {
  const text = lock.toString();
  const record = parseJson<{ lockfileEntries?: Record<string, string> }>(
    read('node_modules/.yarn-integrity') ?? '',
  );
  const installed = record?.lockfileEntries ?? {};
  const versionOf = (name: string, source: string | undefined): string | undefined =>
    source === undefined
      ? undefined
      : (/-(\d+\.\d+\.\d+[\w.-]*)\.tgz/.exec(source)?.[1] ??
        parseManifest(readText(path.join(folder, 'node_modules', name, 'package.json')))?.version ??
        '');

  const locked: string[] = [];
  const differing: [pattern: string, version: string][] = [];
  for (const entry of text.matchAll(ENTRY)) {
    for (const pattern of patternsOf(entry[1] ?? '')) {
      locked.push(pattern);
      if (installed[pattern] !== (entry[3] ?? '')) differing.push([pattern, entry[2] ?? '']);
    }
  }
  const recorded = Object.keys(installed);
  if (differing.length === 0 && recorded.length === locked.length) return [];

  const known = new Set(locked);
  const change = (pattern: string, to?: string): Change => ({
    name: splitName(pattern)[0],
    from: versionOf(splitName(pattern)[0], installed[pattern]),
    to,
  });
  const absent = differing.map(([pattern, version]) => ({ ...change(pattern, version), pattern }));
  return pairUp([
    ...(absent.length > 0 ? askedFor(absent, text, read('package.json'), installed) : []),
    ...recorded.filter((pattern) => !known.has(pattern)).map((pattern) => change(pattern)),
  ]);
}

function patternsOf(key: string): string[] {
  return key.includes(', ') ? key.split(', ').map(unquote) : [unquote(key)];
}

/** yarn never installs an entry that nothing asks for. Workspaces and resolutions may ask for any. */
function askedFor(
  changes: (Change & { pattern: string })[],
  lock: string,
  manifestText: string | undefined,
  installed: Record<string, string>,
): Change[] {
  const manifest = parseManifest(manifestText);
  if (!manifest || manifest.workspaces || 'resolutions' in manifest) return changes;
  const related = byKey(splitEntries(lock, 0).filter(mentionsAny(changes.map(({ name }) => name))));
  const needs = new Map(
    [...related].flatMap(([key, entry]) =>
      patternsOf(key).map((pattern) => [pattern, needsOf(entry)]),
    ),
  );
  const absent = changes.map(({ pattern, ...change }): Absent => ({
    ...change,
    ids: [pattern],
    needs: needs.get(pattern) ?? [],
  }));
  return neededAmong(absent, [
    ...Object.entries({ ...requiredBy(manifest), ...manifest.optionalDependencies }).map(
      ([name, range]) => `${name}@${range}`,
    ),
    // yarn respells a local path, so such an entry cannot be looked up by what asks for it.
    ...[...needs.keys()].filter((pattern) => /@(file|link):/.test(pattern)),
    ...[...needs].flatMap(([pattern, list]) => (Object.hasOwn(installed, pattern) ? list : [])),
  ]);
}

function needsOf(entry: string): string[] {
  return [...entry.matchAll(/\n {4}(\S+) (.*)/g)].map(
    ([, name = '', range = '']) => `${unquote(name)}@${unquote(range)}`,
  );
}
