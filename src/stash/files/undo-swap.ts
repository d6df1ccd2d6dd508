import { diffTrees } from '../../git/objects/trees.ts';
import { fromBytes, onDisk, pathsIn, type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import {
  type IndexEdits,
  readIndex,
  sameIndexEntry,
  writeIndex,
} from '../../git/work-tree/index-entries.ts';
import { readHead } from '../../git/work-tree/status.ts';
import { hasCode } from '../../system/errors.ts';
import { rename, unlink } from '../../system/files.ts';
import { warning } from '../../ui/output.ts';
import { isMovedUnchanged, lookInto, placeFile, sameContent, statsOf } from './disk.ts';
import { arrangeFolders, foldersToGiveBack, makeRoomFor, respellFolders } from './folders.ts';
import { isOneOf } from './spelling.ts';
import { type FileSwap, readSwapPlan, type SwapPlan, waitingFile } from './swap-plan.ts';

/**
 * Rolls back a swap that stopped at any point, also in an earlier process. It is safe to repeat.
 * Returns the paths that were left alone because they have been edited or committed since.
 */
export async function undoSwap(repo: Repo): Promise<RepoPath[]> {
  const plan = readSwapPlan(repo);
  if (!plan) return [];
  const { commit } = await readHead(repo);
  const changes = await diffTrees(repo, plan.head, commit ?? plan.head);
  const isCommitted = isOneOf(repo, pathsIn(changes));
  const paths = pathsIn(plan.files);
  const leftAlone = new Set(paths.filter(isCommitted));
  const desired = foldersToGiveBack(repo, { folders: new Map(plan.folders) });

  removeNewFiles(repo, plan, isCommitted);
  const spellingOf = ({ path, oldSpelling }: FileSwap): RepoPath => oldSpelling ?? path;
  const returning = plan.files.filter(({ path, oldStamp }) => oldStamp && !isCommitted(path));
  respellFolders(repo, paths, returning.map(spellingOf));
  for (const [position, file] of plan.files.entries()) {
    const aside = waitingFile(repo, 'old', position);
    if (!statsOf(aside)) continue;
    if (!isCommitted(file.path) && returnOldFile(repo, spellingOf(file), aside, desired.folders))
      continue;
    leftAlone.add(file.path);
    if (!isMovedUnchanged(statsOf(aside), file.oldStamp)) rescue(repo, file.path, aside);
  }
  arrangeFolders(repo, paths, desired);
  await undoIndexEdits(repo, plan, isCommitted, leftAlone);
  return [...leftAlone];
}

function removeNewFiles(
  repo: Repo,
  { files }: SwapPlan,
  isCommitted: (file: RepoPath) => boolean,
): void {
  // If an old file is not in the waiting folder, the file in the work tree is still the user's own.
  const unmoved = files.filter(
    ({ oldStamp }, position) => oldStamp && !statsOf(waitingFile(repo, 'old', position)),
  );
  const isUsers = isOneOf(repo, pathsIn(unmoved));
  const look = lookInto(repo.top);
  for (const [position, { path, newStamp }] of files.entries()) {
    if (!newStamp || isCommitted(path) || isUsers(path) || !look(path)) continue;
    const prepared = waitingFile(repo, 'new', position);
    // The placed file is a hard link to the prepared file, so only its stamp can show an edit.
    const isUnedited = isMovedUnchanged(statsOf(prepared), newStamp);
    if (isUnedited && sameContent(onDisk(repo.top, path), prepared)) unlink(onDisk(repo.top, path));
  }
}

function returnOldFile(
  repo: Repo,
  file: RepoPath,
  aside: string,
  folders?: Map<RepoPath, number>,
): boolean {
  const place = onDisk(repo.top, file);
  try {
    makeRoomFor(repo, file, folders);
    placeFile(aside, place);
  } catch (error) {
    if (!hasCode(error, 'EEXIST', 'ENOTEMPTY')) {
      if (statsOf(place)) throw error;
      // Without hard links, placing a file makes a copy. A rename also works on a full disk.
      rename(aside, place);
      return true;
    }
    if (!sameContent(aside, place)) return false;
  }
  unlink(aside);
  return true;
}

/** The file was written after it was stored, so it exists nowhere else. */
function rescue(repo: Repo, file: RepoPath, aside: string): void {
  const suffix = `.gitsw-${Date.now()}`;
  const saved = [file + suffix, file.replaceAll('/', '_') + suffix]
    .map(fromBytes)
    .find((name) => returnOldFile(repo, name, aside));
  if (saved !== undefined)
    warning(
      `${shownPath(file)} was written twice meanwhile. The earlier version is now ${shownPath(saved)}`,
    );
}

async function undoIndexEdits(
  repo: Repo,
  plan: SwapPlan,
  isCommitted: (file: RepoPath) => boolean,
  leftAlone: Set<RepoPath>,
): Promise<void> {
  const entries = await readIndex(repo, pathsIn(plan.index));
  const edits: IndexEdits = new Map();
  for (const { path, before, after } of plan.index) {
    const entry = entries.get(path) ?? null;
    if (sameIndexEntry(entry, before)) continue;
    // Flags and intents to add are set by later calls than the entry itself.
    const isOurs = [after, before].some(
      (planned) => entry?.oid === planned?.oid || (!entry && planned?.intentToAdd),
    );
    if (isOurs && !isCommitted(path)) edits.set(path, before);
    else leftAlone.add(path);
  }
  await writeIndex(repo, edits, plan.head.length);
}
