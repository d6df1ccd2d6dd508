// The per-branch files as they are on the disk, and what has been edited since they were put there.
import { readTree } from '../../git/objects/trees.ts';
import type { RepoPath } from '../../git/paths.ts';
import { readReflog } from '../../git/refs/reflog.ts';
import type { Repo } from '../../git/repo.ts';
import { type Capture, capture } from '../../stash/files/capture.ts';
import { databaseOf } from '../../stash/files/databases.ts';
import { statsOf } from '../../stash/files/disk.ts';
import { findFilesInUse } from '../../stash/files/in-use.ts';
import type { FileVersion } from '../../stash/branch-files/versions.ts';
import {
  changesBetween,
  type FileChanges,
  type FileMap,
  only,
} from '../../stash/branch-files/following.ts';
import { type FileOwner, fileOwnerFile, type OpenFile } from '../../state/file-owner.ts';
import { findBranchFiles, withoutTracked } from './find.ts';
import { type FileMatcher, type GlobLists, matcherOf } from './globs.ts';
import { findUnchanged, placedFiles } from './owner.ts';

export interface Survey {
  owner: FileOwner;
  lists: GlobLists;
  isListed: FileMatcher;
  current: Capture;
  versions: FileVersion[];
  /** The files as gitsw last put them in place or stored them. */
  placed: FileMap;
  /** The files as they are now, apart from the strays and the open ones. */
  present: FileMap;
  /** What turns `placed` into `present`, by the set that each file belongs to. */
  edits: Map<string, FileChanges>;
  /** Files that were edited in the middle of a switch that was then rolled back. */
  strays: FileMap;
  /** The files that a program has open. They were not read. */
  open: OpenFile[];
  /** Tests for one of the `open` files, or for a log of an open database. */
  isOpen: FileMatcher;
}

export interface SurveyRequest {
  owner: FileOwner;
  /** The commit that is checked out. */
  base: string;
  lists: GlobLists;
  /** The trees of the commit or the stash that was left, whose ignore rules count too. */
  left?: string[];
  /** Files that a stash has just brought. They are not the owner's, and stay as they are. */
  restored?: RepoPath[];
}

const MOST_REFLOG_ENTRIES = 1000;

/** Changes nothing. The `arriving` files count even where this branch has no rule to ignore them. */
export async function surveyFiles(
  repo: Repo,
  { owner, base, lists, left, restored }: SurveyRequest,
  versions: FileVersion[],
  arriving: RepoPath[] = [],
): Promise<Survey> {
  const heldBy = new Map(owner.held?.map(({ file, set }) => [file, set]));
  const setOf = (file: RepoPath): string => heldBy.get(databaseOf(file)) ?? owner.set;
  const isStray = new Set(owner.strays?.files);
  const known = [...owner.files, ...isStray, ...heldBy.keys(), ...arriving];
  const found = await findBranchFiles(repo, lists, known, left);

  const openFiles = new Set(findFilesInUse(repo, [], found).map(databaseOf));
  const isOpen: FileMatcher = (file) => openFiles.has(databaseOf(file));
  const isRestored = new Set(restored);
  const isReadable: FileMatcher = (file) => !isRestored.has(file) && !isOpen(file);
  const current = await capture(repo, base, found.filter(isReadable), {
    rawOnly: true,
    unchanged: findUnchanged(repo, owner),
  });
  const read: FileMap = new Map(
    [...current.paths].flatMap(([file, { work }]) => (work ? [[file, work]] : [])),
  );
  const present = only(read, (file) => !isStray.has(file));

  const placed = placedFiles(owner, versions);
  const isListed = await matcherOf(lists);
  const expected = only(placed, (file) => isListed(file) && isReadable(file) && !isStray.has(file));
  // A database that has lost only its log has changed, and has not gone.
  const isGone = (file: RepoPath): boolean => !present.has(file) && !present.has(databaseOf(file));
  const gone = [...expected.keys()].filter((file) => isGone(file) && setOf(file) === owner.set);
  const isDeleted = new Set(owner.away ? [] : await findDeletedByUser(repo, gone));
  const before = only(expected, (file) => !isGone(file) || isDeleted.has(file));

  const changes = changesBetween(before, present);
  const sets = new Set([owner.set, ...heldBy.values()]);
  return {
    owner,
    lists,
    isListed,
    current,
    versions,
    placed,
    present,
    edits: new Map([...sets].map((set) => [set, only(changes, (file) => setOf(file) === set)])),
    strays: only(read, (file) => isStray.has(file)),
    open: [...openFiles].map((file) => ({ file, set: setOf(file) })),
    isOpen,
  };
}

/** The part of the owner's record that says what is on the disk. An open file keeps its earlier entry. */
export function describePlaced(
  survey: Survey,
  files: FileMap,
): Pick<FileOwner, 'files' | 'placed'> {
  const all = new Map([...only(survey.placed, survey.isOpen), ...files]);
  return {
    files: [...new Set([...all.keys(), ...survey.open.map(({ file }) => file)])],
    placed: [...all].map(([file, work]) => ({ file, work })),
  };
}

/** Git overwrites an ignored file at a commit that tracks its path, and removes it on leaving that commit. */
async function findDeletedByUser(repo: Repo, gone: RepoPath[]): Promise<RepoPath[]> {
  if (gone.length === 0) return [];
  const recordedAt = Number(statsOf(fileOwnerFile(repo))?.mtimeMs ?? 0);
  // The reflog counts in whole seconds.
  const visited = (await readReflog(repo, 'HEAD', MOST_REFLOG_ENTRIES))
    .filter(({ time }) => time + 1000 > recordedAt)
    .map(({ commit }) => commit);
  const deleted = new Set(await withoutTracked(repo, gone));
  for (const commit of new Set(visited))
    for (const file of (await readTree(repo, commit, gone)).keys()) deleted.delete(file);
  return [...deleted];
}
