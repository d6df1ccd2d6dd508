// A new branch and a merged one both point into the default branch. Their reflogs tell them apart.
import type { Branch } from '../../git/refs/branches.ts';
import { parseStartPoint, type ReflogEntry } from '../../git/refs/reflog.ts';

/** Starts the reflog of a pruned branch that undo brings back, since its own went with it. */
export const BACK_FROM_PRUNE = 'gitsw: undo of prune';

const COMMITTING = /^(commit|cherry-pick|revert|am)\b(?!: fast-forward$)|: Merge made by /;
const REBASE_END = /(?:\(finish\)|finished): \S+ onto (\w+)$/;

/** The commits that were made on the branch, as opposed to those that it was moved to. */
export function commitsMadeOn(reflog: ReflogEntry[]): string[] {
  return reflog.filter(madeItsCommit).map(({ commit }) => commit);
}

/** Whether the branch was started from another one, and has not moved since. */
export function isUntouchedCopy({ name, commit }: Branch, reflog: ReflogEntry[]): boolean {
  const start = reflog.find(({ subject }) => parseStartPoint(subject) !== undefined);
  if (start?.commit !== commit || commitsMadeOn(reflog).includes(commit)) return false;
  const source = parseStartPoint(start.subject) ?? '';
  // The commits of a remote's branch are the own commits of its local namesake.
  return !source.endsWith(`/${name}`) && !/^([\da-f]{7,}|FETCH_HEAD)$/.test(source);
}

function madeItsCommit({ subject, commit }: ReflogEntry): boolean {
  const onto = REBASE_END.exec(subject)?.[1];
  if (onto !== undefined) return onto !== commit;
  return COMMITTING.test(subject) || subject === BACK_FROM_PRUNE;
}
