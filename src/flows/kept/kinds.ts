import type { Config } from '../../config/config.ts';
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import type { Move } from '../../state/log/action.ts';
import { BRANCH_FILES_KIND } from '../branch-files/kind.ts';
import { INSTALL_KIND } from '../dependencies/kind.ts';
import type { Followed, KeptKind, MovedWork } from './kind.ts';
import { PAUSE_KIND } from '../pause/kind.ts';
import { WORK_KIND } from '../work/kind.ts';

/** In the order in which they are put away, brought back and listed. */
const KINDS: KeptKind[] = [WORK_KIND, PAUSE_KIND, BRANCH_FILES_KIND, INSTALL_KIND];

/** Asks each kind in turn, and returns the answers of those that have that step. */
export async function forEachKind<T>(
  step: (kind: KeptKind) => T | Promise<T>,
): Promise<NonNullable<T>[]> {
  const answers: NonNullable<T>[] = [];
  for (const kind of KINDS) {
    const answer = await step(kind);
    if (answer !== undefined && answer !== null) answers.push(answer);
  }
  return answers;
}

/** Makes everything that a branch keeps match HEAD, and returns the worst outcome. */
export async function followMove(repo: Repo, move: Move, work?: MovedWork): Promise<Followed> {
  const outcomes = await forEachKind((kind) => kind.follow?.(repo, move, work));
  if (outcomes.includes('failed')) return 'failed';
  return outcomes.includes('due') ? 'due' : 'done';
}

export async function isAnyKindDue(repo: Repo, branch: string | null): Promise<boolean> {
  return (await forEachKind((kind) => kind.isDue?.(repo, branch))).includes(true);
}

/** The untracked files that a stash may take. */
export async function withoutKeptFiles(
  repo: Repo,
  config: Config,
  untracked: RepoPath[],
): Promise<RepoPath[]> {
  let left = untracked;
  for (const { withhold } of KINDS) left = (await withhold?.(repo, config, left)) ?? left;
  return left;
}
