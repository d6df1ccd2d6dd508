import type { RepoPath } from '../../git/paths.ts';
import { databaseOf } from '../files/databases.ts';
import { filterPaths, sameWork, type WorkEntry } from '../snapshot.ts';

// A branch has its own version of a per-branch file only once it has changed that file.
// Until then it follows the branch that it got the file from.

export type FileMap = Map<RepoPath, WorkEntry>;

/** What one branch has of its own. */
export interface OwnFiles {
  set: string;
  files: FileMap;
  /** Files that the branch has removed. */
  deleted: RepoPath[];
  /** The set that the branch follows for every other file, and then fallbacks for when that set is erased. */
  sources: string[];
  /** The folders around the files, with their permissions. */
  folders: Map<RepoPath, number>;
  /** The lists of globs that were looked for. */
  covers: string[][];
  /** When each own file or database was written, which decides between the edits of two worktrees. */
  editedAt: Map<RepoPath, number>;
}

/** All of a branch's files: its own, and those that it follows. */
export interface ResolvedFiles extends Pick<OwnFiles, 'files' | 'folders' | 'covers'> {
  /** The set that decides each file, by the file or, for a part of a database, by the database. */
  suppliers: Map<RepoPath, string>;
}

/** What each path is to hold. Null removes it. */
export type FileChanges = Map<RepoPath, WorkEntry | null>;

/** `versions` has each set's latest first. Undefined for a set that has none. */
export function resolveFiles(versions: OwnFiles[], set: string): ResolvedFiles | undefined {
  const chain = chainOf(versions, set);
  if (chain.length === 0) return undefined;

  const suppliers = new Map<RepoPath, string>();
  for (const link of chain.toReversed()) {
    for (const file of [...link.files.keys(), ...link.deleted])
      suppliers.set(databaseOf(file), link.set);
  }
  const files = chain.flatMap((link) =>
    [...link.files].filter(([file]) => suppliers.get(databaseOf(file)) === link.set),
  );
  return {
    files: new Map(files),
    suppliers,
    folders: new Map(chain.toReversed().flatMap(({ folders }) => [...folders])),
    covers: chain.at(-1)?.covers ?? [],
  };
}

/** The set's latest version, and then that of each set that it follows, the nearest first. */
export function chainOf(versions: OwnFiles[], set: string): OwnFiles[] {
  const chain: OwnFiles[] = [];
  let link = latestOf(versions, set);
  while (link && !chain.includes(link)) {
    chain.push(link);
    link = link.sources.map((source) => latestOf(versions, source)).find(Boolean);
  }
  return chain;
}

export function latestOf<Version extends OwnFiles>(
  versions: Version[],
  set: string,
): Version | undefined {
  return versions.find((version) => version.set === set);
}

/** A set that has nothing of its own yet. Without a `source` it follows nobody. */
export function newFollower(versions: OwnFiles[], set: string, source?: string): OwnFiles {
  const sources =
    source === undefined ? [] : [source, ...(latestOf(versions, source)?.sources ?? [])];
  return {
    set,
    sources: sources.filter((other) => other !== set),
    files: new Map(),
    deleted: [],
    folders: new Map(),
    covers: [],
    editedAt: new Map(),
  };
}

/** The set without its own version of these files, and of the databases that they are part of. */
export function withoutOwn(own: OwnFiles, files: Iterable<RepoPath>): OwnFiles {
  const going = new Set([...files].map(databaseOf));
  const stays = (file: RepoPath): boolean => !going.has(databaseOf(file));
  return {
    ...own,
    files: only(own.files, stays),
    deleted: own.deleted.filter(stays),
    editedAt: only(own.editedAt, stays),
  };
}

/** The set with these changes as its own. */
export function withChanges(
  own: OwnFiles,
  changes: FileChanges,
  timeOf: (file: RepoPath) => number = Date.now,
): OwnFiles {
  const next = withoutOwn(own, changes.keys());
  for (const [file, work] of changes) {
    if (work) next.files.set(file, work);
    else next.deleted.push(file);
    next.editedAt.set(databaseOf(file), timeOf(file));
  }
  return next;
}

/** What turns `before` into `after`. A database changes as a whole, with its logs. */
export function changesBetween(before: FileMap, after: FileMap): FileChanges {
  const files = [...new Set([...before.keys(), ...after.keys()])];
  const differs = (file: RepoPath): boolean =>
    !sameWork(before.get(file) ?? null, after.get(file) ?? null);
  const changed = new Set(files.filter(differs).map(databaseOf));
  return new Map(
    files
      .filter((file) => changed.has(databaseOf(file)))
      .map((file) => [file, after.get(file) ?? null]),
  );
}

export function only<Value>(
  files: Map<RepoPath, Value>,
  isWanted: (file: RepoPath) => boolean,
): Map<RepoPath, Value> {
  return filterPaths(files, (_value, file) => isWanted(file));
}
