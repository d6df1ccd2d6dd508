import type { Flaw, PackageChange } from '../verdict/comparison.ts';
import { declaredBy, type Group, type Manifest } from './manifest.ts';

/** The manifest of each workspace, by its folder. The project itself is ".". */
export type Workspaces = Map<string, Manifest>;

/** A JavaScript lock file, and what its manager leaves behind, in terms that all of them share. */
export interface Lock {
  workspaces: Workspaces;
  /** What a workspace depends on. Undefined if the lock file does not know the workspace. */
  needsOf: (folder: string) => Need[] | undefined;
  /** Whether this version is locked, for whichever package's sake. Only a loose need asks. */
  has?: (name: string, version: string) => boolean;
  /** A range in a manifest must be spelled as it is locked, and not only be satisfied. */
  wantsSameRanges?: true;
  /** Why the lock file is behind the project's overrides, catalogs or patches. */
  outOfStep?: string;
  omitted?: Omitted;
  /** A variable such as NODE_ENV, and not the user's command, left the dev group out. */
  wasForProduction?: true;
  /** Workspaces that were left out of the install on purpose. */
  skipped?: Set<string>;
  /** Where workspaces have their packages, if not in node_modules. */
  moved?: Map<string, string>;
  layout?: Layout;
  record?: ManagerRecord;
  /** Given where the manager keeps no record, so that gitsw can keep its own. */
  listing?: Listing;
  /** Given where packages are not found through node_modules, as with Plug'n'Play. */
  tree?: Tree;
}

/** Whether a clean install leaves each group out. */
export type Omitted = Partial<Record<Group, boolean>>;

/** The manager's own account of its last install, which is quicker to read than the packages. */
export interface ManagerRecord {
  files: string[];
  changes: PackageChange[];
  /** What has to be looked at even so, because the record does not show it. */
  leavesOpen: Depth | 'nothing';
  /** Whether the record has been found to list a package that is not there. */
  misleads?: boolean;
}

/** The packages of a lock file, in a form in which two large ones are quick to compare. */
export interface Listing {
  /** The text of each package's entry, by its key. */
  entries: Map<string, string>;
  /** The name by which other packages ask for an entry. */
  nameOf: (key: string) => string;
  lockedAs: (key: string) => Locked | undefined;
}

export type Depth = 'direct dependencies' | 'everything';

/** The linker: how packages are laid out. */
export interface Layout {
  installed: string | undefined;
  configured: string | undefined;
  /** What applies when nothing is configured. */
  standard: string;
  /** Records that the manager would believe, though another linker has been at work since. */
  leftovers?: string[];
}

export interface Need {
  name: string;
  group: Group;
  /** As the lock file has it, where that can be compared with a manifest. */
  range?: string;
  /** For a peer or an overridden range, any locked version will do. */
  isLoose?: boolean;
  resolve: () => Locked | undefined;
}

/** A package as the lock file has it. */
export interface Locked {
  /** Its key in the `Listing`. */
  key?: string;
  /** For a package from a registry: its name there, which an alias hides. */
  name?: string;
  /** Undefined where the lock file does not give it. */
  version?: string;
  /** Tells it apart from other packages of its version, such as a git commit or a patch. */
  source?: string;
  /** For a workspace: where the link must lead. */
  folder?: string;
  /** Whether a clean install here may leave it out, if it is optional. */
  mayBeSkipped?: () => boolean;
  needs: () => Need[];
}

/** What is installed, as a program would find it. */
export interface Tree {
  /** What code in `place` gets for `name`. */
  find: (place: string, name: string) => Found | undefined;
  /** Makes the verdict depend on the folders that an install would change to put `name` right. */
  expectChange?: (place: string, name: string) => void;
  /** The place of a workspace's own code, if that is not its folder. */
  placeOf?: (folder: string) => string;
}

/** A package as it is installed. */
export interface Found {
  /** Where its code is. */
  place: string;
  /** Its entry in a node_modules, which may be a link. */
  file?: string;
  version: string;
  /** Its own name, which an alias hides. */
  name?: string;
  /** Where the link leads, if it is one. */
  target?: string;
  /** Packages that came inside it, whatever the lock file says. */
  bundled?: string[];
}

/** What is found in one respect, such as patches or addons. */
export interface Check<Noted> {
  flaws: Flaw[];
  /** Paths to remove before an install, since the manager would leave them as they are. */
  discard: string[];
  /** What goes into the project's baseline, for the next verdict. */
  noted: Noted;
}

/** Thrown for a lock file of a format that may well be sound, but is newer than gitsw. */
export class UnknownFormat extends Error {
  constructor(readonly format: unknown) {
    super('its format is unknown to gitsw');
  }
}

export function linkTo(folder: string): Locked {
  return { folder, needs: () => [] };
}

/** A package of which the lock file tells only that it is there. */
export const ANY_VERSION: Locked = { needs: () => [] };

/** A workspace that is linked into the top node_modules, whether or not anything needs it. */
export function workspaceLink(name: string, folder: string): Need {
  return { name, group: 'dependencies', resolve: () => linkTo(folder) };
}

/** What a lock file's copy of a manifest needs: its required peers, and all that it declares. */
export function needsIn(manifest: Manifest, resolve: (name: string) => Locked | undefined): Need[] {
  const declared = declaredBy(manifest);
  const isOptional = (peer: string): boolean | undefined =>
    manifest.peerDependenciesMeta?.[peer]?.optional ?? manifest.optionalPeers?.includes(peer);
  const peers = Object.keys(manifest.peerDependencies ?? {})
    .filter((peer) => !isOptional(peer) && !declared.some(({ name }) => name === peer))
    .map((name) => ({ name, group: 'dependencies' as const, isLoose: true }));
  return [...peers, ...declared].map((need) => ({ ...need, resolve: () => resolve(need.name) }));
}

/** The node_modules of a workspace, or of any other place that packages are loaded from. */
export function modulesOf({ moved }: Lock, place: string): string {
  return moved?.get(place) ?? (place === '.' ? 'node_modules' : `${place}/node_modules`);
}

/** The node_modules of the project and of each workspace. */
export function allModulesOf(lock: Lock): string[] {
  return [...new Set([...lock.workspaces.keys()].map((folder) => modulesOf(lock, folder)))];
}
