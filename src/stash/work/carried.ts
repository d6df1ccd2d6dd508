import fs from 'node:fs';
import { diffTrees, resolveRevision } from '../../git/objects/trees.ts';
import { onDisk, type RepoPath } from '../../git/paths.ts';
import { namesOfBranch } from '../../git/refs/branch-spelling.ts';
import { findBranch, listBranches } from '../../git/refs/branches.ts';
import { markBranch, renameFollower } from '../../git/refs/renames.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, readStatus, type Status } from '../../git/work-tree/status.ts';
import { amendCarried, type CarriedSet, readCarried } from '../../state/carried.ts';
import { findUnseenSwitch, type UnseenSwitch } from '../../state/unseen-switch.ts';
import { tolerating } from '../../system/errors.ts';
import { sha256 } from '../../system/hash.ts';
import { lookInto } from '../files/disk.ts';
import { filesOf, filterWork, type Work } from './selection.ts';

// Work belongs to the branch that it was made on. What git carries to another branch, with nobody
// asked, stays its owner's until any of its files is edited or committed there.

/** Past these limits a file is known by its stamp alone, so that a switch reads little. */
const MOST_HASHED_BYTES = 1 << 20;
const MOST_HASHED_FILES = 500;

type CarriedFile = CarriedSet['files'][number];

/** The part of some work that belongs to one branch. */
export interface Share {
  branch: string | null;
  /** The commit that the work was made on, if git has carried the work to another commit. */
  base?: string;
  work: Work;
}

/**
 * The sets that still belong to other branches, under those branches' present names.
 * They have been lying on `head`, which a checkout may just have left. Changes nothing.
 */
export async function findCarried(repo: Repo, head: Head, status: Status): Promise<CarriedSet[]> {
  const missed = await findCarryingSwitch(repo, head, status);
  const recorded = await findRecorded(repo, missed ?? head, status);
  if (!missed) return recorded;

  const unrecorded = await findUnrecorded(repo, missed, status, recorded);
  return awayFromHome(repo, [...recorded, ...unrecorded], head);
}

/** A switch that gitsw missed, if every changed file is older than the switch, and so came along. */
async function findCarryingSwitch(
  repo: Repo,
  head: Head,
  status: Status,
): Promise<UnseenSwitch | undefined> {
  const files = filesOf(status);
  const missed = files.length === 0 ? undefined : await findUnseenSwitch(repo, head);
  if (!missed || head.commit === null) return undefined;

  const look = lookInto(repo.top);
  const [changed, untracked] = [new Set(status.changed), new Set(status.untracked)];
  // A deletion has no time, and nor has `git rm --cached`, which lists a file twice.
  const dated = files.filter((file) => look(file) && !(changed.has(file) && untracked.has(file)));
  // A file that is written just after the switch can have the very same time, give or take rounding.
  const isOlder = (file: RepoPath): boolean =>
    Number(look(file)?.ctimeNs) / 1e6 < missed.time - 0.5;
  if (dated.length === 0 || !dated.every(isOlder)) return undefined;

  // Git carries a change across a file that differs only by merging it into the new branch.
  const rewritten = await diffTrees(repo, missed.commit, head.commit);
  return rewritten.some(({ path }) => changed.has(path)) ? undefined : missed;
}

async function findRecorded(repo: Repo, head: Head, status: Status): Promise<CarriedSet[]> {
  const { sets, seenAt } = readCarried(repo);
  if (sets.length === 0) return [];
  const nameNow = renameFollower(repo, (await listBranches(repo)).names);
  const isHere = await namesOfBranch(repo, head.branch);
  const committed = await committedSince(repo, seenAt, head);

  const found: CarriedSet[] = [];
  for (const set of sets) {
    const name = await nameNow(set.owner);
    if (name === undefined || isHere(name)) continue;

    const files = stillChanged(set, status);
    // A detached HEAD is no branch, so it adopts nothing.
    if (head.branch !== null) {
      if (set.files.some(({ path }) => committed.has(path))) continue;
      if (await isAnyEdited(repo, files)) continue;
    }
    const owner = name === set.owner.name ? set.owner : await markBranch(repo, name);
    if (files.length > 0) found.push({ ...set, owner, files });
  }
  return found;
}

/** The changes that are in no `recorded` set were made on the branch that the missed switch left. */
async function findUnrecorded(
  repo: Repo,
  { branch, commit }: UnseenSwitch,
  status: Status,
  recorded: CarriedSet[],
): Promise<CarriedSet[]> {
  const isRecorded = new Set(carriedPaths(recorded));
  const changed = new Set(status.changed);
  const look = lookInto(repo.top);
  const files = filesOf(status)
    .filter((path) => !isRecorded.has(path))
    .map((path) => ({
      path,
      isUntracked: !changed.has(path),
      stamp: stampWithoutInode(look(path)),
    }));
  if (files.length === 0 || branch === null || !(await findBranch(repo, branch))) return [];
  return [{ owner: await markBranch(repo, branch), base: commit, files }];
}

/** A set for `files`, which were made on `owner` at the commit `base`. */
export async function newCarriedSet(
  repo: Repo,
  owner: string,
  base: string,
  files: RepoPath[],
): Promise<CarriedSet> {
  return {
    owner: await markBranch(repo, owner),
    base,
    files: files.map((path) => ({ path, isUntracked: false, stamp: '' })),
  };
}

/**
 * Records `sets` with their files as they are now, so that only later edits count as adoption.
 * A set whose files have all been stashed is dropped.
 */
export async function recordCarried(
  repo: Repo,
  sets: CarriedSet[],
  status: Status,
): Promise<CarriedSet[]> {
  const tracked = new Set([...status.changed, ...status.unmerged]);
  const untracked = new Set(status.untracked);
  const look = lookInto(repo.top);

  const recorded: CarriedSet[] = [];
  for (const set of sets) {
    const files: CarriedFile[] = [];
    for (const known of stillChanged(set, status)) {
      const { path } = known;
      const stamp = stampWithoutInode(look(path));
      const isCheap = files.length < MOST_HASHED_FILES;
      const isKnown = (stamp === known.stamp && known.hash !== undefined) || !isCheap;
      const hash = isKnown ? known.hash : await hashOf(repo, path, look(path));
      files.push({ path, isUntracked: !tracked.has(path), stamp, hash });
    }
    if (files.length > 0) recorded.push({ ...set, files });
  }
  const restored = readCarried(repo).restored.filter((file) => untracked.has(file));
  amendCarried(repo, { sets: recorded, seenAt: status.commit, restored });
  return recorded;
}

/**
 * Records the files' new stamps after gitsw itself has rewritten them, which must not count as an
 * edit. Returns the sets that remain, without any that has come home.
 */
export async function refreshCarried(
  repo: Repo,
  sets: CarriedSet[] = readCarried(repo).sets,
): Promise<CarriedSet[]> {
  if (sets.length === 0) return [];
  const status = await readStatus(repo);
  return recordCarried(repo, await awayFromHome(repo, sets, status), status);
}

/** The sets whose owner is not the branch that `head` is on. */
export async function awayFromHome(
  repo: Repo,
  sets: CarriedSet[],
  head: Head,
): Promise<CarriedSet[]> {
  const isHome = await namesOfBranch(repo, head.branch);
  return sets.filter(({ owner }) => !isHome(owner.name));
}

export function noteRestored(repo: Repo, untracked: RepoPath[]): void {
  if (untracked.length === 0) return;
  const look = lookInto(repo.top);
  const earlier = readCarried(repo).restored.filter((file) => look(file));
  amendCarried(repo, { restored: [...new Set([...earlier, ...untracked])] });
}

/** Leaves out the sets of nothing but scratch files: untracked ones that gitsw never stashed. */
export function withoutScratchSets(repo: Repo, sets: CarriedSet[]): CarriedSet[] {
  if (sets.length === 0) return [];
  const restored = new Set(readCarried(repo).restored);
  return sets.filter(({ files }) =>
    files.some(({ path, isUntracked }) => !isUntracked || restored.has(path)),
  );
}

export function carriedPaths(sets: CarriedSet[]): RepoPath[] {
  return sets.flatMap(({ files }) => files.map(({ path }) => path));
}

export function carriedPart(work: Work, sets: CarriedSet[]): Work {
  const isCarried = new Set(carriedPaths(sets));
  return filterWork(work, (file) => isCarried.has(file));
}

/** The owners of `sets`, quoted, for a message. */
export function nameOwners(sets: CarriedSet[]): string {
  return [...new Set(sets.map(({ owner }) => `'${owner.name}'`))].join(' and ');
}

/** Divides work among its owners. What is in no set is `branch`'s, and comes first. */
export function divideWork(work: Work, sets: CarriedSet[], branch: string | null): Share[] {
  const carried = new Set(carriedPaths(sets));
  const shares = sets
    .toReversed()
    .map((set) => ({ branch: set.owner.name, base: set.base, work: carriedPart(work, [set]) }));
  const own = { branch, work: filterWork(work, (file) => !carried.has(file)) };
  return [own, ...shares].filter((share) => filesOf(share.work).length > 0);
}

function stillChanged({ files }: CarriedSet, status: Status): CarriedFile[] {
  const present = new Set([...filesOf(status), ...status.unmerged]);
  return files.filter(({ path }) => present.has(path));
}

async function committedSince(
  repo: Repo,
  seenAt: string | null,
  head: Head,
): Promise<Set<RepoPath>> {
  if (seenAt === null || head.commit === null || seenAt === head.commit) return new Set();
  if ((await resolveRevision(repo, seenAt)) === undefined) return new Set();
  return new Set((await diffTrees(repo, seenAt, head.commit)).map(({ path }) => path));
}

async function isAnyEdited(repo: Repo, files: CarriedFile[]): Promise<boolean> {
  const look = lookInto(repo.top);
  for (const { path, stamp, hash } of files) {
    if (stampWithoutInode(look(path)) === stamp) continue;
    if (hash === undefined || hash !== (await hashOf(repo, path, look(path)))) return true;
  }
  return false;
}

function stampWithoutInode(stats: fs.BigIntStats | undefined): string {
  if (!stats) return 'absent';
  return stats.isDirectory() ? 'folder' : `${stats.size}:${stats.mtimeNs}:${stats.mode}`;
}

async function hashOf(
  repo: Repo,
  file: RepoPath,
  stats: fs.BigIntStats | undefined,
): Promise<string | undefined> {
  const place = onDisk(repo.top, file);
  const content = tolerating(['EACCES', 'EPERM', 'ENOENT', 'EBUSY'], () => {
    if (stats?.isSymbolicLink()) return fs.readlinkSync(place, 'buffer');
    return stats?.isFile() && stats.size <= MOST_HASHED_BYTES ? fs.readFileSync(place) : undefined;
  });
  return content && sha256(content);
}
