import path from 'node:path';
import { parseJson, readText } from '../../../system/files.ts';
import { once } from '../../../system/once.ts';
import { type PackageChange, pairUp, splitName } from '../../verdict/comparison.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import { unmetOverride } from '../in-step.ts';
import { holdsPackages } from '../installed/packages.ts';
import { type Lock, type ManagerRecord, UnknownFormat } from '../lock.ts';
import { declaredBy, parseManifest } from '../manifest.ts';
import { npmrcValue } from '../npmrc.ts';
import { readWorkspaces } from '../workspaces.ts';
import { ClassicGraph } from './lock.ts';

const RELEASE = /(?:\n|, )"?(NAME)@(?!npm:).*\n(?: {2}name .*\n)? {2}version "(.*)"/;
const MODULES_FOLDER = /^"?--(?:install\.|\*\.)?modules-folder"? +"?([^"\r\n]+)/m;

/** The source of each package, by pattern. */
type Sources = Record<string, string>;

interface Integrity {
  flags?: string[];
  lockfileEntries?: Sources;
}

export async function readYarnClassic(evidence: Evidence): Promise<Lock> {
  const text = evidence.lockText();
  const workspaces = await readWorkspaces(evidence);
  for (const [folder, { name, version }] of workspaces) {
    // yarn passes over a workspace without a name or a version.
    if (folder !== '.' && (!name || !version)) workspaces.delete(folder);
  }
  const graph = new ClassicGraph(text, workspaces, evidence.folder);
  const config = evidence.read('.yarnrc') ?? '';
  const modules = path.posix.normalize(MODULES_FOLDER.exec(config)?.[1]?.trim() ?? 'node_modules');
  const production = evidence.env('YARN_PRODUCTION') ?? npmrcValue(evidence, 'production');
  const isProduction =
    production === undefined ? evidence.env('NODE_ENV') === 'production' : production === 'true';

  const file = `${modules}/.yarn-integrity`;
  const integrity = parseJson<Integrity>(evidence.read(file) ?? '');
  const usesPnp = workspaces.get('.')?.installConfig?.pnp === true;
  if (usesPnp && !integrity) throw new UnknownFormat("yarn 1's Plug'n'Play");
  const lacksDev = integrity?.flags?.includes('production') && !isProduction;
  const hasTree = !usesPnp && (lacksDev || holdsPackages(evidence, modules));
  const sources = integrity?.lockfileEntries ?? {};
  const record: ManagerRecord | undefined = integrity && {
    files: [file],
    changes: compareIntegrity(graph, sources, path.resolve(evidence.folder, modules)),
    // The record lists the patterns, but not which workspace has which.
    leavesOpen: hasTree ? 'direct dependencies' : 'nothing',
  };
  const skipsOptional = /^(--(install\.)?)?ignore-optional true/m.test(config);
  return {
    workspaces,
    needsOf: (folder) => graph.needsOf(folder),
    has: (name, version) => graph.releases().has(`${name}@${version}`),
    wantsSameRanges: true,
    outOfStep: await unmetOverride(evidence, workspaces.get('.')?.resolutions, RELEASE),
    omitted: { devDependencies: isProduction, optionalDependencies: skipsOptional },
    moved: new Map([['.', modules]]),
    record,
  };
}

/** Compares the lock file with the entries that .yarn-integrity lists. */
function compareIntegrity(
  graph: ClassicGraph,
  installed: Sources,
  modules: string,
): PackageChange[] {
  const differing: string[] = [];
  let shared = 0;
  graph.entries.forEach(({ resolved }, pattern) => {
    const source = installed[pattern];
    if (source !== undefined) shared++;
    if (source !== resolved) differing.push(pattern);
  });
  const recorded = Object.keys(installed);
  const dropped = recorded.length > shared ? recorded.filter((key) => !graph.entries.has(key)) : [];

  // A range that comes or goes changes nothing if its package was there before, and still is.
  const installedSources = once(() => new Set(Object.values(installed)));
  const lockedSources = once(
    () => new Set([...graph.entries.values()].map(({ resolved }) => resolved)),
  );
  const isNew = (pattern: string): boolean => {
    const source = graph.entries.get(pattern)?.resolved;
    return pattern in installed || !source || !installedSources().has(source);
  };
  const isGone = (pattern: string): boolean => {
    const source = installed[pattern];
    return !source || !lockedSources().has(source);
  };
  const changeOf = (pattern: string): PackageChange => {
    const [name] = splitName(pattern);
    const source = installed[pattern];
    const from =
      source === undefined ? undefined : installedVersion(source, path.join(modules, name));
    return { name, from, to: graph.entries.get(pattern)?.version };
  };
  const arriving = askedFor(graph, differing.filter(isNew), installed);
  return pairUp([...arriving, ...dropped.filter(isGone)].map(changeOf));
}

function installedVersion(source: string, folder: string): string {
  const inSource = /-(\d+\.\d+\.\d+[\w.-]*)\.tgz/.exec(source)?.[1];
  return inSource ?? parseManifest(readText(path.join(folder, 'package.json')))?.version ?? '';
}

/**
 * yarn never installs an entry that nothing asks for, such as one left over from a merge. Only a
 * workspace, or a package that has itself changed, can ask for a new one.
 */
function askedFor(graph: ClassicGraph, patterns: string[], installed: Sources): string[] {
  if (patterns.length === 0) return [];
  const wishes = [...graph.workspaces].flatMap(([folder, manifest]) =>
    declaredBy(manifest).flatMap((wish) => graph.patternOf(wish, folder) ?? []),
  );
  const candidates = new Set(patterns);
  const reached = new Set([...patterns.filter((pattern) => pattern in installed), ...wishes]);
  for (const pattern of reached) {
    const entry = candidates.has(pattern) ? graph.entries.get(pattern) : undefined;
    for (const wish of entry ? graph.declaredIn(entry) : []) {
      reached.add(graph.patternOf(wish, '.') ?? '');
    }
  }
  return patterns.filter((pattern) => reached.has(pattern));
}
