import type { BigIntStats } from 'node:fs';
import { blobHasher } from '../../git/objects/blob-id.ts';
import { hashFiltered, storeAsAdded } from '../../git/objects/blobs.ts';
import { plainEntry, readTree, SYMLINK, type TreeEntry } from '../../git/objects/trees.ts';
import { ancestorsOf, onDisk, type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { configFlag } from '../../git/settings/config.ts';
import { readIndex } from '../../git/work-tree/index-entries.ts';
import { Failure } from '../../system/errors.ts';
import {
  filterPaths,
  type FolderFacts,
  mapPaths,
  pathsWhere,
  type Snapshot,
  type SnapshotEntry,
  type WorkEntry,
} from '../snapshot.ts';
import { type Look, lookInto, permissionsOf, stampOf, walk } from './disk.ts';
import { factsOf } from './folders.ts';
import { type HashedFile, hashInPieces, LEAST_BYTES_FOR_PIECES } from './pieces.ts';
import { findOwningTwins, spellerOf } from './spelling.ts';

/** A snapshot of the work tree as it is now. The files' bytes are hashed, but not yet stored. */
export interface Capture extends Snapshot {
  /** Taken before the files were read, so a later write shows. */
  stamps: Map<RepoPath, string>;
  folderFacts: Map<RepoPath, FolderFacts>;
  /** For a path that has no file of its own, the other spelling whose file answers to it. */
  owningTwins: Map<RepoPath, RepoPath>;
}

interface CaptureOptions {
  /** No filter sees the files, and nothing of them reaches the repository. */
  rawOnly?: boolean;
  /** Files that an earlier capture has, and so no twin can. */
  claimed?: RepoPath[];
  /** Files that are known not to have changed since they were last read. */
  unchanged?: Map<RepoPath, WorkEntry>;
  /** What the commit holds at each of the paths, where the caller knows that already. */
  committed?: Map<RepoPath, TreeEntry | null>;
  /** No filter sees a file whose very bytes are `committed`, so it never counts as modified. */
  trustsCommittedBytes?: boolean;
}

export async function capture(
  repo: Repo,
  base: string,
  files: RepoPath[],
  options: CaptureOptions = {},
): Promise<Capture> {
  const { rawOnly = false, claimed, unchanged, committed, trustsCommittedBytes } = options;
  const look = lookInto(repo.top);
  const present = new Map<RepoPath, BigIntStats>();
  for (const file of files) {
    const stats = look(file);
    if (!stats || stats.isDirectory()) continue;
    if (!stats.isFile() && !stats.isSymbolicLink())
      throw new Failure(
        `${shownPath(file)} is a pipe, socket or device, which git cannot store. Move it away first.`,
      );
    present.set(file, stats);
  }
  const unread = filterPaths(present, (_stats, file) => !unchanged?.has(file));
  const hashes = await hashFiles(repo, base, unread, { inPieces: rawOnly });
  const isTrusted = (file: RepoPath): boolean =>
    trustsCommittedBytes === true && hashes.get(file)?.raw === committed?.get(file)?.oid;
  const regular = pathsWhere(
    unread,
    (stats, file) => stats.isFile() && !rawOnly && !isTrusted(file),
  );
  const [baseEntries, index, filtered, modeOf, owningTwins] = await Promise.all([
    committed ?? readTree(repo, base, files),
    readIndex(repo, files),
    hashFiltered(repo, regular),
    modeReader(repo),
    findOwningTwins(repo, [...present.keys()], claimed),
  ]);
  for (const file of owningTwins.keys()) present.delete(file);
  const converted = regular.filter(
    (file, position) => present.has(file) && filtered[position] !== hashes.get(file)?.raw,
  );
  const staged = new Map(converted.map((file) => [file, plainEntry(index.get(file) ?? null)]));
  const added = await storeAsAdded(repo, staged);

  const spell = spellerOf(repo);
  const workEntry = (file: RepoPath): WorkEntry | null => {
    const stats = present.get(file);
    const hashed = hashes.get(file);
    if (!stats || !hashed) return (stats && unchanged?.get(file)) ?? null;
    const entry = {
      mode: modeOf(stats, index.get(file)),
      oid: added.get(file) ?? hashed.raw,
      ...hashed,
      spelling: spell(file) === file ? undefined : spell(file),
    };
    return stats.isFile() ? { ...entry, permissions: permissionsOf(stats) } : entry;
  };
  const entryOf = (file: RepoPath): SnapshotEntry => ({
    base: baseEntries.get(file) ?? null,
    index: index.get(file) ?? null,
    work: workEntry(file),
  });
  const folders = foldersAround(repo, look, files);
  return {
    base,
    paths: new Map(files.map((file) => [file, entryOf(file)])),
    folders: mapPaths(folders, permissionsOf),
    folderFacts: mapPaths(folders, factsOf),
    owningTwins,
    stamps: new Map(files.map((file) => [file, stampOf(present.get(file))])),
  };
}

/** Adds to a capture those of `files` that it lacks. */
export async function widen(
  repo: Repo,
  current: Capture,
  files: Iterable<RepoPath>,
): Promise<Capture> {
  const missing = [...new Set(files)].filter((file) => !current.paths.has(file));
  if (missing.length === 0) return current;
  const claimed = pathsWhere(current.paths, ({ work }) => work);
  const more = await capture(repo, current.base, missing, { claimed });
  return {
    base: current.base,
    paths: new Map([...current.paths, ...more.paths]),
    folders: new Map([...current.folders, ...more.folders]),
    folderFacts: new Map([...current.folderFacts, ...more.folderFacts]),
    owningTwins: new Map([...current.owningTwins, ...more.owningTwins]),
    stamps: new Map([...current.stamps, ...more.stamps]),
  };
}

/** The blob id of each file's bytes. `sampleOid` tells the repository's hash. */
async function hashFiles(
  repo: Repo,
  sampleOid: string,
  files: Map<RepoPath, BigIntStats>,
  { inPieces }: { inPieces: boolean },
): Promise<Map<RepoPath, HashedFile>> {
  const hash = await blobHasher(sampleOid);
  const hashes = new Map<RepoPath, HashedFile>();
  for (const [file, stats] of files) {
    const place = onDisk(repo.top, file);
    const isLarge = inPieces && stats.size >= LEAST_BYTES_FOR_PIECES;
    if (isLarge) hashes.set(file, await hashInPieces(place, sampleOid));
    else hashes.set(file, { raw: hash(place, { isLink: stats.isSymbolicLink() }) });
  }
  return hashes;
}

/** Where the file system has no executable bit or no symbolic links, git keeps the staged mode. */
async function modeReader(
  repo: Repo,
): Promise<(stats: BigIntStats, staged: TreeEntry | undefined) => string> {
  const hasModes = await configFlag(repo, 'core.filemode', { byDefault: true });
  const hasLinks = await configFlag(repo, 'core.symlinks', { byDefault: true });
  return (stats, staged) => {
    if (stats.isSymbolicLink() || (!hasLinks && staged?.mode === SYMLINK)) return SYMLINK;
    const executable = hasModes ? (permissionsOf(stats) & 0o100) !== 0 : staged?.mode === '100755';
    return executable ? '100755' : '100644';
  };
}

function foldersAround(repo: Repo, look: Look, files: RepoPath[]): Map<RepoPath, BigIntStats> {
  const inPlace = files
    .filter((file) => look(file)?.isDirectory())
    .flatMap((file) => walk(repo.top, file).folders);
  const folders = new Map<RepoPath, BigIntStats>();
  for (const folder of new Set([...files.flatMap(ancestorsOf), ...inPlace])) {
    const stats = look(folder);
    if (stats?.isDirectory()) folders.set(folder, stats);
  }
  return folders;
}
