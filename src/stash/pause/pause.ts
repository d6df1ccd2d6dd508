import path from 'node:path';
import { writeCommits } from '../../git/objects/fast-import.ts';
import { readShallow, typesOf } from '../../git/objects/packs.ts';
import { mergeBases, SUBMODULE } from '../../git/objects/trees.ts';
import { mentionedIds } from '../../git/operations/progress.ts';
import { readOperationState, readRerereImages, readRootRefs } from '../../git/operations/state.ts';
import { readSubmoduleHeads } from '../../git/operations/submodules.ts';
import type { RepoPath } from '../../git/paths.ts';
import { findBranch } from '../../git/refs/branches.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import { readResolved } from '../../git/work-tree/index-entries.ts';
import type { HeadAtCommit } from '../../git/work-tree/status.ts';
import type { Stash } from '../../state/ownership.ts';
import { capture } from '../files/capture.ts';
import { moveIntoStash } from '../put-away/put-away.ts';
import { filesOf, type Work } from '../work/selection.ts';
import { cleanState, mapPaths } from '../snapshot.ts';
import { lastingCommits, packCommits } from '../store/kept-commits.ts';
import type { StashDetails } from '../store/storage.ts';
import { filesOfOperation, noteForOperation, type SavedOperation } from './saved-operation.ts';

/** An operation under way that can be paused. */
export interface Pausable {
  operation: string;
  branch: string;
  head: HeadAtCommit;
}

/** So much of the default branch is kept as well, in case it is amended or force-pushed. */
const RECENT_COMMITS = 100;

/** Puts an operation away with its branch: the files through a stash, and git's state with them. */
export async function pauseOperation(
  repo: Repo,
  work: Work,
  pausable: Pausable,
  submodules: RepoPath[],
): Promise<Stash> {
  const { branch, head } = pausable;
  const current = await capture(repo, head.commit, [...new Set([...filesOf(work), ...submodules])]);
  const remainder = mapPaths(current.paths, ({ base, work: onDisk }) =>
    // A submodule's own work tree is not gitsw's to move.
    base?.mode === SUBMODULE && !onDisk ? { index: base, work: null } : cleanState(base),
  );
  const request = { kind: 'stash', head: head.commit, branch } as const;
  return withPauseDetails(repo, pausable, (details) =>
    moveIntoStash(repo, current, current, remainder, { ...details, ...request }),
  );
}

/** Gives `store` what makes a stash a pause: git's state of the operation, and its commits. */
export async function withPauseDetails(
  repo: Repo,
  pausable: Pausable,
  store: (details: StashDetails) => Promise<Stash>,
): Promise<Stash> {
  const { operation } = pausable;
  const saved = await describeOperation(repo, pausable);
  const bases = await lastingBases(repo, saved);
  return withScratch(repo, async (scratch) => {
    const packed = await packCommits(repo, path.join(scratch, 'commits'), saved.commits, bases);
    const extras = [...filesOfOperation(saved), ...packed];
    return store({ note: noteForOperation(operation), operation, extras });
  });
}

async function describeOperation(repo: Repo, { branch, head }: Pausable): Promise<SavedOperation> {
  const state = await readOperationState(repo);
  const tip = (await findBranch(repo, branch))?.commit ?? head.commit;
  const origHead = (await readRootRefs(repo, ['ORIG_HEAD'])).get('ORIG_HEAD');
  const named = [head.commit, tip, ...(origHead ? [origHead] : []), ...mentionedIds(state)];
  const types = await typesOf(repo, named);
  const ofType = (wanted: string): string[] =>
    [...types].filter(([, type]) => type === wanted).map(([oid]) => oid);
  // Packed on its own, AUTO_MERGE's tree would take every file of the project with it.
  const holders = ofType('tree').map((tree) => ({
    message: 'merge result',
    parents: [head.commit],
    tree,
    files: [],
  }));
  return {
    branch,
    tip,
    head,
    // A ref that lingers from an earlier operation may name what is gone.
    state: { ...state, refs: new Map([...state.refs].filter(([, oid]) => types.has(oid))) },
    origHead: origHead !== undefined && types.has(origHead) ? origHead : undefined,
    resolved: await readResolved(repo),
    rerere: readRerereImages(repo, state),
    submodules: await readSubmoduleHeads(repo),
    commits: [
      ...ofType('commit'),
      ...ofType('tag'),
      ...(holders.length > 0 ? await writeCommits(repo, holders) : []),
    ],
  };
}

/**
 * A pause never expires, so it relies only on history that is old, or that its branch shares with
 * the default one. No history of a shallow clone can be relied on.
 */
async function lastingBases(repo: Repo, { tip }: SavedOperation): Promise<string[]> {
  if (readShallow(repo).length > 0) return [];
  const lasting = await lastingCommits(repo, []);
  const shared = lasting.length > 0 ? await mergeBases(repo, [tip, ...lasting]) : [];
  const oldRevisions = lasting.map((commit) => `${commit}~${RECENT_COMMITS}`);
  const old = await typesOf(repo, oldRevisions);
  return [...(shared.length > 0 ? shared : [tip]), ...old.keys()];
}
