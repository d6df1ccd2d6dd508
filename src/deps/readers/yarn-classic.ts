import path from 'node:path';
import { parseJson, readText } from '../../system/files.ts';
import { type Change, type Evidence, pairUp, splitName } from '../changes.ts';
import { parseManifest, requiredBy } from './manifest.ts';
import { splitEntries, unquote } from './outline.ts';

/** The opening of an entry, in the order in which yarn writes its fields. */
const ENTRY = /^([^\s#].*):\n(?: {2}name .*\n)?(?: {2}version "?([^"\n]*).*\n?)?(?: {2}uid .*\n?)?(?: {2}resolved "?([^"\n]*))?/gm;

export function compareYarnClassic({ lock, folder, read }: Evidence): Change[] {
  const text = lock.toString();
  const record = parseJson<{ lockfileEntries?: Record<string, string> }>(read('node_modules/.yarn-integrity') ?? '');
  const installed = record?.lockfileEntries ?? {};
  const versionOf = (name: string, source: string | undefined): string | undefined =>
    source === undefined ? undefined : (/-(\d+\.\d+\.\d+[\w.-]*)\.tgz/.exec(source)?.[1] ?? parseManifest(readText(path.join(folder, 'node_modules', name, 'package.json')))?.version ?? '');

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

  const [used, known] = [differing.length > 0 ? usedPatterns(text, read('package.json')) : undefined, new Set(locked)];
  const change = (pattern: string, to?: string): Change => ({ name: splitName(pattern)[0], from: versionOf(splitName(pattern)[0], installed[pattern]), to });
  return pairUp([
    ...differing.filter(([pattern]) => used?.has(pattern) ?? true).map(([pattern, version]) => change(pattern, version)),
    ...recorded.filter((pattern) => !known.has(pattern)).map((pattern) => change(pattern)),
  ]);
}

function patternsOf(key: string): string[] {
  return key.includes(', ') ? key.split(', ').map(unquote) : [unquote(key)];
}

/** yarn never installs an entry that nothing asks for. Undefined where workspaces or resolutions may ask for any. */
function usedPatterns(lock: string, manifestText: string | undefined): Set<string> | undefined {
  const manifest = parseManifest(manifestText);
  if (!manifest || manifest.workspaces || 'resolutions' in manifest) return undefined;
  const entries = new Map([...splitEntries(lock, 0)].flatMap(([key, entry]) => patternsOf(key).map((pattern) => [pattern, entry])));
  const used = new Set(Object.entries({ ...requiredBy(manifest), ...manifest.optionalDependencies }).map(([name, range]) => `${name}@${range}`));
  // yarn respells a local path, so such an entry cannot be looked up by what asks for it.
  for (const pattern of entries.keys()) if (/@(file|link):/.test(pattern)) used.add(pattern);
  for (const pattern of used) {
    for (const [, name = '', range = ''] of entries.get(pattern)?.matchAll(/\n {4}(\S+) (.*)/g) ?? []) used.add(`${unquote(name)}@${unquote(range)}`);
  }
  return used;
}
