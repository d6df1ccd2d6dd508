// A record is a commit in the private store that holds all of a stash, and needs no other object.
// Its tree has the manifest and raw bytes. Its parent is the stash in git's shape, cut down to the
// changed files, which stock git can apply to any commit.
import path from 'node:path';
import { extractBlobs } from '../../git/objects/blobs.ts';
import type { NewCommit } from '../../git/objects/fast-import.ts';
import {
  createStore,
  hasStoreRef,
  inStore,
  inStoreOrRepo,
  listStoreRefs,
  writeToStore,
} from '../../git/objects/store.ts';
import { readTree, SUBMODULE, type TreeEntry } from '../../git/objects/trees.ts';
import { childOf, onDisk, type RepoPath, toRepoPath } from '../../git/paths.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import { describeOthersStash } from '../../state/others-stashes.ts';
import { describeStash, ID_TRAILER, type Stash } from '../../state/ownership.ts';
import { filterPaths, mapPaths, type PathState, type Snapshot, stagedEntry } from '../snapshot.ts';
import { formatManifest, MANIFEST_FILE } from './manifest.ts';
import { copyStagedLfsFiles, findIrreproducible } from './raw-files.ts';
import { stashCommits } from './stash-commits.ts';

export const STASH_RECORDS = 'refs/stashes/';

/** Checkpoints lie apart, so that however many there are, they slow no reading of the stashes. */
export const CHECKPOINT_RECORDS = 'refs/checkpoints/';

/** Starts the id of a checkpoint, and no other: a stash's id is the time in base 36, or a commit's in hexadecimal. */
export const CHECKPOINT_PREFIX = 'cp';

export function recordRef(id: string): string {
  return (id.startsWith(CHECKPOINT_PREFIX) ? CHECKPOINT_RECORDS : STASH_RECORDS) + id;
}

/** The commit that a record stands for in the repository, and its parents. */
export const COMMIT_TRAILER = 'Gitsw-Commit';

/** A commit's time, subject and body, as `git for-each-ref` names them. */
export const MESSAGE_FIELDS = ['committerdate:unix', 'contents:subject', 'contents:body'];

export const STAGED_LFS_FOLDER = 'staged-lfs';

/** With one date and one message, the same work gives the same commits, and is stored once. */
const TIMELESS = { message: 'stashed work', madeOn: 'the branch', time: 0 };

export interface RecordRequest {
  snapshot: Snapshot;
  /** The work tree still holds the files. Otherwise, all is read from the repository's objects. */
  isOnDisk: boolean;
  /** The stash's commits may still be being written. */
  stash: Promise<Stash>;
  /** Anything else for the record's tree. */
  extras?: NewCommit['files'];
  /** Blobs that the store is known to have, and that are not read again. */
  stored?: Set<string>;
}

/** Returns the ids of the snapshot's blobs that the store now holds. */
export async function writeRecord(repo: Repo, request: RecordRequest): Promise<string[]> {
  const { snapshot, isOnDisk, stash, extras = [], stored = new Set() } = request;
  await createStore(repo, snapshot.base);
  const irreproducible = new Set(await findIrreproducible(repo, snapshot));
  const keptRaw = filterPaths(snapshot.paths, (_entry, file) => irreproducible.has(file));
  const raw = mapPaths(keptRaw, rawEntry);

  return withScratch(repo, async (scratch) => {
    const fromDisk = filesByBlob(repo, isOnDisk ? snapshot.paths : [], irreproducible);
    for (const oid of stored) fromDisk.delete(oid);
    const isAtHand = (oid: string): boolean => fromDisk.has(oid) || stored.has(oid);
    const rawIds = [...raw.values()].flatMap((entry) => entry?.oid ?? []);
    const wanted = [...blobsOf(snapshot.paths), ...rawIds];
    const others = wanted.filter((oid) => !isAtHand(oid));
    const copies = await copyBlobs(repo, scratch, others);
    // A partial clone may never have fetched the committed version of a file.
    const isKept = (entry: TreeEntry): boolean =>
      entry.mode === SUBMODULE || isAtHand(entry.oid) || copies.has(entry.oid);
    const kept = <Entry extends TreeEntry>(entry: Entry | null): Entry | null =>
      entry && isKept(entry) ? entry : null;
    const paths = mapPaths(snapshot.paths, ({ base, index, work }) => ({
      base: kept(base),
      index: index?.intentToAdd ? index : kept(index),
      work: kept(work),
    }));

    const stagedLfs = await copyStagedLfsFiles(repo, snapshot.paths, path.join(scratch, 'lfs'));
    const files: NewCommit['files'] = [
      [MANIFEST_FILE, formatManifest(snapshot)],
      ...inFolder('raw', mapPaths(raw, kept)),
      ...inFolder('stages', mapPaths(stagesOf(snapshot.paths), kept)),
      ...inFolder(STAGED_LFS_FOLDER, stagedLfs),
      ...extras,
    ];
    const commits = stashCommits(paths, null, TIMELESS);
    const laterCommits = stash.then((written) => [
      recordCommit(written, commits.length - 1, files),
    ]);
    laterCommits.catch(() => undefined);
    const blobs = [...fromDisk.values(), ...copies.values()];
    await writeToStore(repo, { blobs, commits, laterCommits });
    return wanted.filter((oid) => isAtHand(oid) || copies.has(oid));
  });
}

/** The stashes that have a record, or the one with this id, as they were made. */
export async function listRecords(repo: Repo, id: string = ''): Promise<Stash[]> {
  const records = await listStoreRefs(repo, MESSAGE_FIELDS, [recordRef(id)]);
  return records.flatMap(([seconds, message = '', body = '']) => {
    const [oid = '', ...parents] = trailerOf(body, COMMIT_TRAILER)?.split(' ') ?? [];
    const commit = { oid, parents, time: Number(seconds) * 1000, message, body };
    return describeStash(commit) ?? describeOthersStash(commit) ?? [];
  });
}

export function hasRecord(repo: Repo, { id }: Stash): boolean {
  return hasStoreRef(repo, recordRef(id));
}

export function trailerOf(body: string, name: string): string | undefined {
  return new RegExp(`^${name}: (.*)$`, 'm').exec(body)?.[1];
}

/** The blobs that git itself would hold for these paths. */
export function blobsOf(paths: Map<RepoPath, PathState & { base?: TreeEntry | null }>): string[] {
  const entries = [...paths.values()].flatMap((state) => [
    state.base,
    stagedEntry(state),
    state.work,
    ...Object.values(state.index?.stages ?? {}),
  ]);
  return [
    ...new Set(entries.flatMap((entry) => (entry && entry.mode !== SUBMODULE ? entry.oid : []))),
  ];
}

/** Writes blobs of the store or the repository to files in `folder`. Returns the file of each blob that it found. */
export async function copyBlobs(
  repo: Repo,
  folder: string,
  oids: string[],
): Promise<Map<string, string>> {
  const blobs = [...new Set(oids)].map((oid) => ({ oid, file: path.join(folder, oid) }));
  const missing = await extractBlobs(inStoreOrRepo(repo), blobs);
  return new Map(blobs.filter(({ oid }) => !missing.has(oid)).map(({ oid, file }) => [oid, file]));
}

/** Lends `work` a copy of each wanted file of a record. A file whose blob is missing is left out. */
export async function withRecordFiles<T>(
  repo: Repo,
  record: string,
  isWanted: (name: RepoPath) => boolean,
  work: (copies: Map<RepoPath, string>) => T | Promise<T>,
): Promise<T> {
  const entries = [...(await readTree(inStore(repo), record))].filter(([name]) => isWanted(name));
  const oids = entries.map(([, { oid }]) => oid);
  return withScratch(repo, async (scratch) => {
    const copies = await copyBlobs(repo, scratch, oids);
    const present = entries.filter(([, { oid }]) => copies.has(oid));
    return work(mapPaths(new Map(present), ({ oid }) => path.join(scratch, oid)));
  });
}

function inFolder<Content>(
  folder: string,
  files: Iterable<[RepoPath, Content]>,
): [RepoPath, Content][] {
  return [...files].map(([file, content]) => [childOf(toRepoPath(folder), file), content]);
}

function recordCommit(stash: Stash, parent: number, files: NewCommit['files']): NewCommit {
  const { id, oid, parents, time } = stash;
  const commits = [oid, ...parents].join(' ');
  const trailers = [`${ID_TRAILER}: ${id}`, `${COMMIT_TRAILER}: ${commits}`].join('\n');
  return {
    ref: recordRef(id),
    message: `${stash.message}\n\n${trailers}`,
    time,
    parents: [parent],
    tree: null,
    files,
  };
}

/** The files of the work tree that are blobs as they stand, and those in `raw`, by their blob ids. */
function filesByBlob(
  repo: Repo,
  paths: Iterable<[RepoPath, PathState]>,
  raw: Set<RepoPath>,
): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  for (const [file, { work }] of paths) {
    if (work?.raw && (work.raw === work.oid || raw.has(file)))
      files.set(work.raw, onDisk(repo.top, file));
  }
  return files;
}

function rawEntry({ work }: PathState): TreeEntry | null {
  return work?.raw ? { mode: '100644', oid: work.raw } : null;
}

/** The sides of unmerged files, as <stage>/<path>. */
function stagesOf(paths: Snapshot['paths']): Map<RepoPath, TreeEntry> {
  const stages = [...paths].flatMap(([file, { index }]) =>
    Object.entries(index?.stages ?? {}).flatMap(([stage, entry]) =>
      inFolder(stage, [[file, entry]]),
    ),
  );
  return new Map(stages);
}
