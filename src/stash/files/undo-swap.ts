import fs from 'node:fs';
import { type IndexEdits, readIndex, sameIndexEntry, writeIndex } from '../../git/index-entries.ts';
import { type RepoPath, fromBytes, onDisk, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { readHead } from '../../git/status.ts';
import { diffTrees } from '../../git/trees.ts';
import { hasCode } from '../../system/errors.ts';
import { warning } from '../../ui/output.ts';
import { lookInto, placeFile, sameContent, stampOf, statsOf } from './disk.ts';
import { arrangeFolders, makeRoomFor } from './folders.ts';
import { type FileSwap, type SwapPlan, readSwapPlan, waitingFile } from './swap-plan.ts';

/**
 * Takes back a swap that stopped anywhere, also in an earlier process, and may itself be repeated.
 * Returns the paths that it left alone because they have been edited or committed since.
 */
export async function undoSwap(repo: Repo): Promise<RepoPath[]> {
  const plan = readSwapPlan(repo);
  if (!plan) return [];
  const { commit } = await readHead(repo);
  const committed = new Set(
    (await diffTrees(repo, plan.head, commit ?? plan.head)).map(({ path }) => path),
  );
  const leftAlone = new Set<RepoPath>();

  const look = lookInto(repo.top);
  for (const [position, file] of plan.files.entries()) {
    if (committed.has(file.path)) leftAlone.add(file.path);
    else if (look(file.path) && holdsNewFile(repo, file, position))
      fs.unlinkSync(onDisk(repo.top, file.path));
  }
  for (const [position, file] of plan.files.entries()) {
    const aside = waitingFile(repo, 'old', position);
    if (!statsOf(aside) || (!committed.has(file.path) && returnOldFile(repo, file.path, aside)))
      continue;
    leftAlone.add(file.path);
    if (stampOf(statsOf(aside)) !== file.oldStamp) rescue(repo, file.path, aside);
  }
  arrangeFolders(
    repo,
    plan.files.map(({ path }) => path),
    new Map(plan.folders),
  );
  await undoIndexEdits(repo, plan, committed, leftAlone);
  return [...leftAlone];
}

function holdsNewFile(
  repo: Repo,
  { path, oldStamp, newStamp }: FileSwap,
  position: number,
): boolean {
  const inPlace = onDisk(repo.top, path);
  const prepared = waitingFile(repo, 'new', position);
  // Until the old file has been moved aside, and again once it is back, the one in place is the user's.
  if (!newStamp || (oldStamp && !statsOf(waitingFile(repo, 'old', position)))) return false;
  // A hard link shares every edit with the prepared file, so only its stamp can tell.
  const stats = statsOf(inPlace);
  return stats?.ino === statsOf(prepared)?.ino
    ? stampOf(stats) === newStamp
    : sameContent(inPlace, prepared);
}

function returnOldFile(repo: Repo, file: RepoPath, aside: string): boolean {
  try {
    makeRoomFor(repo, file);
    placeFile(aside, onDisk(repo.top, file));
  } catch (error) {
    if (!hasCode(error, 'EEXIST', 'ENOTEMPTY')) throw error;
    if (!sameContent(aside, onDisk(repo.top, file))) return false;
  }
  fs.unlinkSync(aside);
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
  committed: Set<RepoPath>,
  leftAlone: Set<RepoPath>,
): Promise<void> {
  const entries = await readIndex(
    repo,
    plan.index.map(({ path }) => path),
  );
  const edits: IndexEdits = new Map();
  for (const { path, before, after } of plan.index) {
    const entry = entries.get(path) ?? null;
    if (sameIndexEntry(entry, before)) continue;
    // Flags and intents to add are set by later calls than the entry itself.
    const isOurs = [after, before].some(
      (planned) => entry?.oid === planned?.oid || (!entry && planned?.intentToAdd),
    );
    if (isOurs && !committed.has(path)) edits.set(path, before);
    else leftAlone.add(path);
  }
  await writeIndex(repo, edits, plan.head.length);
}
