import path from 'node:path';
import { parseJson } from '../../system/files.ts';
import { once, oncePerKey } from '../../system/once.ts';
import { asTable, parseJsonWithComments, type Table } from '../reading/parsers.ts';
import { splitName } from '../verdict/comparison.ts';
import type { Evidence } from '../verdict/evidence.ts';
import { parseJsonLock } from './lock-text.ts';
import { linkTo, type Lock, type Locked, type Need, UnknownFormat } from './lock.ts';
import { type Declared, declaredBy, type Group, rangeTest } from './manifest.ts';
import { fitsThisSystem, type Platforms } from './platform.ts';
import { readWorkspaces } from './workspaces.ts';

const LAYOUT = { section: 'npm', entry: /\n {4}"([^"\\]+)": (\{(?:\n {6}.*)+\n {4}\}),?/y };

/** The specifiers that a workspace's deno.json and package.json hold. */
interface Member {
  dependencies?: string[];
  packageJson?: { dependencies?: string[] };
}

interface DenoLock {
  version?: unknown;
  /** From "npm:name@range" to a version, with the peers after an underscore. */
  specifiers?: Record<string, string>;
  workspace?: Member & { members?: Record<string, Member | undefined> };
  /** The JSON of each npm package's entry, by "name@version". */
  packages: Map<string, string>;
}

interface DenoPackage extends Platforms {
  dependencies?: string[];
  optionalDependencies?: string[];
}

/**
 * Deno fetches what its own cache lacks when a program runs, so only a node_modules can be stale. A
 * project has one if it has a package.json, or its config asks for it.
 */
export async function readDeno(evidence: Evidence): Promise<Lock> {
  const lock = await parseJsonLock<DenoLock>(evidence.lockText(), LAYOUT, parseJson<Table>);
  if (lock.version === undefined) throw new Error('it has no version');
  const config = await readConfig(evidence, '.');
  const mode = config.nodeModulesDir ?? (evidence.exists('package.json') ? 'manual' : 'none');
  if (mode === 'none' || mode === false) return { workspaces: new Map(), needsOf: () => [] };
  if (lock.version !== '4' && lock.version !== '5') throw new UnknownFormat(lock.version);

  const workspaces = await readWorkspaces(evidence, config.workspace);
  const fits = await rangeTest();
  const lockedAs = packagesOf(lock);
  const needOf = (wish: Declared, importer: string): Need | undefined => {
    const { name, range, group } = wish;
    const local = localFolder(evidence, importer, range);
    if (local !== undefined) return { ...wish, resolve: () => linkTo(local) };
    const member = importer === '.' ? lock.workspace : lock.workspace?.members?.[importer];
    const [realName, realRange] = range.startsWith('npm:')
      ? splitName(range.slice(4))
      : [name, range];
    // Deno respells ranges, so the version decides which specifier is meant.
    const id = [...(member?.dependencies ?? []), ...(member?.packageJson?.dependencies ?? [])]
      .filter((specifier) => specifier.startsWith(`npm:${realName}@`))
      .map((specifier) => lock.specifiers?.[specifier] ?? '')
      .find((reference) => fits(withoutPeers(reference), realRange) ?? true);
    if (id !== undefined) return { name, group, resolve: () => lockedAs(`${realName}@${id}`) };
    const folder = [...workspaces].find(([, manifest]) => manifest.name === name)?.[0];
    if (folder !== undefined) return { ...wish, resolve: () => linkTo(folder) };
    const isKeptOut = group === 'optionalDependencies' || /[:/]/.test(realRange);
    return isKeptOut ? { ...wish, resolve: () => undefined } : undefined;
  };

  const needs = new Map<string, Need[]>();
  for (const [folder, manifest] of workspaces) {
    const wishes = [...importsIn(await readConfig(evidence, folder)), ...declaredBy(manifest)];
    const own = wishes.flatMap((wish) => needOf(wish, folder) ?? []);
    needs.set(folder, own);
  }
  return {
    workspaces,
    needsOf: (folder) => needs.get(folder),
    listing: { entries: lock.packages, nameOf: (id) => splitName(id)[0], lockedAs },
  };
}

/** Deno links to the folder that a "file:" range names, and locks nothing for it. */
function localFolder(evidence: Evidence, importer: string, range: string): string | undefined {
  const relative = /^file:([^/].*)/.exec(range)?.[1];
  if (relative === undefined) return undefined;
  const folder = path.posix.join(importer, relative, '.');
  return evidence.exists(`${folder}/package.json`) ? folder : undefined;
}

async function readConfig(evidence: Evidence, folder: string): Promise<Table> {
  const text = evidence.read(`${folder}/deno.json`) ?? evidence.read(`${folder}/deno.jsonc`);
  return (await parseJsonWithComments(text ?? '{}')) ?? {};
}

function importsIn({ imports }: Table): Declared[] {
  return Object.entries(asTable(imports)).flatMap(([name, range]): Declared[] => {
    const isPackage = typeof range === 'string' && /^npm:(@[^/]+\/)?[^/]+$/.test(range);
    return isPackage ? [{ name, range, group: 'dependencies' }] : [];
  });
}

function withoutPeers(reference: string): string {
  return reference.split('_', 1)[0] ?? '';
}

/** Gives the package that has an id such as "name@version". */
function packagesOf({ packages, version: format }: DenoLock): (id: string) => Locked {
  // A dependency of which only one version is locked goes by its name alone.
  const idsByName = once(() => new Map([...packages.keys()].map((id) => [splitName(id)[0], id])));
  // Version 4 does not say which dependencies are optional, nor for which systems.
  const isVague = format === '4';

  /** `spec` is "name", "name@version" or "alias@npm:name@version". */
  const needOf = (spec: string, group: Group): Need => {
    const [name, reference] = splitName(spec);
    const id = reference.startsWith('npm:') ? reference.slice(4) : spec;
    return {
      name,
      group: isVague ? 'optionalDependencies' : group,
      resolve: () => lockedAs(reference === '' ? (idsByName().get(name) ?? name) : id),
    };
  };
  const lockedAs = oncePerKey((id: string): Locked => {
    const [name, reference] = splitName(id);
    const entry = parseJson<DenoPackage>(packages.get(id) ?? '');
    if (!entry) throw new Error(`it has no entry for ${name}`);
    const needs = (group: Group & keyof DenoPackage): Need[] =>
      (entry[group] ?? []).map((spec) => needOf(spec, group));
    return {
      key: id,
      name,
      version: withoutPeers(reference),
      mayBeSkipped: () => isVague || !fitsThisSystem(name, entry),
      needs: () => [...needs('dependencies'), ...needs('optionalDependencies')],
    };
  });
  return lockedAs;
}
