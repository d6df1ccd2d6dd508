import { isObject, parseJson } from '../../system/files.ts';
import type { Files } from '../reading/files-seen.ts';

export type Ranges = Record<string, string>;

/** Ranges that bun's workspaces refer to as "catalog:" or "catalog:title". */
export interface Catalogs {
  catalog?: Ranges;
  catalogs?: Record<string, Ranges | undefined>;
}

/** A package.json, or a lock file's copy of one. */
export interface Manifest extends Catalogs {
  name?: string;
  version?: string;
  packageManager?: string;
  devEngines?: { packageManager?: { name?: string } | { name?: string }[] };
  dependenciesMeta?: Record<string, object | undefined>;
  workspaces?: unknown;
  scripts?: Record<string, unknown>;
  dependencies?: Ranges;
  devDependencies?: Ranges;
  optionalDependencies?: Ranges;
  peerDependencies?: Ranges;
  peerDependenciesMeta?: Record<string, { optional?: boolean } | undefined>;
  /** How bun's lock file spells `peerDependenciesMeta`. */
  optionalPeers?: string[];
  bundleDependencies?: unknown;
  bundledDependencies?: unknown;
  resolutions?: Ranges;
  overrides?: unknown;
  pnpm?: { overrides?: Ranges };
  patchedDependencies?: Ranges;
  installConfig?: { pnp?: boolean };
}

export type Group = 'dependencies' | 'devDependencies' | 'optionalDependencies';

export const GROUPS: Group[] = ['dependencies', 'devDependencies', 'optionalDependencies'];

export interface Declared {
  name: string;
  range: string;
  group: Group;
}

export function parseManifest(text: string | undefined): Manifest | undefined {
  return text === undefined ? undefined : parseJson<Manifest>(text);
}

/** The version of the package in a folder. */
export function versionIn(files: Files, folder: string): string | undefined {
  return parseManifest(files.read(`${folder}/package.json`))?.version;
}

export function requiredBy(manifest: Manifest | undefined): Ranges {
  return { ...manifest?.dependencies, ...manifest?.devDependencies };
}

/** A name that stands in several groups comes once for each. */
export function declaredBy(manifest: Manifest | undefined): Declared[] {
  return GROUPS.flatMap((group) =>
    Object.entries(manifest?.[group] ?? {}).map(([name, range]) => ({
      name,
      range: String(range),
      group,
    })),
  );
}

/** The path that a range such as "file:../lib" names. */
export function pathIn(range: string): string | undefined {
  return /^(?:(?:file|link|portal):|(?=\.{0,2}\/))(.*)/.exec(range)?.[1];
}

export function isTarball(file: string): boolean {
  return /\.t(ar\.)?gz$/.test(file);
}

/** Loads semver. The test gives undefined for a range that is none, such as a tag or a path. */
export async function rangeTest(): Promise<
  (version: string, range: string) => boolean | undefined
> {
  const { satisfies, validRange } = await import('semver');
  return (version, range) =>
    validRange(range) === null ? undefined : satisfies(version, range, { includePrerelease: true });
}

/** Registries drop a leading "v" and build metadata that the package itself may still have. */
export function sameVersion(a: string | undefined, b: string | undefined): boolean {
  return a === b || plainVersion(a) === plainVersion(b);
}

function plainVersion(version: string | undefined): string | undefined {
  return version?.replace(/^[v=]+|\+.*$/g, '');
}

/** The packages whose versions yarn's `resolutions` may choose, whatever range asks for them. */
export function resolvedNames({ resolutions = {} }: Manifest): Set<string> {
  const lastName = /(@[^/@]+\/[^/@]+|[^/@]+)(?:@[^/]*)?$/;
  return new Set(Object.keys(resolutions).flatMap((key) => lastName.exec(key)?.[1] ?? []));
}

/** The scripts that every manager runs on an install, and those that only some do. */
export const INSTALL_SCRIPTS = ['preinstall', 'install', 'postinstall', 'prepare'];
const RARER_SCRIPTS = ['prepublish', 'preprepare', 'postprepare', 'pnpm:devPreinstall'];

const SETS_UP_HOOKS =
  /^((npx|pnpm|yarn|bunx) )?(gitsw|husky|lefthook|simple-git-hooks|is-ci|true|exit 0)( |$)/;

/** The scripts that an install runs, apart from those that only set up git hooks. */
export function installScriptsOf({ scripts }: { scripts?: unknown }): [string, string][] {
  const commands = isObject(scripts) ? scripts : {};
  const matters = (command: string): boolean =>
    command.split(/&&|\|\||;/).some((part) => !SETS_UP_HOOKS.test(part.trim()));
  return [...INSTALL_SCRIPTS, ...RARER_SCRIPTS]
    .map((name): [string, unknown] => [name, commands[name]])
    .filter((script): script is [string, string] => typeof script[1] === 'string')
    .filter(([, command]) => command !== '' && matters(command));
}

/** The install scripts that may make files from the branch's sources. patch-package is not one: a verdict checks its patches. */
export function generatingScriptsOf(manifest: Manifest): string[] {
  return installScriptsOf(manifest)
    .filter(([, command]) => !/^(npx )?patch-package[\w\s./=-]*$/.test(command))
    .map(([name]) => name);
}

/** Where patch-package looks, from the manifest's folder. */
export function patchFolderOf({ scripts = {} }: Manifest): string {
  return /--patch-dir[ =]["']?([^\s"']+)/.exec(Object.values(scripts).join('\n'))?.[1] ?? 'patches';
}
