import { type PackageChange, pairUp, splitName } from '../../verdict/comparison.ts';
import type { Omitted } from '../lock.ts';
import { type Declared, GROUPS } from '../manifest.ts';
import { type Entries, type Importers, importersOf } from './lock.ts';
import {
  differingPackages,
  isForOtherSystems,
  PnpmPackages,
  referencesIn,
  type Sides,
  withoutPeers,
} from './packages.ts';

/** A dependency, as the record (`from`) and the lock file (`to`) refer to it. */
interface Edge extends PackageChange {
  of: 'project' | 'package';
  isOptional: boolean;
}

/** pnpm's record keeps entries that are no longer used, so only what the projects reach is compared. */
export function comparePnpmRecord(
  files: Sides<Entries>,
  importers: Importers,
  omitted: Omitted,
  skipped: Set<string>,
): PackageChange[] {
  const sameImporters = files.wanted.get('importers') === files.installed.get('importers');
  const recorded =
    sameImporters && files.wanted.has('importers') ? importers : importersOf(files.installed);
  const isIncluded = ({ group }: Declared): boolean => !omitted[group];
  const direct = [...importers]
    .filter(([folder]) => !skipped.has(folder))
    .flatMap(([folder, dependencies]) => {
      const wants = dependencies.filter(isIncluded);
      const has = recorded.get(folder)?.filter(isIncluded) ?? [];
      const dropped = has.filter(({ name }) => !wants.some((other) => other.name === name));
      return [...edgesBetween(wants, has, 'project'), ...dropped.map(removalOf)];
    });

  if (GROUPS.some((group) => omitted[group]) || skipped.size > 0) {
    const all = {
      wanted: new PnpmPackages(files.wanted),
      installed: new PnpmPackages(files.installed),
    };
    return pairUp([...follow(direct, all), ...republished(all)]);
  }
  // After a whole install, only the entries that differ need following. A key that both files have is in use.
  const rest = differingPackages(files);
  const changed = [...rest.wanted.snapshots].flatMap(([key, entry]) => {
    const old = rest.installed.snapshots.get(key);
    if (old === undefined) return [];
    return edgesBetween(referencesIn(entry), referencesIn(old), 'package');
  });
  return pairUp([...follow([...direct, ...changed], rest), ...republished(rest)]);
}

/** The changes among these edges, and among all that they lead to. */
function follow(start: Edge[], { wanted, installed }: Sides<PnpmPackages>): PackageChange[] {
  const changes: PackageChange[] = [];
  const reached = new Set<string>();
  const edges = [...start];
  for (const { name, from, to, of, isOptional } of edges) {
    const key = wanted.keyOf(name, to);
    const entry = wanted.snapshots.get(key);
    const present = installed.snapshots.get(key);
    const hasLostItsEntry =
      entry === undefined && to !== undefined && installed.snapshots.has(installed.keyOf(name, to));
    if (hasLostItsEntry) throw new Error(`it has no entry for ${name}`);

    const isAbsent = entry !== undefined && present === undefined;
    const differs = from !== to && (of === 'project' || from !== undefined);
    const isForeign = isOptional && isForOtherSystems(name, wanted.sourceOf(name, to));
    if (isForeign) continue;
    // After a partial install the record lacks the optional packages that pnpm left out.
    const wasLeftOut = isAbsent && isOptional && from === to;
    if (wasLeftOut) continue;
    if (isAbsent || differs) {
      changes.push({
        name,
        from: differs && from !== undefined ? installed.versionOf(name, from) : undefined,
        to: to && wanted.versionOf(name, to),
      });
    }
    if (entry === undefined || reached.has(key)) continue;
    reached.add(key);
    const old = present ?? installed.snapshots.get(installed.keyOf(name, from)) ?? '';
    edges.push(...edgesBetween(referencesIn(entry), referencesIn(old), 'package'));
  }
  return changes;
}

/** Packages with other contents under the same version. */
function republished({ wanted, installed }: Sides<PnpmPackages>): PackageChange[] {
  const integrityOf = (entry: string | undefined): string | undefined =>
    /integrity: ["']?([^,}\s"']+)/.exec(entry ?? '')?.[1];
  return [...wanted.sources]
    .filter(([key]) => installed.sources.has(key))
    .filter(([key, entry]) => integrityOf(entry) !== integrityOf(installed.sources.get(key)))
    .map(([key]) => splitName(withoutPeers(key)))
    .map(([name, version]) => ({ name, from: version, to: version }));
}

function edgesBetween(wants: Declared[], has: Declared[], of: Edge['of']): Edge[] {
  const had = new Map(has.map(({ name, range }) => [name, range]));
  return wants.map(({ name, range, group }) => ({
    name,
    from: had.get(name),
    to: range,
    of,
    isOptional: group === 'optionalDependencies',
  }));
}

function removalOf({ name, range }: Declared): Edge {
  return { name, from: range, of: 'project', isOptional: false };
}
