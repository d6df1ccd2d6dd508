import { readBlob } from '../../git/blobs.ts';
import { type NewCommit, writeCommits } from '../../git/commits.ts';
import { type RepoPath, fromBytes, toRepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { SYMLINK, type TreeEntry, diffTrees, readTree } from '../../git/trees.ts';
import {
  DETACHED,
  ID_TRAILER,
  type Stash,
  type StashParents,
  newRecoveryId,
  stashMessage,
} from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { parseJson } from '../../system/files.ts';
import { ABSENT, type Snapshot, type SnapshotEntry, mapPaths, stagedEntry } from '../snapshot.ts';
import {
  type StoredFolders,
  type StoredPathState,
  type StoredTreeEntry,
  loadFolders,
  loadPathState,
  storePathState,
} from './stored-entries.ts';

export const STASH_REFS = 'refs/gitsw/stash/';
export const MANIFEST_REFS = 'refs/gitsw/manifest/';
export const BRANCH_REFS = 'refs/gitsw/branch/';
const FORMAT = 1;

interface Manifest {
  format: number;
  paths: [file: string, state: StoredPathState & { base: StoredTreeEntry | null }][];
  folders: StoredFolders;
}

/**
 * Stores a snapshot twice over: as a commit shaped like those of `git stash`, and as a manifest
 * with what that shape cannot hold. Files that have a `raw` id are read from the work tree.
 */
export async function storeSnapshot(
  repo: Repo,
  snapshot: Snapshot,
  branch: string | null,
  note: string = '',
): Promise<Stash> {
  const { base, paths, folders } = snapshot;
  const id = newRecoveryId();
  const message = stashMessage(branch, note);
  const madeOn = branch ?? DETACHED;
  const onDisk = [...paths].flatMap(([file, { work }]) =>
    work?.raw
      ? { file, mode: work.permissions === undefined ? SYMLINK : '100644', oid: work.raw }
      : [],
  );
  const untracked = [...paths].flatMap(([file, { index, work }]): [RepoPath, TreeEntry][] =>
    work && !index ? [[file, work]] : [],
  );
  const manifest: Manifest = {
    format: FORMAT,
    paths: [...mapPaths(paths, (entry) => ({ base: entry.base, ...storePathState(entry) }))],
    folders: [...folders],
  };

  const sides: NewCommit[] = [
    { message: `index on ${madeOn}`, parents: [base], files: mapPaths(paths, stagedEntry) },
  ];
  if (untracked.length > 0)
    sides.push({ message: `untracked files on ${madeOn}`, parents: [], files: untracked });
  const stashCommit: NewCommit = {
    ref: STASH_REFS + id,
    message: `${message}\n\n${ID_TRAILER}: ${id}`,
    parents: [base, ...sides.keys()],
    files: mapPaths(paths, (state) =>
      state.index?.skipWorktree && !state.work ? stagedEntry(state) : state.index && state.work,
    ),
  };
  const manifestCommit: NewCommit = {
    ref: MANIFEST_REFS + id,
    message: `exact files of ${message}`,
    parents: [],
    files: [
      [toRepoPath('manifest.json'), Buffer.from(JSON.stringify(manifest))],
      ...onDisk.map((entry): [RepoPath, TreeEntry] => [fromBytes(`files/${entry.file}`), entry]),
    ],
  };
  const oids = await writeCommits(
    repo,
    [...sides, stashCommit, manifestCommit],
    onDisk.map(({ file }) => file),
  );
  const [oid] = oids.slice(sides.length) as [string];
  const parents = [base, ...oids.slice(0, sides.length)] as StashParents;
  return {
    oid,
    id,
    parents,
    time: Date.now(),
    message,
    branch,
    madeOn,
    note,
    applied: false,
  };
}

export async function loadSnapshot(repo: Repo, stash: Stash): Promise<Snapshot> {
  const text =
    stash.id === stash.oid
      ? undefined
      : await readBlob(repo, `${MANIFEST_REFS}${stash.id}:manifest.json`);
  const manifest = text && parseJson<Manifest>(text.toString());
  if (!manifest) return snapshotOfCommits(repo, stash);
  if (manifest.format > FORMAT)
    throw new Failure(
      `The stash of '${stash.madeOn}' was made by a newer gitsw. Upgrade, or use: git stash apply --index ${stash.oid}`,
    );
  return {
    base: stash.parents[0],
    paths: new Map(
      manifest.paths.map(([file, entry]) => [
        fromBytes(file),
        { base: entry.base, ...loadPathState(entry) },
      ]),
    ),
    folders: new Map(loadFolders(manifest.folders)),
  };
}

/** For a stash without a manifest: one from the Rust gitsw, or one whose refs were deleted. */
async function snapshotOfCommits(
  repo: Repo,
  { oid, parents: [base, indexCommit, untrackedCommit] }: Stash,
): Promise<Snapshot> {
  const [staged, changed, untracked] = await Promise.all([
    diffTrees(repo, base, indexCommit),
    diffTrees(repo, base, oid),
    untrackedCommit === undefined ? [] : readTree(repo, untrackedCommit),
  ]);
  const paths = new Map<RepoPath, SnapshotEntry>();
  for (const { path, before, after } of changed)
    paths.set(path, { base: before, index: before, work: after });
  for (const { path, before, after } of staged)
    paths.set(path, { base: before, work: before, ...paths.get(path), index: after });
  for (const [file, work] of untracked) paths.set(file, { ...(paths.get(file) ?? ABSENT), work });
  return { base, paths, folders: new Map() };
}
