import { groupBy } from '../../../system/group-by.ts';
import { once, oncePerKey } from '../../../system/once.ts';
import { splitName } from '../../verdict/comparison.ts';
import { asManagersWriteIt, dependencyReader, unquote } from '../lock-text.ts';
import { ANY_VERSION, linkTo, type Locked, type Need, UnknownFormat } from '../lock.ts';
import { fitsThisSystem } from '../platform.ts';

export interface BerryEntry {
  name: string;
  version: string;
  /** Such as "react@npm:19.0.0". */
  locator: string;
  /** The ranges that resolve to it, as in "a@npm:^1, a@npm:^1.2". */
  key: string;
  text: string;
}

const NEWEST_FORMAT = 10;
/** YAML writes a long key after a question mark, and its colon on the next line. */
const ENTRY = /\n+(?:\? )?([^\s#].*)\n?:\n {2}version: (.*)\n {2}resolution: "(.*)"(?:\n .*)*/y;
const METADATA = /^__metadata:\n {2}version: (\d+)(?:\n .*)*/m;

export async function parseBerryLock(text: string): Promise<BerryEntry[]> {
  const entries = readEntries(text) ?? readEntries(await asManagersWriteIt(text));
  if (!entries) throw new Error('it has an entry without a version or a resolution');
  return entries;
}

/** Undefined unless all of the text is laid out as yarn writes it. */
function readEntries(text: string): BerryEntry[] | undefined {
  const metadata = METADATA.exec(text);
  if (!metadata) return undefined;
  if (Number(metadata[1]) > NEWEST_FORMAT) throw new UnknownFormat(metadata[1]);
  const entries: BerryEntry[] = [];
  let end = metadata.index + metadata[0].length;
  ENTRY.lastIndex = end;
  for (let match = ENTRY.exec(text); match; match = ENTRY.exec(text)) {
    const locator = match[3] ?? '';
    const version = unquote(match[2] ?? '');
    const name = splitName(locator)[0];
    entries.push({ name, version, locator, key: match[1] ?? '', text: match[0] });
    end = ENTRY.lastIndex;
  }
  return text.slice(end).trim() === '' ? entries : undefined;
}

export class BerryGraph {
  /** By folder. */
  readonly workspaces = new Map<string, BerryEntry>();

  constructor(
    readonly entries: BerryEntry[],
    /** The names that `resolutions` choose for. */
    private readonly resolved: Set<string>,
  ) {
    for (const entry of entries) {
      const folder = workspaceIn(entry.locator);
      if (folder !== undefined) this.workspaces.set(folder, entry);
    }
  }

  private readonly byDescriptor = once(() => {
    const entries = new Map<string, BerryEntry>();
    for (const entry of this.entries) {
      for (const descriptor of unquote(entry.key).split(', ')) entries.set(descriptor, entry);
    }
    return entries;
  });

  private readonly byName = once(() => groupBy(this.entries, ({ name }) => name));
  private readonly patches = once(() => this.entries.filter(isPatch));

  readonly has = (name: string, version: string): boolean =>
    this.named(name).some((entry) => entry.version === version);

  readonly versionOf = (locator: string): string => {
    const [name, reference] = splitName(locator);
    const plain = /^npm:([^:]+)/.exec(reference)?.[1];
    return plain ?? this.named(name).find((entry) => entry.locator === locator)?.version ?? '';
  };

  needsOf(entry: BerryEntry): Need[] {
    const optional = optionalIn(entry);
    // Where a name is a peer too, the importer's version wins.
    const peers = /\n {2}peerDependencies:((?:\n {4}.*)+)/.exec(entry.text)?.[1] ?? '';
    const isPackage = workspaceIn(entry.locator) === undefined;
    return rangesIn(entry.text).map(({ name, range }) => ({
      name,
      range,
      group: optional.includes(name) ? 'optionalDependencies' : 'dependencies',
      isLoose: this.resolved.has(name) || (isPackage && peers.includes(name)),
      resolve: () => this.resolve(entry, name, range),
    }));
  }

  private named(name: string): BerryEntry[] {
    return this.byName().get(name) ?? [];
  }

  private resolve(parent: BerryEntry, name: string, range: string): Locked | undefined {
    if (/^(link|portal):/.test(range)) return ANY_VERSION;
    const bound = `${name}@${range}::locator=${encodeURIComponent(parent.locator)}`;
    const entry =
      this.byDescriptor().get(`${name}@${range}`) ??
      this.byDescriptor().get(`${name}@npm:${range}`) ??
      this.byDescriptor().get(bound);
    if (entry) return this.lockedAs(entry);
    // `resolutions` and catalogs respell a range, which leaves only the name to go by.
    const [only, another] = this.named(name).filter((other) => !isPatch(other));
    if (only && another) return { ...ANY_VERSION, mayBeSkipped: () => !isForThisSystem(only) };
    return only && this.lockedAs(only);
  }

  private readonly lockedAs = oncePerKey((entry: BerryEntry): Locked => {
    const folder = workspaceIn(entry.locator);
    if (folder !== undefined) return linkTo(folder);
    if (/^(link|portal):/.test(splitName(entry.locator)[1])) return ANY_VERSION;
    return {
      name: entry.locator.includes('@npm:') ? entry.name : undefined,
      version: entry.version,
      source: this.sourceOf(entry),
      mayBeSkipped: () => !isForThisSystem(entry),
      needs: () => this.needsOf(entry),
    };
  });

  private sourceOf(entry: BerryEntry): string | undefined {
    const patches = this.patches().filter(({ name }) => name === entry.name);
    if (patches.length > 0) return patches.map(({ locator }) => locator).join(' ');
    return entry.locator.includes('@npm:') ? undefined : entry.locator;
  }
}

/** Undefined unless the locator is a workspace's. */
export function workspaceIn(locator: string): string | undefined {
  if (!locator.includes('@workspace:')) return undefined;
  return /^workspace:(.*)/.exec(splitName(locator)[1])?.[1];
}

export function isPatch({ locator }: BerryEntry): boolean {
  return locator.includes('@patch:');
}

export const rangesIn = dependencyReader(2);

function optionalIn({ text }: BerryEntry): string[] {
  const list = /\n {2}dependenciesMeta:((?:\n {4}.*)+)/.exec(text)?.[1] ?? '';
  const optional = list.matchAll(/\n {4}(\S+):(?:\n {6}.*)*?\n {6}optional: true/g);
  return [...optional].map(([, name = '']) => unquote(name));
}

/** Conditions read like "(os=darwin | os=linux) & !cpu=arm". */
export function isForThisSystem(entry: BerryEntry): boolean {
  const conditions = /\n {2}conditions: (.*)/.exec(entry.text)?.[1];
  if (conditions === undefined) return true;
  const terms = [...conditions.matchAll(/(!?)(\w+)=(!?[\w-]+)/g)];
  const valuesOf = (field: string): string[] | undefined => {
    const values = terms.filter((term) => term[2] === field).map((term) => `${term[1]}${term[3]}`);
    return values.length > 0 ? values : undefined;
  };
  const platforms = { os: valuesOf('os'), cpu: valuesOf('cpu'), libc: valuesOf('libc') };
  return fitsThisSystem(entry.name, platforms);
}
