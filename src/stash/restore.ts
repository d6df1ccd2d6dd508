import { type RepoPath, shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import type { Head } from '../git/status.ts';
import type { Stash } from '../state/ownership.ts';
import { Failure } from '../system/errors.ts';
import { someOf } from '../ui/text.ts';
import { capture } from './capture.ts';
import { findObstacles } from './obstacles.ts';
import { backUp } from './put-away.ts';
import type { RestorePlan } from './restore-plan.ts';
import { rewrite } from './rewrite.ts';
import { ABSENT, type PathState, sameState } from './snapshot.ts';

/** What a restore changed, by which it can be taken back. */
export interface Receipt {
  stash: Stash;
  kept: boolean;
  paths: [file: RepoPath, before: PathState, after: PathState][];
  folders: [RepoPath, number][];
}

/** A stash that does not come back in full is kept whatever `keep` says. */
export async function restore(repo: Repo, branch: string | null, plan: RestorePlan, keep: boolean = false): Promise<Receipt> {
  const { stash, current, target } = plan;
  const kept = keep || plan.conflicts.length > 0 || plan.filtered.length > 0;
  const paths = [...target.paths].map(([file, after]): Receipt['paths'][number] => [file, current.paths.get(file) ?? ABSENT, after]);
  await backUp(repo, current, paths.filter(([, before, after]) => !sameState(before, after)).map(([file]) => file), branch);
  await rewrite(repo, current, target, { kind: 'restore', stash, keep: kept });
  return { stash, kept, paths, folders: [...current.folders] };
}

/** Takes a restore back and lists its stash again. Refuses if any of its files has changed since. */
export async function unrestore(repo: Repo, head: Head, { stash, kept, paths, folders }: Receipt): Promise<void> {
  const current = await capture(repo, head.commit ?? '', paths.map(([file]) => file));
  const before = new Map(paths.map(([file, state]) => [file, state]));
  const edited = paths.filter(([file, , after]) => !sameState(current.paths.get(file) ?? ABSENT, after)).map(([file]) => file);
  const arriving = paths.filter(([, state]) => state.work).map(([file]) => file);
  const newer = [...edited, ...findObstacles(repo, arriving, (file) => before.has(file))];
  if (newer.length > 0) throw new NewerWork(newer);
  // A merged file is known only as git would add it, so what a filter hides in it is kept as well.
  await backUp(repo, current, paths.filter(([, , after]) => after.work && !after.work.raw).map(([file]) => file), head.branch);
  await rewrite(repo, current, { paths: before, folders: new Map(folders) }, { kind: 'unrestore', stash, wasKept: kept });
}

export class NewerWork extends Failure {
  constructor(files: RepoPath[]) {
    super(`Cannot undo: there is newer work in ${someOf(files.map(shownPath))}. Nothing was changed.`);
  }
}
