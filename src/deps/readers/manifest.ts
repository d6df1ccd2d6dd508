import { parseJson } from '../../system/files.ts';

type Ranges = Record<string, string>;

/** A package.json, or a lock file's copy of one. */
export interface Manifest {
  name?: string;
  version?: string;
  packageManager?: string;
  workspaces?: unknown;
  dependencies?: Ranges;
  devDependencies?: Ranges;
  optionalDependencies?: Ranges;
}

export function parseManifest(text: string | undefined): Manifest | undefined {
  return text === undefined ? undefined : parseJson<Manifest>(text);
}

export function requiredBy(manifest: Manifest | undefined): Ranges {
  return { ...manifest?.dependencies, ...manifest?.devDependencies };
}

/** Registries drop a leading "v" and build metadata that the package itself may still have. */
export function sameVersion(a: string | undefined, b: string | undefined): boolean {
  const bare = (version: string | undefined): string | undefined =>
    version?.replace(/^[v=]+|\+.*$/g, '');
  return a === b || bare(a) === bare(b);
}
