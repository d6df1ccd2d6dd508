// Commits that no ref of the repository may hold any more: the tips of deleted and reset branches, and
// what a pause needs. Their trees name the project's own files, so a record keeps them as a pack, with
// everything they reach that the default branch lacks.
import fs from 'node:fs';
import path from 'node:path';
import { extractBlobs } from '../../git/objects/blobs.ts';
import type { NewCommit } from '../../git/objects/fast-import.ts';
import { lfsLocator, listLfsContent } from '../../git/objects/lfs.ts';
import {
  areWhole,
  commitsBeyond,
  markShallow,
  readShallow,
  unpack,
  writePack,
} from '../../git/objects/packs.ts';
import {
  createStore,
  hasStoreRef,
  inStore,
  listStoreRefs,
  writeToStore,
} from '../../git/objects/store.ts';
import { readTree } from '../../git/objects/trees.ts';
import { type RepoPath, toRepoPath } from '../../git/paths.ts';
import { HEADS } from '../../git/refs/branches.ts';
import { findDefaultBranch } from '../../git/refs/default-branch.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import { newRecoveryId } from '../../state/ownership.ts';
import { updateState } from '../../state/state-file.ts';
import { Failure } from '../../system/errors.ts';
import { makeFolder, rename, uniqueName } from '../../system/files.ts';
import { settleAll } from '../../system/settle.ts';
import { progressOf } from '../../ui/progress.ts';
import { someOf } from '../../ui/text.ts';
import { COMMIT_TRAILER, MESSAGE_FIELDS, trailerOf, withRecordFiles } from './records.ts';

export const BRANCH_RECORDS = 'refs/branches/';

const PACK_FILE = toRepoPath('commits.pack');
/** The packed commits whose parents a shallow clone lacks. */
const SHALLOW_FILE = toRepoPath('commits.shallow');
/** What Git LFS holds for the packed commits, each file under its hash. */
const LFS_FOLDER = 'lfs-content/';

const PACKS_AT_ONCE = 4;

export interface BranchTip {
  branch: string;
  commit: string;
}

export interface KeptBranch extends BranchTip {
  id: string;
  time: number;
}

/** Keeps the tips of branches that are about to be deleted or reset, for as long as past work. */
export async function keepBranchTips(
  repo: Repo,
  tips: BranchTip[],
  reason: 'deleted' | 'replaced',
): Promise<void> {
  const kept = tips.map((tip) => ({ ...tip, id: newRecoveryId(), time: Date.now() }));
  await writeBranchRecords(repo, kept);
  await updateState(repo, (state) => {
    for (const { id, branch, time } of kept)
      state.past.set(id, { at: new Date(time).toISOString(), reason, branch });
  });
}

export async function writeBranchRecords(repo: Repo, branches: KeptBranch[]): Promise<void> {
  const [first] = branches;
  if (!first) return;
  await createStore(repo, first.commit);
  const bases = await lastingCommits(repo, branches);
  const tips = [...new Set(branches.map(({ commit }) => commit))];
  const unmerged = new Set(await commitsBeyond(repo, tips, bases));
  await withScratch(repo, async (scratch) => {
    const packs = new Map<string, NewCommit['files']>();
    const queue = tips.filter((commit) => unmerged.has(commit));
    const total = queue.length;
    const showProgress = progressOf('Keeping their commits for undo...');
    const packNext = async (): Promise<void> => {
      for (let commit = queue.pop(); commit !== undefined; commit = queue.pop()) {
        packs.set(commit, await packCommits(repo, path.join(scratch, commit), [commit], bases));
        showProgress(1 - queue.length / total);
      }
    };
    await settleAll(Array.from({ length: PACKS_AT_ONCE }, packNext));
    const commits = branches.map(({ id, branch, commit, time }): NewCommit => ({
      ref: BRANCH_RECORDS + id,
      message: `${branch}\n\n${COMMIT_TRAILER}: ${commit}`,
      time,
      parents: [],
      files: packs.get(commit) ?? [],
    }));
    await writeToStore(repo, { blobs: [], commits });
  });
}

/** Latest first. */
export async function listBranchRecords(repo: Repo): Promise<KeptBranch[]> {
  const fields = ['refname:lstrip=2', ...MESSAGE_FIELDS];
  const records = await listStoreRefs(repo, fields, [BRANCH_RECORDS]);
  return records.toReversed().flatMap(([id = '', seconds, branch = '', body = '']) => {
    const commit = trailerOf(body, COMMIT_TRAILER);
    return commit === undefined ? [] : { id, branch, commit, time: Number(seconds) * 1000 };
  });
}

/** Makes sure that the repository has the commits of these branches again. */
export async function reviveBranchTips(repo: Repo, tips: BranchTip[]): Promise<void> {
  const commits = tips.map(({ commit }) => commit);
  const records = (await listBranchRecords(repo)).filter(({ commit }) => commits.includes(commit));
  for (const { id } of records) await reviveLfsContent(repo, BRANCH_RECORDS + id);
  if (await areWhole(repo, commits)) return;
  for (const { id } of records) await unpackRecord(repo, BRANCH_RECORDS + id);
  if (await areWhole(repo, commits)) return;
  throw new Failure(
    `The commits of ${someOf(tips.map(({ branch }) => `'${branch}'`))} cannot be had: they were erased, ` +
      'or the history that they build on has been rewritten. Nothing was changed.',
  );
}

/**
 * The commits whose history need not be kept: the tips of the default branch. Any other branch may
 * be deleted and collected, and in a shallow clone the next fetch may cut off any history.
 */
export async function lastingCommits(repo: Repo, going: BranchTip[]): Promise<string[]> {
  if (readShallow(repo).length > 0) return [];
  const isGoing = (tip: { ref: string; commit: string }): boolean =>
    going.some(({ branch, commit }) => tip.ref === HEADS + branch && tip.commit === commit);
  const tips = (await findDefaultBranch(repo))?.tips ?? [];
  return [...new Set(tips.filter((tip) => !isGoing(tip)).map(({ commit }) => commit))];
}

/** The files for a record that keeps what the tips reach and the `bases` do not. The pack is written to `file`. */
export async function packCommits(
  repo: Repo,
  file: string,
  tips: string[],
  bases: string[],
): Promise<[RepoPath, Buffer | { file: string }][]> {
  await writePack(repo, file, tips, bases);
  const shallow = readShallow(repo);
  const packed = new Set(shallow.length > 0 ? await commitsBeyond(repo, tips, bases) : []);
  const boundary = shallow.filter((commit) => packed.has(commit));

  const files: [RepoPath, Buffer | { file: string }][] = [[PACK_FILE, { file }]];
  if (boundary.length > 0) files.push([SHALLOW_FILE, Buffer.from(boundary.join('\n'))]);
  for (const [hash, content] of await listLfsContent(repo, tips, bases))
    files.push([toRepoPath(LFS_FOLDER + hash), { file: content }]);
  return files;
}

/** Puts the commits that a record has packed into the repository. */
export function unpackRecord(repo: Repo, record: string): Promise<void> {
  const isWanted = (name: RepoPath): boolean => name === PACK_FILE || name === SHALLOW_FILE;
  return withRecordFiles(repo, record, isWanted, async (copies) => {
    const [pack, shallow] = [copies.get(PACK_FILE), copies.get(SHALLOW_FILE)];
    if (pack) await unpack(repo, pack);
    if (shallow) await markShallow(repo, fs.readFileSync(shallow, 'utf8').split('\n'));
  });
}

/** `git lfs prune` removes what only an unreachable commit needs, even while git still has that commit. */
export async function reviveLfsContent(repo: Repo, record: string): Promise<void> {
  const placeOf = await lfsLocator(repo);
  if (!placeOf || !hasStoreRef(repo, record)) return;
  for (const [name, { oid }] of await readTree(inStore(repo), record)) {
    if (!name.startsWith(LFS_FOLDER)) continue;
    const place = placeOf(name.slice(LFS_FOLDER.length));
    if (fs.existsSync(place)) continue;
    makeFolder(path.dirname(place));
    const draft = { oid, file: `${place}.${uniqueName()}.tmp` };
    await extractBlobs(inStore(repo), [draft], 0o666);
    rename(draft.file, place);
  }
}
