import type { Config } from '../../config/config.ts';
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import type { Head } from '../../git/work-tree/status.ts';
import { type Move, plainMove } from '../../state/log/action.ts';
import type { Stash } from '../../state/ownership.ts';
import { BRANCH_FILES_KIND } from '../branch-files/kind.ts';
import { CHECKPOINT_KIND } from '../checkpoints/kind.ts';
import { DELETED_BRANCH_KIND } from '../delete/kind.ts';
import { INSTALL_KIND } from '../dependencies/kind.ts';
import { PAUSE_KIND } from '../pause/kind.ts';
import { WORK_KIND } from '../work/kind.ts';
import { WORK_UNDO } from '../work/undo.ts';
import type { Followed, KeptKind, MovedWork, StashUndo } from './kind.ts';

type Answer<T> = T | T[] | undefined;

/** In the order in which they are put away, brought back and listed. */
const KINDS: KeptKind[] = [
  WORK_KIND,
  PAUSE_KIND,
  CHECKPOINT_KIND,
  BRANCH_FILES_KIND,
  INSTALL_KIND,
  DELETED_BRANCH_KIND,
];

/** Asks each kind in turn, and returns the answers of those that have that step, as one list. */
export async function forEachKind<T>(
  step: (kind: KeptKind) => Answer<T> | Promise<Answer<T>>,
): Promise<T[]> {
  const answers: T[][] = [];
  for (const kind of KINDS) {
    const answer = (await step(kind)) ?? [];
    answers.push(Array.isArray(answer) ? answer : [answer]);
  }
  return answers.flat();
}

/** Hands a value to each kind in turn. A kind that has the step gives the next one its own. */
export async function passThroughKinds<T>(
  first: T,
  step: (kind: KeptKind, value: T) => Promise<T> | undefined,
): Promise<T> {
  let value = first;
  for (const kind of KINDS) value = (await step(kind, value)) ?? value;
  return value;
}

export function undoOf(stash: Stash): StashUndo {
  return KINDS.find(({ undo }) => undo?.covers(stash))?.undo ?? WORK_UNDO;
}

/** Makes everything that a branch keeps match HEAD, and returns the worst outcome. */
export async function followMove(repo: Repo, move: Move, work?: MovedWork): Promise<Followed> {
  const outcomes = await forEachKind((kind) => kind.follow?.(repo, move, work));
  if (outcomes.includes('failed')) return 'failed';
  return outcomes.includes('due') ? 'due' : 'done';
}

/** Makes everything that a branch keeps catch up with a HEAD that has moved earlier. */
export function followHead(repo: Repo, head: Head): Promise<Followed> {
  return followMove(repo, plainMove(head, head));
}

export async function isAnyKindDue(repo: Repo, branch: string | null): Promise<boolean> {
  return (await forEachKind((kind) => kind.isDue?.(repo, branch))).includes(true);
}

/** The untracked files that a stash may take. */
export function withoutKeptFiles(
  repo: Repo,
  config: Config,
  untracked: RepoPath[],
): Promise<RepoPath[]> {
  return passThroughKinds(untracked, (kind, files) => kind.withhold?.(repo, config, files));
}
