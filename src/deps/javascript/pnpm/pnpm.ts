import path from 'node:path';
import { parseJson } from '../../../system/files.ts';
import { once } from '../../../system/once.ts';
import { PNPM_STATES } from '../../managers.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import {
  ANY_VERSION,
  linkTo,
  type Lock,
  type Locked,
  type ManagerRecord,
  type Need,
  type Omitted,
} from '../lock.ts';
import { GROUPS, type Manifest } from '../manifest.ts';
import { npmrcValue } from '../npmrc.ts';
import { readWorkspaces } from '../workspaces.ts';
import { type Entries, importersOf, readSections } from './lock.ts';
import { isForOtherSystems, PnpmPackages, referencesIn } from './packages.ts';
import { comparePnpmRecord } from './record.ts';
import { readPnpmSettings } from './settings.ts';
import { changedCatalog, changedOverride, changedPatch, unlockedNeeds } from './step.ts';

export async function readPnpm(evidence: Evidence): Promise<Lock> {
  const sections = await readSections(evidence.lockText());
  const importers = importersOf(sections);
  const { workspace, modules, linker, sharesLockFile } = await readPnpmSettings(evidence);
  const workspaces = await readWorkspaces(evidence, sharesLockFile ? workspace : {});
  const state = evidence.read(`${modules}/.modules.yaml`) ?? '';
  const installed = fieldOfState(state, 'nodeLinker');
  const modulesIn = (folder: string): string =>
    path.isAbsolute(modules) ? modules : path.posix.join(folder, modules);

  // `--filter` records the other projects, but gives them no folder.
  const folderless = [...importers.keys()].filter(
    (folder) =>
      folder !== '.' && importers.get(folder)?.length && !evidence.exists(modulesIn(folder)),
  );
  const mayBeFiltered = installed !== 'hoisted' && state !== '' && !wasWhole(evidence);
  const { omitted, wasForProduction } = omittedGroups(evidence, state);
  const recorded = await readRecord(evidence, modules, state);
  const known = once(() => (recorded?.sections ? importersOf(recorded.sections) : importers));
  const isFilteredOut = (folder: string): boolean =>
    !workspaces.has(folder) || (mayBeFiltered && Boolean(known().get(folder)?.length));
  const skipped = new Set(folderless.filter(isFilteredOut));
  const hasLostFolder = installed !== 'hoisted' && folderless.length > skipped.size;
  const sides = recorded?.sections && { wanted: sections, installed: recorded.sections };
  const record: ManagerRecord | undefined = recorded && {
    files: recorded.files,
    changes: sides ? comparePnpmRecord(sides, importers, omitted, skipped) : [],
    leavesOpen: hasLostFolder ? 'direct dependencies' : 'nothing',
  };

  const packages = once(() => new PnpmPackages(sections));
  const lockedAs = resolverOf(packages);
  const unlockedIn = unlockedNeeds(evidence, sections);
  const needsOf = (folder: string): Need[] => {
    const manifest = workspaces.get(folder) ?? {};
    const locked = (importers.get(folder) ?? []).map(({ name, group, range, specifier }): Need => ({
      name,
      group,
      range: specifier,
      resolve: () =>
        isLaidOutSpecially(manifest, name) ? undefined : lockedAs(name, range, folder),
    }));
    return [...locked, ...unlockedIn(manifest)];
  };
  const installer = fieldOfState(state, 'packageManager');
  return {
    workspaces,
    needsOf,
    has: (name, version) =>
      packages().sources.has(`${name}@${version}`) || packages().sources.has(`/${name}@${version}`),
    wantsSameRanges: true,
    outOfStep:
      changedCatalog(sections, workspace) ??
      changedOverride(sections, workspace, workspaces.get('.'), installer) ??
      changedPatch(evidence, sections, workspace),
    omitted,
    wasForProduction,
    skipped,
    moved: new Map([...workspaces.keys()].map((folder) => [folder, modulesIn(folder)])),
    layout: { installed, configured: linker, standard: 'isolated' },
    record,
  };
}

/** Gives the package that a reference means. A link starts from the workspace in `folder`. */
function resolverOf(
  packages: () => PnpmPackages,
): (name: string, reference: string, folder: string) => Locked {
  const known = new Map<string, Locked>();
  return function lockedAs(name, reference, folder): Locked {
    if (reference.startsWith('link:')) {
      const target = reference.slice('link:'.length);
      return path.isAbsolute(target) ? ANY_VERSION : linkTo(path.posix.join(folder, target));
    }
    const key = packages().keyOf(name, reference);
    const entry = packages().snapshots.get(key);
    if (entry === undefined) throw new Error(`it has no entry for ${name}`);
    const version = packages().versionOf(name, reference);
    const locked = known.get(key) ?? {
      version: /^\d/.test(version) ? version : undefined,
      mayBeSkipped: () => mayBeSkipped(name, packages().sourceOf(name, reference) || entry),
      needs: () =>
        referencesIn(entry).map((inner) => ({
          name: inner.name,
          group: inner.group,
          isLoose: key.includes(`(${inner.name}@`),
          resolve: () => lockedAs(inner.name, inner.range, '.'),
        })),
    };
    known.set(key, locked);
    return locked;
  };
}

/** pnpm also leaves out an optional package that is for another version of Node. */
function mayBeSkipped(name: string, source: string): boolean {
  return isForOtherSystems(name, source) || source.includes('\n    engines:');
}

/** `dependenciesMeta` can keep a package out of node_modules, as `tool` does. The record still covers it. */
function isLaidOutSpecially(manifest: Manifest, name: string): boolean {
  return Object.keys(manifest.dependenciesMeta?.[name] ?? {}).some((key) => key !== 'injected');
}

/** What `--prod` left out stays out. What a variable left out is due once the variable is gone. */
function omittedGroups(
  evidence: Evidence,
  state: string,
): Pick<Lock, 'wasForProduction'> & { omitted: Omitted } {
  const omitted: Omitted = {};
  for (const group of GROUPS) omitted[group] = fieldOfState(state, group) === 'false';
  if (!omitted.devDependencies) return { omitted };
  const isProduction =
    evidence.env('NODE_ENV') === 'production' ||
    npmrcValue(evidence, 'production') === 'true' ||
    npmrcValue(evidence, 'only')?.startsWith('prod');
  if (isProduction) return { omitted, wasForProduction: true };
  if (!evidence.baseline.production) return { omitted };
  return { omitted: { ...omitted, devDependencies: false }, wasForProduction: true };
}

/** There are no `sections` where the record equals the lock file byte for byte. */
async function readRecord(
  evidence: Evidence,
  modules: string,
  state: string,
): Promise<{ files: string[]; sections?: Entries } | undefined> {
  // Older versions of pnpm keep the record in the virtual store, wherever that is.
  const store = fieldOfState(state, 'virtualStoreDir') ?? '.pnpm';
  const stores = [`${modules}/.pnpm`, path.isAbsolute(store) ? store : `${modules}/${store}`];
  const file = stores.map((folder) => `${folder}/lock.yaml`).find(evidence.exists);
  const bytes = file === undefined ? undefined : evidence.readBytes(file);
  if (file === undefined || bytes === undefined) return undefined;
  const files = [file, `${modules}/.modules.yaml`, ...PNPM_STATES];
  if (bytes.equals(evidence.lock())) return { files };
  try {
    return { files, sections: await readSections(bytes.toString().replaceAll('\r\n', '\n')) };
  } catch {
    // The packages themselves can still be opened.
    return undefined;
  }
}

/** Whether pnpm says that its last install had no `--filter`. */
function wasWhole(evidence: Evidence): boolean {
  const state = PNPM_STATES.map(evidence.read).find(Boolean) ?? '';
  return parseJson<{ filteredInstall?: boolean }>(state)?.filteredInstall === false;
}

/** `state` is the text of .modules.yaml, which newer versions write as JSON. */
function fieldOfState(state: string, key: string): string | undefined {
  return new RegExp(`^ *"?${key}"?: ["']?([^"',\\n]*)`, 'm').exec(state)?.[1];
}
