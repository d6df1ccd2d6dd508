import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import type { Stash } from '../../state/ownership.ts';
import { noteRestored } from '../work/carried.ts';
import { describeRewrite, rewrite } from '../files/rewrite.ts';
import { storeLeftover } from './leftover.ts';
import { backUp } from '../put-away/put-away.ts';
import type { RestorePlan } from './plan.ts';
import { ABSENT, pathsWhere, sameState } from '../snapshot.ts';

/** What a restore did. */
export interface Restoration {
  stash: Stash;
  /** Whether the stash stays on the list. */
  kept: boolean;
  files: RepoPath[];
  /** The files that did not fit, which are now a stash of their own. */
  leftover?: Stash;
}

/** Even without `keep`, a stash stays on the list if part of it may not have been restored. */
export async function restoreStash(
  repo: Repo,
  branch: string | null,
  plan: RestorePlan,
  { keep = false }: { keep?: boolean } = {},
): Promise<Restoration> {
  const { stash, current, target, heldBack } = plan;
  const kept =
    keep || [plan.conflicts, plan.filtered, plan.overruled].some(({ length }) => length > 0);
  const change = { ...describeRewrite(current, target), restored: { stash, kept } };
  const replaced = pathsWhere(
    target.paths,
    (after, file) => !sameState(current.paths.get(file) ?? ABSENT, after),
  );
  await backUp(repo, current, replaced, branch);
  const leftover = heldBack && !kept ? await storeLeftover(repo, stash, heldBack) : undefined;

  const untracked = pathsWhere(target.paths, ({ index, work }) => work && !index);
  noteRestored(repo, untracked);
  const markApplied = kept && stash.branch !== null && stash.branch === branch;
  const purpose = { kind: 'restore', stash, keep: kept, markApplied, leftover, change } as const;
  await rewrite(repo, current, target, purpose);
  return { stash, kept, files: [...target.paths.keys()], leftover };
}
