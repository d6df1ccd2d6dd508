import * as v from 'valibot';
import type { Import } from '../../git/objects/fast-import.ts';
import { createStore, listStoreRefs, writeToStore } from '../../git/objects/store.ts';
import { SYMLINK, type TreeEntry } from '../../git/objects/trees.ts';
import { onDisk, type RepoPath, toRepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { PIECES } from '../../state/file-owner.ts';
import { newRecoveryId } from '../../state/ownership.ts';
import { FOLDERS, REPO_PATH } from '../../state/shapes.ts';
import { Failure } from '../../system/errors.ts';
import { parseStored, storedFormat, type StoredValue, toStored } from '../../system/stored-file.ts';
import { info } from '../../ui/output.ts';
import { byteSize } from '../../ui/progress.ts';
import { statsOf } from '../files/disk.ts';
import { locatePieces } from '../files/pieces.ts';
import type { WorkEntry } from '../snapshot.ts';
import { branchOfFileSet, readFileSets } from './sets.ts';
import { latestOf, type OwnFiles, resolveFiles } from './following.ts';

// The versions of per-branch files. They hold secrets, so only the private store ever has them.

export interface FileVersion extends OwnFiles {
  id: string;
  ref: string;
  commit: string;
  /** Orders the versions of a set, which their times cannot, since a clock can go back. */
  number: number;
  /** The branch's name at the time. */
  branch: string;
  time: number;
  /** The room that it added to the store, before compression. */
  bytes: number;
  /** 0.2.0 stored it, as a copy of every file. */
  isFullCopy: boolean;
}

/** A version is described in its commit's message, so that one git call reads every version. */
const FORMAT = storedFormat({
  version: 2,
  versionField: 'format',
  schema: v.object({
    number: v.number(),
    branch: v.string(),
    bytes: v.number(),
    covers: v.array(v.array(v.string())),
    /** Each file with its blob, its permissions (a symbolic link has none), and any pieces. */
    files: v.array(v.tuple([REPO_PATH, v.string(), v.nullable(v.number()), v.nullish(PIECES)])),
    folders: FOLDERS,
    deleted: v.optional(v.array(REPO_PATH), []),
    sources: v.optional(v.array(v.string())),
    editedAt: v.optional(v.array(v.tuple([REPO_PATH, v.number()])), []),
  }),
});

const FILE_VERSIONS = 'refs/files/';
/** Storing more than this takes long enough to be mentioned. */
const MANY_BYTES = 30e6;

/** Within a set, the latest is first. */
export async function listFileVersions(repo: Repo): Promise<FileVersion[]> {
  const fields = ['refname', 'objectname', 'committerdate:unix', 'contents:body'];
  const records = await listStoreRefs(repo, fields, [FILE_VERSIONS]);
  return records.map(parseVersion).sort((a, b) => b.number - a.number || b.time - a.time);
}

/** The versions that no branch has or follows any more. Latest first. */
export async function listPastFileVersions(
  repo: Repo,
): Promise<(FileVersion & { isReplaced: boolean })[]> {
  const versions = await listFileVersions(repo);
  if (versions.length === 0) return [];
  const sets = [...(await readFileSets(repo)).values()];
  const live = new Set([
    ...sets,
    ...sets.flatMap((set) => [...(resolveFiles(versions, set)?.suppliers.values() ?? [])]),
  ]);
  const latest = new Map(versions.toReversed().map((version) => [version.set, version]));
  return versions
    .map((version) => ({ ...version, isReplaced: latest.get(version.set) !== version }))
    .filter(({ set, isReplaced }) => isReplaced || !live.has(set))
    .sort((a, b) => b.time - a.time);
}

interface VersionOptions {
  /** The stored versions. Bytes that none of them has are read from the work tree. */
  known: FileVersion[];
  /** Any commit of the repository, which tells its hash. */
  base: string;
  /** What listings show in place of a branch's name. */
  label?: string;
}

/** Stores the next version of a set, and returns it. By then it is safe on the disk. */
export async function storeFileVersion(
  repo: Repo,
  own: OwnFiles,
  { known, base, label }: VersionOptions,
): Promise<FileVersion> {
  const id = newRecoveryId();
  const ref = `${FILE_VERSIONS}${own.set}/${id}`;
  const fresh = findFreshBlobs(repo, own, known);
  const previous = latestOf(known, own.set);
  const facts = {
    branch: label ?? (await branchOfFileSet(repo, own.set)) ?? previous?.branch ?? '(no branch)',
    number: (previous?.number ?? 0) + 1,
    bytes: fresh.reduce((sum, { size }) => sum + size, 0),
  };
  const stored = toStored<StoredValue<typeof FORMAT>>(FORMAT, {
    ...own,
    ...facts,
    files: [...own.files].map(([file, { oid, permissions, pieces }]) => [
      file,
      oid,
      permissions ?? null,
      pieces,
    ]),
    folders: [...own.folders],
    editedAt: [...own.editedAt],
  });
  // Named by number, since git would refuse some paths in a tree.
  const blobs = blobsIn(own).map((oid, position): [RepoPath, TreeEntry] => [
    toRepoPath(String(position)),
    { mode: '100644', oid },
  ]);
  const message = `per-branch files\n\n${JSON.stringify(stored)}`;

  if (facts.bytes > MANY_BYTES) info(`Storing ${byteSize(facts.bytes)} of per-branch files...`);
  await createStore(repo, base);
  const [commit = ''] = await writeToStore(repo, {
    blobs: fresh.map(({ source }) => source),
    commits: [{ ref, message, parents: [], files: blobs }],
  });
  return { ...own, ...facts, id, ref, commit, time: Date.now(), isFullCopy: false };
}

/** The blobs that hold a file, in order. */
export function blobsOfFile({ oid, pieces }: WorkEntry): string[] {
  return pieces?.map(([piece]) => piece) ?? [oid];
}

function blobsIn({ files }: OwnFiles): string[] {
  return [...files.values()].flatMap(blobsOfFile);
}

function findFreshBlobs(
  repo: Repo,
  { files }: OwnFiles,
  known: FileVersion[],
): { source: Import['blobs'][number]; size: number }[] {
  const isStored = new Set(known.flatMap(blobsIn));
  return [...files].flatMap(([name, { oid, pieces }]) => {
    const file = onDisk(repo.top, name);
    const blobs = locatePieces(pieces ?? [[oid, Number(statsOf(file)?.size ?? 0)]]);
    return blobs.flatMap(({ oid: blob, start, size }) => {
      if (isStored.has(blob)) return [];
      isStored.add(blob);
      return { source: pieces ? { file, start, size } : file, size };
    });
  });
}

function parseVersion([ref = '', commit = '', seconds = '', body = '']: string[]): FileVersion {
  const stored = parseStored(body, FORMAT, 'A version of the per-branch files');
  if (!stored) throw new Failure(`The per-branch files in ${ref} are damaged.`);
  const [set = '', id = ''] = ref.slice(FILE_VERSIONS.length).split('/');
  const entries = stored.files.map(([file, raw, permissions, pieces]): [RepoPath, WorkEntry] => [
    file,
    permissions === null
      ? { mode: SYMLINK, oid: raw, raw }
      : { mode: '100644', oid: raw, raw, permissions, pieces: pieces ?? undefined },
  ]);
  return {
    ...stored,
    id,
    ref,
    commit,
    set,
    time: Number(seconds) * 1000,
    files: new Map(entries),
    folders: new Map(stored.folders),
    editedAt: new Map(stored.editedAt),
    sources: stored.sources ?? [],
    isFullCopy: stored.sources === undefined,
  };
}
