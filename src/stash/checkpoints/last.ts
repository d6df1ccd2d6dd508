// What a worktree was like at its last checkpoint. It spares the next checkpoint from reading
// the files that have not changed.
import path from 'node:path';
import * as v from 'valibot';
import { writeCached } from '../../git/cache.ts';
import { hasStoreRef, storeFolder } from '../../git/objects/store.ts';
import { emptyTree } from '../../git/objects/trees.ts';
import { type RepoPath, shownPath, toRepoPath } from '../../git/paths.ts';
import { type Repo, withoutTrace, worktreeData } from '../../git/repo.ts';
import type { Head, Status } from '../../git/work-tree/status.ts';
import { REPO_PATH, WORK_ENTRY } from '../../state/shapes.ts';
import { identityOf } from '../../system/files.ts';
import {
  readStored,
  storedFormat,
  type StoredValue,
  writeStoredIfPossible,
} from '../../system/stored-file.ts';
import { type Capture, capture } from '../files/capture.ts';
import { type Look, lookInto, stampOf } from '../files/disk.ts';
import type { WorkEntry } from '../snapshot.ts';
import { recordRef } from '../store/records.ts';
import { type FirstLook, keptWorkSlot } from './first-look.ts';

const FORMAT = storedFormat({
  version: 1,
  schema: v.object({
    id: v.string(),
    /** The branch, its commit, and the identity of the index file. */
    place: v.string(),
    /** A hash of the branch's name and the whole snapshot. */
    digest: v.string(),
    /** Every file that git listed, with its stamp, and with its contents' ids if it was read. */
    files: v.array(v.tuple([REPO_PATH, v.nullable(v.string()), v.nullable(WORK_ENTRY)])),
    leftOut: v.array(REPO_PATH),
    /** The blobs that the store holds for the checkpoint. */
    blobs: v.array(v.string()),
  }),
});

export type LastCheckpoint = StoredValue<typeof FORMAT>;

/** All that can be told of the present work without reading a file. */
export interface Glance {
  status: Status;
  place: string;
  /** Null for a file so new that a further write might leave its times as they are. */
  stamps: Map<RepoPath, string | null>;
  look: Look;
}

/** The system dates a write by a clock that ticks every few milliseconds. */
const TICK_MS = 20;
/** FAT keeps times to two seconds. */
const COARSE_TICK_MS = 2000;

/** `more` are files that git does not list as changed. */
export function glanceAtWork(repo: Repo, status: Status, more: RepoPath[]): Glance {
  const { branch, commit, changed, unmerged, untracked } = status;
  const look = lookInto(repo.top);
  const now = Date.now();
  const stamps: Glance['stamps'] = new Map();
  for (const file of [...changed, ...unmerged, ...untracked, ...more]) {
    const changedAt = Number(look(file)?.ctimeMs ?? 0);
    const tick = changedAt % 1000 === 0 ? COARSE_TICK_MS : TICK_MS;
    stamps.set(file, Math.abs(now - changedAt) < tick ? null : stampWithChangeTime(look, file));
  }
  const place = [branch, commit, identityOf(path.join(repo.gitDir, 'index'))].join();
  return { status, place, stamps, look };
}

/** A program can put a file's modification time back, but not the time of its last change. */
export function stampWithChangeTime(look: Look, file: RepoPath): string {
  const stats = look(file);
  return stats?.isDirectory() === false ? `${stampOf(stats)}:${stats.ctimeNs}` : '';
}

/** The files that need not be read, since they are as they were at the last checkpoint. */
export function unchangedFiles(
  repo: Repo,
  last: LastCheckpoint | undefined,
): Map<RepoPath, WorkEntry> {
  const look = lookInto(repo.top);
  const unchanged = new Map<RepoPath, WorkEntry>();
  for (const [file, stamp, work] of last?.files ?? []) {
    if (work && stamp === stampWithChangeTime(look, file)) unchanged.set(file, work);
  }
  return unchanged;
}

/** Reads the present state of some files, and stores nothing. */
export async function peekAtFiles(repo: Repo, head: Head, files: RepoPath[]): Promise<Capture> {
  const base = head.commit ?? (await emptyTree(repo));
  const unchanged = unchangedFiles(repo, readLastCheckpoint(repo));
  return withoutTrace(repo, (view) => capture(view, base, files, { unchanged }));
}

export function isUntouchedSince(last: LastCheckpoint, { place, stamps }: Glance): boolean {
  if (last.place !== place || last.files.length !== stamps.size) return false;
  return last.files.every(([file, stamp]) => stamp !== null && stamps.get(file) === stamp);
}

/** Lets the next `checkpoint -q` stop after its status, until a file or this checkpoint changes. */
export function rememberAsKept(repo: Repo, firstLook: FirstLook, glance: Glance, id: string): void {
  const stored = [recordRef(id), 'packed-refs'].map((name) => path.join(storeFolder(repo), name));
  const files = [...glance.stamps.keys()];
  const watched = [...files.map((file) => path.join(repo.top, shownPath(file))), ...stored];
  const dependsOn = Object.fromEntries(
    [...watched, lastFile(repo)].map((file) => [file, identityOf(file)]),
  );

  // A stamp that still holds proves that the identity just taken is that of the stored version.
  // The cache cannot watch a symbolic link, which it would follow, or a name that is not UTF-8.
  const look = lookInto(repo.top);
  const canBeWatched = (file: RepoPath): boolean =>
    glance.stamps.get(file) === stampWithChangeTime(look, file) &&
    !look(file)?.isSymbolicLink() &&
    toRepoPath(shownPath(file)) === file;
  const isPassing = !files.every(canBeWatched) || !hasStoreRef(repo, recordRef(id));
  writeCached(repo, keptWorkSlot(firstLook), { value: id, dependsOn, isPassing });
}

/** Undefined once that checkpoint has been erased, since its blobs may have gone with it. */
export function readLastCheckpoint(repo: Repo): LastCheckpoint | undefined {
  const last = readStored(lastFile(repo), FORMAT);
  return last && hasStoreRef(repo, recordRef(last.id)) ? last : undefined;
}

export function writeLastCheckpoint(repo: Repo, last: LastCheckpoint): void {
  writeStoredIfPossible(lastFile(repo), FORMAT, last);
}

function lastFile(repo: Repo): string {
  return worktreeData(repo, 'last-checkpoint.json');
}
