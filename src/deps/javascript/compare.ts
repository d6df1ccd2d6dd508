import { timeOfInstall } from '../inputs/since-install.ts';
import { newestOf } from '../reading/files-seen.ts';
import type { Comparison, PackageChange, Reader } from '../verdict/comparison.ts';
import type { Evidence } from '../verdict/evidence.ts';
import { whyOutOfStep } from './in-step.ts';
import { checkAddons } from './installed/addons.ts';
import { findDifferences, lockedLinks } from './installed/differences.ts';
import { holdsPackages } from './installed/packages.ts';
import { checkPatches } from './installed/patches.ts';
import { checkSources } from './installed/sources.ts';
import { type Check, type Lock, modulesOf, UnknownFormat } from './lock.ts';
import { declaredBy, parseManifest, rangeTest } from './manifest.ts';
import { listWorkspaces, readManifestIn } from './workspaces.ts';

/** The comparison that all JavaScript managers share, given the way to read one's lock file. */
export function javascriptReader(readLock: (evidence: Evidence) => Promise<Lock>): Reader {
  return async (evidence) => {
    try {
      return await compare(evidence, await readLock(evidence));
    } catch (error) {
      if (!(error instanceof UnknownFormat)) throw error;
      const changes = await unmetWishes(evidence);
      return { kind: 'unknown', format: String(error.format), changes };
    }
  };
}

async function compare(evidence: Evidence, lock: Lock): Promise<Comparison> {
  const reason = await whyOutOfStep(lock, evidence.folder);
  if (reason !== undefined) return { kind: 'out of step', reason };

  const links = lockedLinks(evidence, lock);
  const { changes, wrong, matches, recordMisleads } = findDifferences(evidence, lock, links);
  // A record tells where each package came from.
  const sources = checkSources(evidence, lock.record ? [] : matches);
  const patches = checkPatches(evidence, lock);
  const records = lock.record?.files ?? [];
  const top = modulesOf(lock, '.');
  const installedAt =
    top === 'node_modules'
      ? timeOfInstall(evidence, evidence.manager)
      : newestOf(evidence, records);
  const addons = checkAddons(evidence, lock, installedAt);
  const layout = checkLayout(evidence, lock);
  // A manager that trusts its record would neither fetch a package again nor run the scripts.
  const discardsRecord =
    (changes.length > 0 && recordMisleads) || patches.flaws.length > 0 || addons.flaws.length > 0;
  const discard = [
    ...wrong,
    ...[sources, patches, addons, layout].flatMap((check) => check.discard),
    ...(discardsRecord && !lock.tree ? records : []),
  ];
  return {
    kind: 'compared',
    changes: [...changes, ...sources.changes],
    flaws: [...layout.flaws, ...patches.flaws, ...addons.flaws],
    remedy: { discard },
    installedAt,
    isAbsent: !evidence.isNested && !lock.record && !holdsPackages(evidence, top),
    notes: {
      links,
      layout: layout.noted,
      production: lock.wasForProduction,
      patches: patches.noted,
      addons: addons.noted,
      sources: sources.noted,
    },
  };
}

/** A linker chosen on the command line stands. One that only another branch's config chose does not. */
function checkLayout(evidence: Evidence, { layout }: Lock): Check<string | undefined> {
  const inOrder = { flaws: [], discard: [], noted: layout?.configured };
  if (layout?.installed === undefined) return inOrder;
  const { installed, configured, standard, leftovers = [] } = layout;
  const wasConfigured = evidence.baseline.layout === installed;
  const wanted = configured ?? (wasConfigured ? standard : installed);
  if (wanted === installed) return inOrder;
  return {
    flaws: [{ text: `installed with the ${installed} linker instead of ${wanted}` }],
    discard: leftovers.filter(evidence.exists),
    noted: wasConfigured ? installed : configured,
  };
}

/**
 * The direct dependencies that are missing, or at a version that their manifest rules out. This
 * needs no lock file, so it holds beside the hash for a format that gitsw cannot read.
 */
async function unmetWishes(evidence: Evidence): Promise<PackageChange[]> {
  if (evidence.exists('.pnp.cjs')) return [];
  const fits = await rangeTest();
  const isProduction = evidence.env('NODE_ENV') === 'production';
  const changes: PackageChange[] = [];
  for (const folder of ['.', ...(await listWorkspaces(evidence, evidence.manager))]) {
    for (const { name, range, group } of declaredBy(await readManifestIn(evidence, folder))) {
      const places = [folder, '.'].map((place) => `${place}/node_modules/${name}/package.json`);
      const installed = parseManifest(places.map(evidence.read).find(Boolean));
      const version = installed?.version;
      const mayBeAbsent =
        group === 'optionalDependencies' || (group === 'devDependencies' && isProduction);
      const isRuledOut = version !== undefined && fits(version, range) === false;
      if (installed ? isRuledOut : !mayBeAbsent) changes.push({ name, from: version, to: range });
    }
  }
  return changes;
}
