import { type PackageChange, pairUp } from '../../verdict/comparison.ts';
import type { Depth, Found, Lock, Locked, Need, Tree } from '../lock.ts';
import { sameVersion } from '../manifest.ts';
import { IN_STORE } from './module-tree.ts';

export interface Walk {
  lock: Lock;
  depth: Depth;
  isUserLink: (target: string) => boolean;
}

/** What an earlier walk over the same install spares this one. */
export interface Shortcut {
  /** Whether what the package needs is either known to be right, or among the `importers`. */
  isSettled: (locked: Locked, found: Found) => boolean;
  importers: Importer[];
}

export interface Walked {
  changes: PackageChange[];
  /** The wrong packages that an install may leave in place, where they hide the right ones. */
  wrong: string[];
  matches: MetNeed[];
}

/** A dependency that was found at its locked version. */
export interface MetNeed {
  name: string;
  locked: Locked;
  found: Found;
  /** Whether the walk went on from here to the package's own dependencies. */
  isFollowed: boolean;
}

/** Some dependencies, and the place from which they are loaded. */
export interface Importer {
  place: string;
  /** Listed only when their turn comes, so that a large walk does not hold them all. */
  needs: () => Need[];
  bundled?: string[];
}

/**
 * Follows the lock file's dependencies and the installed ones side by side. It holds for every
 * layout, since it asks only what each package would load.
 */
export function walkDependencies(tree: Tree, walk: Walk, shortcut?: Shortcut): Walked {
  const { lock, depth, isUserLink } = walk;
  const changes: PackageChange[] = [];
  const matches: MetNeed[] = [];
  const wrong = new Set<string>();
  const workspaces: Importer[] = [...lock.workspaces.keys()]
    .filter((folder) => !lock.skipped?.has(folder))
    .map((folder) => ({
      place: tree.placeOf?.(folder) ?? folder,
      needs: () => lock.needsOf(folder) ?? [],
    }));
  const importers = [...workspaces, ...(shortcut?.importers ?? [])];
  const followed = new Set<Locked | string>();

  for (const { place, needs, bundled } of importers) {
    for (const need of needs()) {
      if (lock.omitted?.[need.group] || bundled?.includes(need.name)) continue;
      const locked = need.resolve();
      if (!locked) continue;
      const found = tree.find(place, need.name);
      if (found?.target !== undefined && isUserLink(found.target)) continue;
      const visit = found?.place ?? locked;
      const goesDeeper = depth === 'everything' && locked.folder === undefined;
      const isFollowed =
        goesDeeper && !followed.has(visit) && !(found && shortcut?.isSettled(locked, found));
      if (found && isAsLocked(need, locked, found)) {
        matches.push({ name: need.name, locked, found, isFollowed });
      } else {
        if (isAcceptable(lock, need, locked, found)) continue;
        tree.expectChange?.(place, need.name);
        changes.push(changeOf(need, locked, found));
        if (found?.file !== undefined && isNestedCopy(found.file)) wrong.add(found.file);
      }
      if (!isFollowed) continue;
      followed.add(visit);
      // What a missing package needs in turn is counted too, as if it stood beside its importer.
      importers.push({
        place: found?.place ?? place,
        needs: locked.needs,
        bundled: found?.bundled,
      });
    }
  }
  return { changes: pairUp(changes), wrong: [...wrong], matches };
}

function isAcceptable(lock: Lock, need: Need, locked: Locked, found: Found | undefined): boolean {
  if (found?.version) return Boolean(need.isLoose && lock.has?.(need.name, found.version));
  // yarn's pnpm linker leaves an empty folder, with no version, for a package that it skips.
  return need.group === 'optionalDependencies' && (locked.mayBeSkipped?.() ?? true);
}

/** A manager overwrites only what is at the top or in its store. */
function isNestedCopy(file: string): boolean {
  return file.lastIndexOf('node_modules/') > 0 && !IN_STORE.test(file);
}

function isAsLocked(need: Need, { name, version, folder }: Locked, found: Found): boolean {
  if (folder !== undefined) return found.target === folder;
  if (name !== undefined && name !== (found.name ?? need.name)) return false;
  return version === undefined || sameVersion(version, found.version);
}

function changeOf({ name }: Need, locked: Locked, found: Found | undefined): PackageChange {
  if (locked.folder === undefined) return { name, from: found?.version, to: locked.version ?? '' };
  return { name, from: found && (found.target ?? found.version), to: locked.folder };
}
