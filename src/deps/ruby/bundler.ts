import { type Change, pairUp } from '../changes.ts';
import type { Comparison, Evidence } from '../reader.ts';
import { type GemFolders, bundlerSetting, findGemFolders } from './gem-folders.ts';
import { type LockedGem, gemNamesIn, parseGemfileLock } from './gemfile-lock.ts';
import { gemsLeftOut } from './gemfile.ts';

interface InstalledGems {
  /** The versions of each, by name. */
  versions: Map<string, string[]>;
  /** The folders of gems from git. */
  checkouts: Set<string>;
}

/** Versions stand side by side and Bundler loads the locked one, so only a missing gem counts. */
export function compareBundler(evidence: Evidence): Comparison {
  const lock = parseGemfileLock(evidence.lock().toString());
  const places = lock && findGemFolders(evidence);
  if (!lock || !places) return { kind: 'unknown' };
  const installed = installedGems(evidence, places);
  const groups = (setting: 'WITH' | 'WITHOUT'): string[] =>
    bundlerSetting(evidence, setting)?.split(/[: ]/) ?? [];
  const leftOut = gemsLeftOut(evidence.read('Gemfile') ?? '', {
    with: groups('WITH'),
    without: groups('WITHOUT'),
  });

  const changes: Change[] = [];
  const direct = lock.direct.filter((name) => !leftOut.has(name));
  const reached = new Set(direct);
  for (const name of reached) {
    const builds = lock.gems.get(name) ?? [];
    const gem = builds.find((build) => isVeryBuild(build, installed)) ?? builds[0];
    if (!gem) continue;
    if (!isInstalled(gem, installed)) {
      const from = installed.versions.get(name)?.at(-1)?.split('-')[0];
      changes.push({ name, from, to: gem.version });
    }
    const isSure = builds.length === 1 || isVeryBuild(gem, installed);
    const needs = gemNamesIn(gem.needs).filter(
      (need) => isSure || builds.every((build) => gemNamesIn(build.needs).includes(need)),
    );
    for (const need of needs) reached.add(need);
  }

  const isStranger = ({ name, from }: Change): boolean =>
    from === undefined && direct.includes(name);
  const looksUnused =
    places.own === undefined ? changes.some(isStranger) : !evidence.exists(places.own);
  if (evidence.mayBeUnused && !evidence.wasInstalled && looksUnused) {
    return { kind: 'never installed' };
  }
  return { kind: 'compared', changes: pairUp(changes) };
}

/** Whether an install changed no gem's version. Bundler adds this system's platform and its own version. */
export function keepsGemVersions(before: string, after: string): boolean {
  const old = parseGemfileLock(before);
  const now = parseGemfileLock(after);
  if (!old || !now || old.direct.join() !== now.direct.join()) return false;
  const releaseOf = ({ version, checkout }: LockedGem): string => `${version} ${checkout}`;
  return [...old.gems].every(([name, builds]) => {
    const releases = builds.map(releaseOf);
    return now.gems.get(name)?.every((build) => releases.includes(releaseOf(build))) ?? false;
  });
}

function installedGems(evidence: Evidence, { folders, ofRuby }: GemFolders): InstalledGems {
  const specifications = [
    ...folders.map((folder) => `${folder}/specifications`),
    ...ofRuby.map((folder) => `${folder}/specifications/default`),
  ];
  const versions: InstalledGems['versions'] = new Map();
  for (const file of specifications.flatMap(evidence.list)) {
    const [, name, version] = /^(.+?)-(\d[\w.]*(?:-[a-z].*)?)\.gemspec$/.exec(file) ?? [];
    if (name && version) versions.set(name, [...(versions.get(name) ?? []), version]);
  }
  const checkouts = folders.flatMap((folder) => evidence.list(`${folder}/bundler/gems`));
  return { versions, checkouts: new Set(checkouts) };
}

function isInstalled(gem: LockedGem, { versions, checkouts }: InstalledGems): boolean {
  if (gem.source === 'PATH') return true;
  if (gem.checkout !== undefined) return checkouts.has(gem.checkout);
  const present = versions.get(gem.name) ?? [];
  // A lock file made on another system has no entry for this one's build.
  return present.some(
    (version) => version === gem.version || version.startsWith(`${gem.version}-`),
  );
}

/** Builds differ in what they depend on: one from source may need tools to compile it. */
function isVeryBuild({ name, version, platform }: LockedGem, { versions }: InstalledGems): boolean {
  return (
    versions.get(name)?.includes(platform === '' ? version : `${version}-${platform}`) ?? false
  );
}
