import { type PackageChange, pairUp, splitName } from '../../verdict/comparison.ts';
import { mentionsAny, unquote } from '../lock-text.ts';
import { type BerryEntry, isForThisSystem, isPatch, rangesIn, workspaceIn } from './lock.ts';

/** A package with peers is installed once for each set of them, under a "virtual" locator. */
export function withoutVirtual(locator: string): string {
  return locator.includes('virtual:') ? locator.replace(/virtual:[^#]*#/, '') : locator;
}

/** The locators in .yarn-state.yml, the node-modules linker's record. */
export function locatorsInState(state: string): Set<string> {
  const headings = state.matchAll(/^(?:\? )?"(.+)":?\r?$/gm);
  return new Set(Array.from(headings, (match) => withoutVirtual(match[1] ?? '')));
}

export function compareLocators(entries: BerryEntry[], installed: Set<string>): PackageChange[] {
  const absent = entries.filter(({ locator }) => !installed.has(locator));
  const hasExtras = installed.size > entries.length - absent.length;
  const locked = new Set(hasExtras ? entries.map(({ locator }) => locator) : installed);
  const extras = (hasExtras ? [...installed] : [])
    .filter((locator) => !locked.has(locator) && workspaceIn(locator) === undefined)
    .map(splitName)
    .map(([name, reference]) => ({
      name,
      from: /\d+\.\d+\.\d+(-[\w.]+)?/.exec(reference)?.[0] ?? '',
    }));
  const newWorkspaces = absent.flatMap((entry) => {
    const folder = workspaceIn(entry.locator) ?? '.';
    return folder === '.' ? [] : { name: entry.name, to: folder };
  });
  const packages = absent.filter(({ locator }) => workspaceIn(locator) === undefined);
  return pairUp([...missedAmong(packages, entries), ...newWorkspaces, ...extras]);
}

/**
 * The absent packages that an installed package needs, directly or through other absent ones. The
 * rest are wanted only by packages for other systems.
 */
function missedAmong(absent: BerryEntry[], entries: BerryEntry[]): PackageChange[] {
  // A patched package is installed in place of its original.
  const patched = new Set(absent.length > 0 ? entries.filter(isPatch).map(releaseOf) : []);
  const candidates = absent
    .filter(isForThisSystem)
    .filter((entry) => isPatch(entry) || !patched.has(releaseOf(entry)));
  if (candidates.length === 0) return [];

  const specs = candidates.flatMap((entry) => [entry.locator, ...descriptorsOf(entry)]);
  const mentions = mentionsAny([...new Set(specs.map((spec) => splitName(spec)[0]))]);
  const related = entries.filter(({ text }) => mentions(text));
  const known = new Set(related.flatMap(descriptorsOf));
  // `resolutions` respell a range, which leaves only the name to go by.
  const needsOf = (entry: BerryEntry): string[] =>
    rangesIn(entry.text).map(
      ({ name, range }) =>
        [`${name}@${range}`, `${name}@npm:${range}`].find((spec) => known.has(spec)) ?? name,
    );
  const byNeed = new Map<string, BerryEntry[]>();
  for (const entry of candidates) {
    const alike = isPatch(entry)
      ? related.filter((other) => releaseOf(other) === releaseOf(entry))
      : [entry];
    for (const need of [entry.name, ...alike.flatMap(descriptorsOf)]) {
      byNeed.set(need, [...(byNeed.get(need) ?? []), entry]);
    }
  }

  const isAbsent = new Set(absent);
  const importers = new Set(related.filter((entry) => !isAbsent.has(entry)));
  for (const importer of importers) {
    for (const entry of needsOf(importer).flatMap((need) => byNeed.get(need) ?? [])) {
      importers.add(entry);
    }
  }
  return candidates
    .filter((entry) => importers.has(entry))
    .map((entry) => ({ name: entry.name, to: entry.version }));
}

function releaseOf({ name, version }: BerryEntry): string {
  return `${name}@${version}`;
}

/** The ranges in an entry's key, without the importer that yarn appends to a local path. */
function descriptorsOf({ key }: BerryEntry): string[] {
  return unquote(key)
    .split(', ')
    .map((descriptor) => descriptor.replace(/::locator=.*/, ''));
}
