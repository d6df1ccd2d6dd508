import {
  type Outline,
  byKey,
  childrenOf,
  parseOutline,
  splitEntries,
  unquote,
  valueOf,
} from './outline.ts';

/** The text of each entry, by its key. */
export type Entries = Map<string, string>;
export type Pair<T> = [wanted: T, installed: T];

export interface Lock {
  /** By "name@version(peers)". */
  packages: Entries;
  sources: Entries;
}

export const GROUPS = ['dependencies', 'devDependencies', 'optionalDependencies'];

export function sectionsOf(text: string): Entries {
  // A lock file may open with a document about pnpm's own environment.
  return byKey(splitEntries(text.slice(text.lastIndexOf('\n---\n') + 1), 0));
}

export function importersOf(sections: Entries): Map<string, Outline> {
  const top = parseOutline(
    ['importers', ...GROUPS].map((section) => sections.get(section) ?? '').join('\n'),
  );
  return top.get('importers')?.children ?? new Map([['.', { value: '', children: top }]]);
}

/** Unless it `keepsAll`, this leaves out the entries that both files spell alike, which in a large project is nearly all. */
export function parseLocks(files: Pair<Entries>, keepsAll: boolean): Pair<Lock> {
  const entriesIn = (sectionOf: (file: Entries) => string): Pair<Entries> => {
    const [ours = [], theirs = []] = files.map((file) =>
      splitEntries(file.get(sectionOf(file)) ?? '', 1),
    );
    const lists: Pair<string[]> = keepsAll ? [ours, theirs] : withoutShared(ours, theirs);
    return [byKey(lists[0]), byKey(lists[1])];
  };
  const sources = entriesIn(() => 'packages');
  const hasSnapshots = (file: Entries): boolean => file.has('snapshots');
  // Older formats have one list for both.
  const packages = files.some(hasSnapshots)
    ? entriesIn((file) => (hasSnapshots(file) ? 'snapshots' : 'packages'))
    : sources;
  return [
    { packages: packages[0], sources: sources[0] },
    { packages: packages[1], sources: sources[1] },
  ];
}

/** pnpm sorts its entries. Any other order only leaves more of them in. */
function withoutShared(ours: string[], theirs: string[]): Pair<string[]> {
  const rest: Pair<string[]> = [[], []];
  let at = 0;
  for (const entry of ours) {
    for (
      let other = theirs[at];
      other !== undefined && other !== entry && other < entry;
      other = theirs[++at]
    )
      rest[1].push(other);
    // `versionOf` needs the entries that spell out a version.
    if (theirs[at] === entry && !entry.includes('\n    version: ')) at++;
    else rest[0].push(entry);
  }
  return [rest[0], rest[1].concat(theirs.slice(at))];
}

export function directOf(importer: Outline | undefined, groups: string[]): Map<string, string> {
  return new Map(
    groups
      .flatMap((group) => childrenOf(importer, group))
      .map(([name, node]) => [name, valueOf(node, 'version') ?? node.value]),
  );
}

export function needsOf(entry: string): Map<string, string> {
  const needs = new Map<string, string>();
  for (const [, list = ''] of entry.matchAll(/\n {4}(?:optionalD|d)ependencies:((?:\n {6}.*)+)/g)) {
    for (const [, name = '', version = ''] of list.matchAll(/\n {6}(\S+): (.*)/g))
      needs.set(unquote(name), unquote(version));
  }
  return needs;
}

/** Older formats start a key with a slash, and an alias has the whole key for its version. */
export function keyOf({ packages }: Lock, name: string, version: string = ''): string {
  return (
    [`${name}@${version}`, `/${name}@${version}`, `/${name}/${version}`].find((key) =>
      packages.has(key),
    ) ?? version
  );
}

/** A tarball or a git dependency is referred to by its source, and has its version in its entry. */
export function versionOf(
  { sources }: Lock,
  name: string,
  reference: string | undefined,
): string | undefined {
  if (reference === undefined) return undefined;
  const source = sources.get(`${name}@${bare(reference)}`) ?? sources.get(bare(reference));
  return /\n {4}version: (.*)/.exec(source ?? '')?.[1] ?? bare(reference);
}

export function bare(reference: string): string {
  return reference.replace(/^\/|\(.*$/g, '');
}
