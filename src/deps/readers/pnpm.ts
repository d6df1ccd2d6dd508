import { type Change, type Evidence, pairUp, splitName } from '../changes.ts';
import { type Outline, childrenOf, parseOutline, splitEntries, unquote, valueOf } from './outline.ts';

interface Lock {
  importers: Map<string, Outline>;
  /** The text of each package's entry, by "name@version(peers)". */
  packages: Map<string, string>;
  sources: Map<string, string>;
}

const GROUPS = ['dependencies', 'devDependencies', 'optionalDependencies'];

/** pnpm's record keeps entries that are no longer used, so only what the projects reach is compared. */
export function comparePnpm({ lock, read, readBytes, exists }: Evidence): Change[] | undefined {
  const record = readBytes('node_modules/.pnpm/lock.yaml');
  if (record === undefined && exists('node_modules/.modules.yaml')) return undefined;
  if (record?.equals(lock)) return [];
  const [wanted, installed] = [parseLock(lock.toString()), parseLock(record?.toString().replaceAll('\r\n', '\n') ?? '')];
  const included = read('node_modules/.modules.yaml') ?? '';
  const groups = GROUPS.filter((group) => !new RegExp(`[ "]${group}"?: false`).test(included));
  const changes: Change[] = [];
  const reached = new Set<string>();

  for (const [project, importer] of wanted.importers) {
    const present = installed.importers.get(project);
    // `--filter` records the other projects, but gives them no folder.
    if (present && project !== '.' && !exists(`${project}/node_modules`) && directOf(present, groups).size > 0) continue;
    const [needs, has] = [directOf(importer, groups), directOf(present, groups)];
    for (const [name, version] of needs) {
      if (has.get(name) !== version) changes.push({ name, from: has.has(name) ? versionOf(installed, name, has.get(name)) : undefined, to: versionOf(wanted, name, version) });
      else reached.add(keyOf(wanted, name, version));
    }
    for (const [name, version] of has) if (!needs.has(name)) changes.push({ name, from: versionOf(installed, name, version) });
  }

  for (const key of reached) {
    const [entry, present] = [wanted.packages.get(key), installed.packages.get(key)];
    if (entry === undefined || (present === undefined && entry.includes('\n    optional: true'))) continue;
    const [name, version] = splitName(bare(key));
    if (present === undefined) changes.push({ name, to: version });
    else if (integrityOf(wanted, key) !== integrityOf(installed, key)) changes.push({ name, from: version, to: version });
    const had = present === undefined || present === entry ? undefined : needsOf(present);
    for (const [need, needed] of needsOf(entry)) {
      const old = had?.get(need);
      if (old !== undefined && old !== needed) changes.push({ name: need, from: bare(old), to: bare(needed) });
      else reached.add(keyOf(wanted, need, needed));
    }
  }
  return pairUp(changes);
}

function parseLock(text: string): Lock {
  // A lock file may open with a document about pnpm's own environment.
  const sections = splitEntries(text.split(/^---$/m).at(-1) ?? '', 0);
  const entries = (section: string): Map<string, string> => splitEntries(sections.get(section)?.slice(section.length + 1) ?? '', 1);
  const top = parseOutline(['importers', ...GROUPS].map((section) => sections.get(section) ?? '').join('\n'));
  const sources = entries('packages');
  return {
    importers: top.get('importers')?.children ?? new Map([['.', { value: '', children: top }]]),
    packages: sections.has('snapshots') ? entries('snapshots') : sources,
    sources,
  };
}

function directOf(importer: Outline | undefined, groups: string[]): Map<string, string> {
  return new Map(groups.flatMap((group) => childrenOf(importer, group)).map(([name, node]) => [name, valueOf(node, 'version') ?? node.value]));
}

function needsOf(entry: string): Map<string, string> {
  const needs = new Map<string, string>();
  for (const [, list = ''] of entry.matchAll(/\n {4}(?:optionalD|d)ependencies:((?:\n {6}.*)+)/g)) {
    for (const [, name = '', version = ''] of list.matchAll(/\n {6}(\S+): (.*)/g)) needs.set(unquote(name), unquote(version));
  }
  return needs;
}

/** Older formats start a key with a slash, and an alias has the whole key for its version. */
function keyOf({ packages }: Lock, name: string, version: string): string {
  return [`${name}@${version}`, `/${name}@${version}`, `/${name}/${version}`].find((key) => packages.has(key)) ?? version;
}

function integrityOf({ sources }: Lock, key: string): string | undefined {
  return /integrity: ([^,}]+)/.exec(sources.get(key) ?? sources.get(bare(key)) ?? '')?.[1];
}

/** A tarball or a git dependency is referred to by its source, and has its version in its entry. */
function versionOf(lock: Lock, name: string, reference: string = ''): string {
  return /\n {4}version: (.*)/.exec(lock.sources.get(bare(keyOf(lock, name, reference))) ?? '')?.[1] ?? bare(reference);
}

function bare(reference: string = ''): string {
  return reference.replace(/^\/|\(.*$/g, '');
}
