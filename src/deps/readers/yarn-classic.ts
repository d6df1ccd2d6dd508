import path from 'node:path';
import { parseJson, readText } from '../../system/files.ts';
import { type Change, type Evidence, pairUp, splitName } from '../changes.ts';
import { parseManifest, requiredBy } from './manifest.ts';
import { splitEntries, unquote } from './outline.ts';

export function compareYarnClassic({ lock, folder, read }: Evidence): Change[] {
  const entries = new Map<string, string>();
  for (const [patterns, entry] of splitEntries(lock.toString(), 0)) for (const pattern of patterns.split(', ')) entries.set(unquote(pattern), entry);
  const record = parseJson<{ lockfileEntries?: Record<string, string> }>(read('node_modules/.yarn-integrity') ?? '');
  const installed = new Map(Object.entries(record?.lockfileEntries ?? {}));
  const field = (entry: string, name: string): string => {
    const start = entry.indexOf(`\n  ${name} `);
    const end = entry.indexOf('\n', start + 1);
    return start === -1 ? '' : unquote(entry.slice(start + name.length + 4, end === -1 ? undefined : end));
  };
  const versionOf = (name: string, source: string): string =>
    /-(\d+\.\d+\.\d+[\w.-]*)\.tgz/.exec(source)?.[1] ?? parseManifest(readText(path.join(folder, 'node_modules', name, 'package.json')))?.version ?? '';

  const differing = [...entries].filter(([pattern, entry]) => installed.get(pattern) !== field(entry, 'resolved'));
  const used = differing.length > 0 ? usedPatterns(entries, read('package.json')) : undefined;
  const changes: Change[] = differing
    .filter(([pattern]) => used?.has(pattern) ?? true)
    .map(([pattern, entry]) => {
      const [[name], source] = [splitName(pattern), installed.get(pattern)];
      return { name, from: source === undefined ? undefined : versionOf(name, source), to: field(entry, 'version') };
    });
  for (const [pattern, source] of installed) {
    const [name] = splitName(pattern);
    if (!entries.has(pattern)) changes.push({ name, from: versionOf(name, source) });
  }
  return pairUp(changes);
}

/** yarn never installs an entry that nothing asks for. Undefined where workspaces or resolutions may ask for any. */
function usedPatterns(entries: Map<string, string>, manifestText: string | undefined): Set<string> | undefined {
  const manifest = parseManifest(manifestText);
  if (!manifest || manifest.workspaces || 'resolutions' in manifest) return undefined;
  const used = new Set(Object.entries({ ...requiredBy(manifest), ...manifest.optionalDependencies }).map(([name, range]) => `${name}@${range}`));
  // yarn respells a local path, so such an entry cannot be looked up by what asks for it.
  for (const pattern of entries.keys()) if (/@(file|link):/.test(pattern)) used.add(pattern);
  for (const pattern of used) {
    for (const [, name = '', range = ''] of entries.get(pattern)?.matchAll(/\n {4}(\S+) (.*)/g) ?? []) used.add(`${unquote(name)}@${unquote(range)}`);
  }
  return used;
}
