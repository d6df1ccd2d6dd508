import { dependencyReader, unquote } from '../lock-text.ts';
import { fitsThisSystem } from '../platform.ts';
import { byKey, type Entries, splitEntries } from './lock.ts';

export interface Sides<T> {
  wanted: T;
  installed: T;
}

/** In place of a range, pnpm locks a reference: a version with its peers, a source, or an alias's key. */
export const referencesIn = dependencyReader(4);

/** The packages of a lock file, or of pnpm's copy of one. */
export class PnpmPackages {
  /** By "name@version". */
  readonly sources: Entries;
  /** By "name@version(peers)". Older formats have one list for these and the sources. */
  readonly snapshots: Entries;

  constructor(
    sections: Entries,
    sources = entriesIn(sections, 'packages'),
    snapshots = entriesIn(sections, 'snapshots'),
  ) {
    this.sources = byKey(sources);
    this.snapshots = sections.has('snapshots') ? byKey(snapshots) : this.sources;
  }

  /** Older formats start a key with a slash. */
  keyOf(name: string, reference = ''): string {
    const keys = [`${name}@${reference}`, `/${name}@${reference}`, `/${name}/${reference}`];
    return keys.find((key) => this.snapshots.has(key)) ?? reference;
  }

  sourceOf(name: string, reference = ''): string {
    const bare = withoutPeers(reference);
    return this.sources.get(`${name}@${bare}`) ?? this.sources.get(bare) ?? '';
  }

  /** A tarball or a git dependency is referred to by its source, and has its version in its entry. */
  versionOf(name: string, reference: string): string {
    const spelledOut = /\n {4}version: (.*)/.exec(this.sourceOf(name, reference))?.[1];
    if (spelledOut !== undefined) return unquote(spelledOut);
    const bare = withoutPeers(reference);
    return /^(?:@?[\w./-]+[@/])?(\d+\.\d+\.\d[^_]*)/.exec(bare)?.[1] ?? bare;
  }
}

/** Leaves out the entries that both files spell alike, which in a large project is nearly all. */
export function differingPackages({ wanted, installed }: Sides<Entries>): Sides<PnpmPackages> {
  const differing = (section: string): Sides<string[]> =>
    withoutShared(entriesIn(wanted, section), entriesIn(installed, section));
  const sources = differing('packages');
  const snapshots = differing('snapshots');
  return {
    wanted: new PnpmPackages(wanted, sources.wanted, snapshots.wanted),
    installed: new PnpmPackages(installed, sources.installed, snapshots.installed),
  };
}

function entriesIn(sections: Entries, section: string): string[] {
  return splitEntries(sections.get(section) ?? '', 1);
}

/** pnpm sorts its entries. Any other order only leaves more of them in. */
function withoutShared(wanted: string[], installed: string[]): Sides<string[]> {
  const rest: Sides<string[]> = { wanted: [], installed: [] };
  let at = 0;
  for (const entry of wanted) {
    let other = installed[at];
    while (other !== undefined && other !== entry && other < entry) {
      rest.installed.push(other);
      other = installed[++at];
    }
    // `versionOf` needs the entries that spell out a version.
    if (other === entry && !entry.includes('\n    version: ')) at++;
    else rest.wanted.push(entry);
  }
  return { wanted: rest.wanted, installed: rest.installed.concat(installed.slice(at)) };
}

export function withoutPeers(reference: string): string {
  return reference.replace(/^\/|\(.*$/g, '');
}

export function isForOtherSystems(name: string, source: string): boolean {
  const list = (field: string): string[] | undefined => {
    const names = new RegExp(`\\n {4}${field}: \\[(.*)\\]`).exec(source)?.[1];
    return names?.replace(/["' ]/g, '').split(',');
  };
  return !fitsThisSystem(name, { os: list('os'), cpu: list('cpu'), libc: list('libc') });
}
