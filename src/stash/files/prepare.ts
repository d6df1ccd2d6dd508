import fs from 'node:fs';
import path from 'node:path';
import { blobHasher } from '../../git/objects/blob-id.ts';
import { checkOutInto, extractBlobs } from '../../git/objects/blobs.ts';
import { inStoreOrRepo } from '../../git/objects/store.ts';
import { plainEntry, SUBMODULE } from '../../git/objects/trees.ts';
import { onDisk, type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { Failure } from '../../system/errors.ts';
import { makeFolder, rename, unlink } from '../../system/files.ts';
import { warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { filterPaths, mapPaths, type PathState, type WorkEntry } from '../snapshot.ts';
import type { Capture } from './capture.ts';
import { permissionsOf, statsOf } from './disk.ts';
import { assemblePieces } from './pieces.ts';
import { swapFolder, waitingFile } from './swap-plan.ts';

interface NewFile {
  file: RepoPath;
  work: WorkEntry;
  /** Where it waits to be moved in. */
  waiting: string;
}

/** Makes the files of a swap ready in the git directory, each at its position's waiting place. */
export async function prepareFiles(
  repo: Repo,
  files: Map<RepoPath, PathState>,
  current: Capture,
): Promise<void> {
  makeFolder(swapFolder(repo));
  const wanted = [...files].flatMap(([file, { work }], position): NewFile[] =>
    work && work.mode !== SUBMODULE
      ? [{ file, work, waiting: waitingFile(repo, 'new', position) }]
      : [],
  );
  const rest = await extractExact(repo, wanted, current);
  const attributes = filterPaths(
    files,
    (_, file) => path.posix.basename(file) === '.gitattributes',
  );
  await checkOutRest(repo, rest, attributes);

  const isCheckedOut = new Set(rest);
  for (const newFile of wanted) {
    const { work, waiting } = newFile;
    if (work.permissions !== undefined) setPermissions(waiting, work.permissions);
    else if (!isCheckedOut.has(newFile)) turnIntoLink(waiting);
  }
}

/** Writes the files whose very bytes are stored, whole or in pieces. Returns the other files. */
async function extractExact(repo: Repo, wanted: NewFile[], current: Capture): Promise<NewFile[]> {
  const whole = wanted.filter(({ work }) => !work.pieces);
  const blobs = whole.flatMap(({ work, waiting }) =>
    work.raw ? { oid: work.raw, file: waiting } : [],
  );
  const missing = await extractBlobs(inStoreOrRepo(repo), blobs);
  const lost = whole.find(({ work }) => work.raw === work.oid && missing.has(work.oid));
  if (lost) throw new Failure(`The stored bytes of ${shownPath(lost.file)} are missing.`);

  for (const { file, work, waiting } of wanted) {
    if (!work.pieces) continue;
    const present = { file: onDisk(repo.top, file), pieces: current.paths.get(file)?.work?.pieces };
    await assemblePieces(repo, work.pieces, waiting, present);
  }
  return whole.filter(({ work }) => !work.raw || missing.has(work.raw));
}

/** `attributes` are the .gitattributes files that the swap changes. */
async function checkOutRest(
  repo: Repo,
  rest: NewFile[],
  attributes: Map<RepoPath, PathState>,
): Promise<void> {
  const folder = path.join(swapFolder(repo), 'checkout');
  const entries = new Map(rest.map(({ file, work }) => [file, plainEntry(work)]));
  const newAttributes = mapPaths(attributes, ({ work }) => plainEntry(work));
  await checkOutInto(repo, folder, entries, newAttributes);

  const differing: string[] = [];
  for (const { file, work, waiting } of rest) {
    rename(onDisk(folder, file), waiting);
    if (work.raw && !(await makeExact(waiting, work.raw))) differing.push(shownPath(file));
  }
  if (differing.length === 0) return;
  warning(`Git's filters now give other bytes for ${someOf(differing)} than were stashed.`);
}

/** Line-end settings may have changed since a checkout was seen to give these bytes back. */
async function makeExact(file: string, raw: string): Promise<boolean> {
  const hash = await blobHasher(raw);
  const isExact = (): boolean => hash(Buffer.from(file)) === raw;
  if (isExact()) return true;
  const checkedOut = fs.readFileSync(file, 'latin1');
  for (const lineEnd of ['\r\n', '\n']) {
    fs.writeFileSync(file, checkedOut.replace(/\r?\n/g, lineEnd), 'latin1');
    if (isExact()) return true;
  }
  fs.writeFileSync(file, checkedOut, 'latin1');
  return false;
}

/** A disk that has no permissions may refuse even to set the ones that it shows for every file. */
function setPermissions(file: string, permissions: number): void {
  try {
    fs.chmodSync(file, permissions);
  } catch (error) {
    const stats = statsOf(file);
    if (!stats || permissionsOf(stats) !== permissions) throw error;
  }
}

function turnIntoLink(file: string): void {
  const linkTarget = fs.readFileSync(file);
  unlink(file);
  fs.symlinkSync(linkTarget, file);
}
