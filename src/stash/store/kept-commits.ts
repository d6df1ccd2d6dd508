import path from 'node:path';
import type { NewCommit } from '../../git/objects/fast-import.ts';
import { areWhole, commitsBeyond, readShallow } from '../../git/objects/packs.ts';
import { createStore, listStoreRefs, writeToStore } from '../../git/objects/store.ts';
import { HEADS } from '../../git/refs/branches.ts';
import { findDefaultBranch } from '../../git/refs/default-branch.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import { newRecoveryId } from '../../state/ownership.ts';
import { updateState } from '../../state/state-file.ts';
import { Failure } from '../../system/errors.ts';
import { settleAll } from '../../system/settle.ts';
import { progressOf } from '../../ui/progress.ts';
import { someOf } from '../../ui/text.ts';
import { packCommits, reviveLfsContent, unpackRecord } from './packed-commits.ts';
import { COMMIT_TRAILER, MESSAGE_FIELDS, trailerOf } from './records.ts';

// The tips of deleted and reset branches, with all of their commits that the default branch lacks.

export const BRANCH_RECORDS = 'refs/branches/';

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
