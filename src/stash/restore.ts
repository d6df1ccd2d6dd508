import { type RepoPath, shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { type Head, isAtCommit } from '../git/status.ts';
import type { Stash } from '../state/ownership.ts';
import { Failure } from '../system/errors.ts';
import { someOf } from '../ui/text.ts';
import { capture } from './files/capture.ts';
import { foldersToGiveBack } from './files/folders.ts';
import { findObstacles } from './files/obstacles.ts';
import { rewrite } from './files/rewrite.ts';
import { isOneOf } from './files/spelling.ts';
import { findLeftoverOf, storeLeftover } from './leftover.ts';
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
  /** What did not fit, and is a stash of its own now. An undo record goes without it. */
  leftover?: Stash;
}

export function restoredPaths(restorations: readonly Restoration[]): RepoPath[] {
  return restorations.flatMap(({ paths }) => paths.map(([file]) => file));
}

/** Whatever `keep` says, nothing leaves the list that may not have come back. */
export async function restoreStash(
  repo: Repo,
  branch: string | null,
  plan: RestorePlan,
  { keep = false }: { keep?: boolean } = {},
): Promise<Restoration> {
  const { stash, current, target, heldBack } = plan;
  const kept =
    keep || [plan.conflicts, plan.filtered, plan.overruled].some(({ length }) => length > 0);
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
  const leftover = heldBack && !kept ? await storeLeftover(repo, stash, heldBack) : undefined;
  await rewrite(repo, current, target, {
    kind: 'restore',
    stash,
    keep: kept,
    markApplied: kept && stash.branch !== null && stash.branch === branch,
    leftover,
  });
  return { stash, kept, paths, folders: [...current.folders], leftover };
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
  const newer = [...edited, ...findObstacles(repo, returning, isOneOf(repo, expected.keys()))];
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
      ...foldersToGiveBack(repo, { folders: new Map(folders) }),
    };
    await reviveBlobs(repo, target.paths);
    const listed = kept ? stash : await reviveStash(repo, stash);
    const leftover = kept ? undefined : await findLeftoverOf(repo, stash);
    await rewrite(repo, current, target, {
      kind: 'undo restore',
      stash: listed,
      wasKept: kept,
      leftover,
    });
  }
}

export class NewerWork extends Failure {
  constructor(files: RepoPath[]) {
    super(
      `Cannot undo: there is newer work in ${someOf(files.map(shownPath))}. Nothing was changed.`,
    );
  }
}
