// What goes into an export. All of it runs in a view of the repository that keeps no new object.
import fs from 'node:fs';
import * as v from 'valibot';
import { requireConfig } from '../../config/config.ts';
import { hasUnpushedCommits } from '../../git/objects/bundles.ts';
import { writeCommits } from '../../git/objects/fast-import.ts';
import { onDisk, type RepoPath, shownPath } from '../../git/paths.ts';
import { readAllBranches } from '../../git/refs/branches.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import { isAtCommit, readStatus } from '../../git/work-tree/status.ts';
import { divideWork, findCarried } from '../../stash/work/carried.ts';
import { capture } from '../../stash/files/capture.ts';
import { requireWithinLimits } from '../../stash/work/limits.ts';
import { filesOf, filterWork, selectWork } from '../../stash/work/selection.ts';
import { mapPaths, type Snapshot } from '../../stash/snapshot.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { findIrreproducible, isConverted } from '../../stash/store/raw-files.ts';
import { copyBlobs } from '../../stash/store/records.ts';
import { loadSnapshot, unconvertedFiles } from '../../stash/store/storage.ts';
import { listOthersStashes } from '../../state/others-stashes.ts';
import { isPause, type Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { warning } from '../../ui/output.ts';
import { counted, someOf } from '../../ui/text.ts';
import { nameOperation } from '../pause/pausing.ts';
import { type Export, EXPORT_FORMAT, type ExportedWork, staysInWorkTree } from './format.ts';

interface Wishes {
  /** The branches that exist and whose work is wanted. */
  branches: Set<string>;
  /** Whether the user named no branch, and so expects all the work that there is. */
  isEverything: boolean;
  except?: RepoPath;
}

type Piece = Pick<ExportedWork, 'branch' | 'note' | 'time'> & { snapshot: Snapshot };

const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\n/;
const MOST_COMPARED_BYTES = 100_000_000;

/**
 * The waiting work, oldest first, and then the work tree's, of the branches in `names` or of all.
 * Warns of the work that it leaves out. `except` is the export itself, if it is in the work tree.
 */
export async function collectExport(
  view: Repo,
  names: string[],
  except?: RepoPath,
): Promise<Export> {
  const existing = await readAllBranches(view);
  const unknown = names.find((name) => !existing.has(name));
  if (unknown !== undefined) throw new Failure(`Branch '${unknown}' not found.`);
  const isEverything = names.length === 0;
  const wishes = {
    branches: new Set(isEverything ? existing.keys() : names),
    isEverything,
    except,
  };

  const pieces = [...(await waitingPieces(view, wishes)), ...(await presentPieces(view, wishes))];
  const work: ExportedWork[] = [];
  for (const piece of pieces)
    if (piece.snapshot.paths.size > 0) work.push(await describe(view, piece));

  const hasWork = new Set(work.map(({ branch }) => branch));
  const branches: Export['branches'] = [];
  for (const { name, commit } of existing.values()) {
    // A branch that is named goes even for its unpushed commits alone.
    if (hasWork.has(name) || (names.includes(name) && (await hasUnpushedCommits(view, commit))))
      branches.push({ branch: name, commit });
  }
  if (branches.length === 0) throw new Failure('There is no work to export.');
  return { branches, work };
}

async function waitingPieces(repo: Repo, { branches, isEverything }: Wishes): Promise<Piece[]> {
  const isMeant = ({ branch }: Stash): boolean => isEverything || branches.has(branch ?? '');
  const pieces: Piece[] = [];
  for (const stash of (await listStashes(repo)).filter(isMeant).toReversed()) {
    const { branch, madeOn, note, time, applied } = stash;
    const name = `'${branch ?? madeOn}'`;
    if (isPause(stash)) warning(`Left out: the paused ${stash.operation} of ${name}.`);
    else if (applied) warning(`Left out: a stash of ${name} that was applied already.`);
    else if (branch === null || !branches.has(branch))
      warning(`Left out: a stash of ${name} that has no branch.`);
    else pieces.push({ branch, note, time, snapshot: await loadSnapshot(repo, stash) });
  }

  const others = (await listOthersStashes(repo)).filter(isMeant);
  if (others.length > 0)
    warning(`Left out: ${counted(others.length, 'stash', 'stashes')} that gitsw did not make.`);
  return pieces;
}

async function presentPieces(repo: Repo, wishes: Wishes): Promise<Piece[]> {
  const { branches, isEverything, except } = wishes;
  const status = await readStatus(repo);
  const leaveOut = (reason: string): Piece[] => {
    if (isEverything || branches.has(status.branch ?? ''))
      warning(`Left out: the changes in the working tree, since ${reason}.`);
    return [];
  };
  const operation = await nameOperation(repo, status);
  if (operation !== undefined) return leaveOut(`a ${operation} is in progress`);
  if (status.unmerged.length > 0) return leaveOut('some files are unmerged');

  const selected = await selectWork(repo, status, await requireConfig(repo));
  const all = filterWork(selected, (file) => file !== except);
  if (filesOf(all).length === 0) return [];
  if (!isAtCommit(status)) return leaveOut(`'${status.branch}' has no commit yet`);

  const pieces: Piece[] = [];
  const shares = divideWork(all, await findCarried(repo, status, status), status.branch);
  for (const { branch, base = status.commit, work } of shares) {
    if (branch === null) leaveOut('HEAD is detached');
    if (branch === null || !branches.has(branch)) continue;
    requireWithinLimits(repo, work.untracked);
    const snapshot = await capture(repo, base, filesOf(work));
    // These are the bytes that a stash would store.
    const raw = (await findIrreproducible(repo, snapshot)).map((file) => onDisk(repo.top, file));
    await writeCommits(repo, [], [...unconvertedFiles(repo, snapshot.paths), ...raw]);
    pieces.push({ branch, note: '', time: Date.now(), snapshot });
  }
  return pieces;
}

async function describe(repo: Repo, { snapshot, ...piece }: Piece): Promise<ExportedWork> {
  const sendable = await findSendableRawFiles(repo, snapshot, piece.branch);
  const paths = mapPaths(snapshot.paths, ({ index, work }, file) => {
    const isSentAsItIs = !isConverted(work) || sendable.has(file);
    return { index, work: isSentAsItIs ? work : { ...work, raw: undefined } };
  });

  const work = { ...piece, base: snapshot.base, paths: [...paths], folders: [...snapshot.folders] };
  const parsed = v.safeParse(EXPORT_FORMAT.schema, { branches: [], work: [work] });
  const [described] = parsed.success ? parsed.output.work : [];
  if (described?.paths.every(([file]) => staysInWorkTree(file))) return described;
  throw new Failure(
    `The work of '${piece.branch}' has a submodule or a file name that cannot be exported.`,
    'To export the other branches, name them after the file.',
  );
}

/**
 * The files that git converts, and whose bytes on disk may leave this clone. A filter such as
 * git-crypt exists to keep those bytes in. The attributes that name a filter differ between
 * branches, so the contents decide.
 */
function findSendableRawFiles(
  repo: Repo,
  { paths }: Snapshot,
  branch: string,
): Promise<Set<RepoPath>> {
  const converted = [...paths].flatMap(([file, { work }]) =>
    work?.raw && isConverted(work) ? { file, oid: work.oid, raw: work.raw } : [],
  );
  return withScratch(repo, async (scratch) => {
    const oids = converted.flatMap(({ oid, raw }) => [oid, raw]);
    const copies = await copyBlobs(repo, scratch, oids);
    // Bytes that a checkout gives back anyway were never stored.
    const stored = converted.filter(({ raw }) => copies.has(raw));
    const secret = stored.filter(({ oid, raw }) => !hidesNothing(copies.get(oid), copies.get(raw)));
    if (secret.length > 0) {
      const files = someOf(secret.map(({ file }) => shownPath(file)));
      warning(`Exported only as git's filter would commit it, from '${branch}': ${files}`);
    }
    const sent = new Set(stored.map(({ file }) => file));
    for (const { file } of secret) sent.delete(file);
    return sent;
  });
}

/** Whether git's version is a pointer to the raw file, or differs from it only in line ends. */
function hidesNothing(gitsVersion: string | undefined, raw: string | undefined): boolean {
  const textOf = (file: string | undefined): string | undefined =>
    file !== undefined && fs.statSync(file).size <= MOST_COMPARED_BYTES
      ? fs.readFileSync(file, 'latin1').replaceAll('\r', '')
      : undefined;
  const text = textOf(gitsVersion);
  return text !== undefined && (LFS_POINTER.test(text) || text === textOf(raw));
}
