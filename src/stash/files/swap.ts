import { onDisk, pathsIn, type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { sameIndexEntry, writeIndex } from '../../git/work-tree/index-entries.ts';
import { Failure, hasCode } from '../../system/errors.ts';
import { rename, unlink } from '../../system/files.ts';
import { stopIfInterrupted } from '../../system/interrupt.ts';
import {
  ABSENT,
  filterPaths,
  mapPaths,
  type PathState,
  pathsWhere,
  type WorkEntry,
} from '../snapshot.ts';
import type { Capture } from './capture.ts';
import { isMovedUnchanged, lookInto, placeFile, sameContent, stampOf, statsOf } from './disk.ts';
import {
  arrangeFolders,
  type DesiredFolders,
  handGroupsDown,
  makeRoomFor,
  respellFolders,
} from './folders.ts';
import { prepareFiles } from './prepare.ts';
import { nameKeyOf } from './spelling.ts';
import { type FileSwap, waitingFile, writeSwapPlan } from './swap-plan.ts';

export interface DesiredFiles extends DesiredFolders {
  paths: Map<RepoPath, PathState>;
}

class ChangedMeanwhile extends Failure {
  constructor(file: RepoPath) {
    super(`${shownPath(file)} was written while gitsw was at work. Try again.`);
  }
}

/**
 * Git's error for a file that was written while being stored names no file, so this finds the file.
 */
export function explainFailedStore(repo: Repo, current: Capture, error: unknown): unknown {
  const look = lookInto(repo.top);
  const own = filterPaths(current.stamps, (_, file) => !current.owningTwins.has(file));
  const [written] = pathsWhere(own, (stamp, file) => stampOf(look(file)) !== stamp);
  return written === undefined ? error : new ChangedMeanwhile(written);
}

/**
 * Brings paths from their captured state to `target`. The new files are made ready in the git
 * directory and the old files are moved there, so a rollback needs no disk space. Nothing is
 * overwritten or deleted: the caller removes the old files afterwards.
 */
export async function swap(
  repo: Repo,
  current: Capture,
  target: DesiredFiles,
): Promise<FileSwap[]> {
  const now = (file: RepoPath): PathState => current.paths.get(file) ?? ABSENT;
  const changing = filterPaths(target.paths, ({ work }, file) => !isInPlace(now(file).work, work));
  await prepareFiles(repo, changing, current);
  const files = [...changing.keys()].map((file, position): FileSwap => ({
    path: file,
    oldStamp: current.stamps.get(file) ?? '',
    newStamp: stampOf(statsOf(waitingFile(repo, 'new', position))),
    oldSpelling: now(file).work?.spelling,
  }));
  const index = [...target.paths]
    .map(([file, state]) => ({ path: file, before: now(file).index, after: state.index }))
    .filter(({ before, after }) => !sameIndexEntry(before, after));
  stopIfInterrupted();
  writeSwapPlan(repo, { head: current.base, files, index, folders: [...current.folders] });

  const asideStamps = files.map((file, position) => moveAside(repo, file, position));
  const arrived = moveAllIn(repo, files, target);
  // A replaced file's entry is written even if it stays the same. That clears its cached size, which
  // would make git call the new file modified.
  const edits = mapPaths(
    filterPaths(changing, (state) => state.index),
    (state) => state.index,
  );
  for (const { path, after } of index) edits.set(path, after);
  await writeIndex(repo, edits, current.base.length);
  arrangeFolders(repo, pathsIn(files.filter(({ newStamp }) => !newStamp)), target);
  handGroupsDown(repo, arrived);
  stopIfInterrupted();

  // A program that had a file open goes on writing to the copy that was moved aside.
  const written = files.find(
    (_file, position) =>
      stampOf(statsOf(waitingFile(repo, 'old', position))) !== asideStamps[position],
  );
  if (written) throw new ChangedMeanwhile(written.path);
  return files;
}

export function isInPlace(present: WorkEntry | null, wanted: WorkEntry | null): boolean {
  if (present === null || wanted === null) return present === wanted;
  if (present.spelling !== wanted.spelling) return false;
  if (wanted.raw) return present.raw === wanted.raw && present.permissions === wanted.permissions;
  return present.raw === wanted.oid && present.mode === wanted.mode;
}

/** Returns the file's stamp in its new place. */
function moveAside(repo: Repo, { path: file, oldStamp }: FileSwap, position: number): string {
  if (!oldStamp) return '';
  const source = onDisk(repo.top, file);
  const aside = waitingFile(repo, 'old', position);
  if (stampOf(statsOf(source)) !== oldStamp) throw new ChangedMeanwhile(file);
  try {
    rename(source, aside);
    const moved = statsOf(aside);
    if (!isMovedUnchanged(moved, oldStamp)) throw new ChangedMeanwhile(file);
    return stampOf(moved);
  } catch (error) {
    if (!hasCode(error, 'EXDEV')) throw error;
  }
  // The git directory is on another file system. A copy gets its name only when it is whole.
  placeFile(source, `${aside}.part`);
  if (stampOf(statsOf(source)) !== oldStamp || !sameContent(source, `${aside}.part`))
    throw new ChangedMeanwhile(file);
  rename(`${aside}.part`, aside);
  unlink(source);
  return stampOf(statsOf(aside));
}

/** Returns the paths that got a file. */
function moveAllIn(repo: Repo, files: FileSwap[], target: DesiredFiles): RepoPath[] {
  const keyOf = nameKeyOf(repo);
  const arrivals = files.flatMap(({ path: file, newStamp }, position) => {
    const { spelling = file } = target.paths.get(file)?.work ?? {};
    // The stored spelling is used only if this disk takes it for the same file.
    return newStamp ? { position, file: keyOf(spelling) === keyOf(file) ? spelling : file } : [];
  });
  const arriving = arrivals.map(({ file }) => file);
  const left = pathsIn(files.filter(({ oldStamp }) => oldStamp));
  respellFolders(repo, left, arriving);

  const made = new Set<RepoPath>();
  for (const { file, position } of arrivals) {
    try {
      makeRoomFor(repo, file, target.folders, made);
      placeFile(waitingFile(repo, 'new', position), onDisk(repo.top, file));
    } catch (error) {
      throw hasCode(error, 'EEXIST', 'ENOTEMPTY') ? new ChangedMeanwhile(file) : error;
    }
  }
  return arriving;
}
