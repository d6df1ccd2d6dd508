import { type RepoPath, shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { type Head, isAtCommit } from '../git/status.ts';
import type { Stash } from '../state/ownership.ts';
import { Failure } from '../system/errors.ts';
import { someOf } from '../ui/text.ts';
import { capture } from './files/capture.ts';
import { findObstacles } from './files/obstacles.ts';
import { rewrite } from './files/rewrite.ts';
import { backUp } from './put-away.ts';
import type { RestorePlan } from './restore-plan.ts';
import { ABSENT, type PathState, sameState } from './snapshot.ts';
import { reviveBlobs, reviveStash } from './store/revive.ts';

/** What a restore changed, by which it can be taken back. */
export interface Restoration {
  stash: Stash;
  kept: boolean;
  paths: [file: RepoPath, before: PathState, after: PathState][];
  folders: [RepoPath, number][];
}

export function restoredPaths(restorations: readonly Restoration[]): RepoPath[] {
  return restorations.flatMap(({ paths }) => paths.map(([file]) => file));
}

/** A stash that does not come back in full is kept whatever `keep` says. */
export async function restoreStash(
  repo: Repo,
  branch: string | null,
  plan: RestorePlan,
  { keep = false }: { keep?: boolean } = {},
): Promise<Restoration> {
  const { stash, current, target } = plan;
  const kept = keep || plan.conflicts.length > 0 || plan.filtered.length > 0;
  const paths = [...target.paths].map(([file, after]): Restoration['paths'][number] => [
    file,
    current.paths.get(file) ?? ABSENT,
    after,
  ]);
  await backUp(
    repo,
    current,
    paths.filter(([, before, after]) => !sameState(before, after)).map(([file]) => file),
    branch,
  );
  await rewrite(repo, current, target, {
    kind: 'restore',
    stash,
    keep: kept,
    markApplied: kept && stash.branch !== null && stash.branch === branch,
  });
  return { stash, kept, paths, folders: [...current.folders] };
}

/** Takes restores back, the last first, and lists their stashes again. Refuses if any of their files has changed since. */
export async function undoRestores(
  repo: Repo,
  head: Head,
  restorations: readonly Restoration[],
): Promise<void> {
  if (restorations.length === 0 || !isAtCommit(head)) return;
  const expected = new Map(
    restorations.flatMap(({ paths }) => paths.map(([file, , after]) => [file, after] as const)),
  );
  const now = await capture(repo, head.commit, [...expected.keys()]);
  const edited = [...expected]
    .filter(([file, after]) => !sameState(now.paths.get(file) ?? ABSENT, after))
    .map(([file]) => file);
  const returning = restorations.flatMap(({ paths }) =>
    paths.filter(([, before]) => before.work).map(([file]) => file),
  );
  const newer = [...edited, ...findObstacles(repo, returning, (file) => expected.has(file))];
  if (newer.length > 0) throw new NewerWork(newer);

  for (const { stash, kept, paths, folders } of restorations.toReversed()) {
    const current =
      restorations.length === 1
        ? now
        : await capture(
            repo,
            now.base,
            paths.map(([file]) => file),
          );
    // A merged file is known only as git would add it, so what a filter hides in it is kept as well.
    await backUp(
      repo,
      current,
      paths.filter(([, , after]) => after.work && !after.work.raw).map(([file]) => file),
      head.branch,
    );
    const target = {
      paths: new Map(paths.map(([file, before]) => [file, before])),
      folders: new Map(folders),
    };
    await reviveBlobs(repo, target.paths);
    const listed = kept ? stash : await reviveStash(repo, stash);
    await rewrite(repo, current, target, { kind: 'undo restore', stash: listed, wasKept: kept });
  }
}

export class NewerWork extends Failure {
  constructor(files: RepoPath[]) {
    super(
      `Cannot undo: there is newer work in ${someOf(files.map(shownPath))}. Nothing was changed.`,
    );
  }
}
