import { type Comparison, type PackageChange, pairUp } from '../verdict/comparison.ts';
import type { Evidence } from '../verdict/evidence.ts';
import { findGemFolders, type GemFolders } from './gem-folders.ts';
import { type GemfileLock, gemNamesIn, type LockedGem, parseGemfileLock } from './gemfile-lock.ts';
import { gemsLeftOut } from './gemfile.ts';

/** What follows "http-" in "http-2-1.0.gemspec" is another gem's name, and no release. */
const RELEASE = /^(\d[\w.]*(?:-[a-z].*)?)\.gemspec$/;

interface InstalledGems {
  /** The names of their gemspec files. */
  files: Set<string>;
  releasesOf: (name: string) => string[];
  /** The folders of gems from git. */
  checkouts: Set<string>;
}

/** Versions stand side by side and Bundler loads the locked one, so only a missing gem counts. */
export function compareBundler(evidence: Evidence): Comparison {
  const lock = parseGemfileLock(evidence.lockText());
  const places = lock && findGemFolders(evidence);
  if (!lock || !places) return { kind: 'unknown' };
  const installed = installedGems(evidence, places);
  const leftOut = gemsLeftOut(evidence);
  const direct = lock.direct.filter((name) => !leftOut.has(name));
  const changes = missingGems(lock, direct, installed);

  const isStranger = ({ name, from }: PackageChange): boolean =>
    from === undefined && direct.includes(name);
  const looksUnused =
    places.own === undefined ? changes.some(isStranger) : !evidence.exists(places.own);
  if (evidence.mayBeUnused && !evidence.baseline.installed && looksUnused) {
    return { kind: 'never installed' };
  }
  // Projects share gems, so even a new clone finds some of its own.
  const isAbsent = changes.filter(isStranger).length > direct.length / 2;
  return { kind: 'compared', changes: pairUp(changes), isAbsent };
}

/** Whether an install changed no gem's version. Bundler adds this system's platform and its own version. */
export function keepsGemVersions(before: string, after: string): boolean {
  const old = parseGemfileLock(before);
  const now = parseGemfileLock(after);
  if (!old || !now || old.direct.join() !== now.direct.join()) return false;
  const releaseOf = ({ version, source }: LockedGem): string => `${version} ${source.checkout}`;
  return [...old.builds].every(([name, builds]) => {
    const releases = builds.map(releaseOf);
    return now.builds.get(name)?.every((build) => releases.includes(releaseOf(build)));
  });
}

/** What is missing among the `direct` gems and all that they need. */
function missingGems(
  lock: GemfileLock,
  direct: string[],
  installed: InstalledGems,
): PackageChange[] {
  const changes: PackageChange[] = [];
  const reached = new Set(direct);
  for (const name of reached) {
    const builds = lock.builds.get(name) ?? [];
    const inUse = builds.find(({ release }) => installed.files.has(`${name}-${release}.gemspec`));
    const gem = inUse ?? builds[0];
    if (!gem) continue;
    const isSettled = inUse !== undefined && gem.source.kind === 'GEM';
    const change = isSettled ? undefined : changeOf(gem, installed);
    if (change) changes.push(change);
    const needs = inUse ? gemNamesIn(inUse.needs) : neededByAll(builds);
    for (const need of needs) reached.add(need);
  }
  return changes;
}

function installedGems(evidence: Evidence, { folders, ofRuby }: GemFolders): InstalledGems {
  const places = [
    ...folders.map((folder) => `${folder}/specifications`),
    ...ofRuby.map((folder) => `${folder}/specifications/default`),
  ];
  const files = ([] as string[]).concat(...[...new Set(places)].map(evidence.list));
  const releasesOf = (name: string): string[] => {
    const start = `${name}-`;
    return files
      .filter((file) => file.startsWith(start))
      .flatMap((file) => RELEASE.exec(file.slice(start.length))?.[1] ?? []);
  };
  const checkouts = folders.flatMap((folder) => evidence.list(`${folder}/bundler/gems`));
  return { files: new Set(files), releasesOf, checkouts: new Set(checkouts) };
}

/** Undefined if the gem is installed in some build, or needs no install. */
function changeOf(gem: LockedGem, installed: InstalledGems): PackageChange | undefined {
  const { name, version, source } = gem;
  if (source.kind === 'PATH') return undefined;
  if (source.checkout !== undefined && installed.checkouts.has(source.checkout)) return undefined;
  const versions = installed.releasesOf(name).map((release) => release.split('-')[0]);
  // A lock file made on another system has no entry for this one's build.
  if (source.kind === 'GEM' && versions.includes(version)) return undefined;
  return { name, from: versions.at(-1), to: version };
}

/** Builds differ in what they depend on: one from source may need tools to compile it. */
function neededByAll(builds: LockedGem[]): string[] {
  const [first = [], ...others] = builds.map(({ needs }) => gemNamesIn(needs));
  return first.filter((name) => others.every((needs) => needs.includes(name)));
}
