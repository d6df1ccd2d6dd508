import type { Repo } from '../../git/repo.ts';
import { type Action, type Change, type ChangeOf, changesOf } from '../../state/log/action.ts';
import { readLog, saveEntry } from '../../state/log/log.ts';
import { BRANCH_FILES_CHANGE } from '../branch-files/edit.ts';
import { DELETION_CHANGE, REF_CHANGE, UPSTREAM_CHANGE } from './branches.ts';
import type { ChangeType, Present } from './change-type.ts';
import { CARRIED_CHANGE, FILES_CHANGE, PUT_AWAY_CHANGE } from './files.ts';
import { HANDOVER_CHANGE, LISTING_CHANGE } from './listing.ts';
import { MOVE_CHANGE } from './move.ts';

type ChangeTypes = { [Type in Change['type']]: ChangeType<ChangeOf<Type>> };

/** The order is that of the clauses in a description, and of the checks. */
const CHANGE_TYPES: ChangeTypes = {
  move: MOVE_CHANGE,
  files: FILES_CHANGE,
  'per-branch files': BRANCH_FILES_CHANGE,
  'put away': PUT_AWAY_CHANGE,
  deletion: DELETION_CHANGE,
  listing: LISTING_CHANGE,
  handover: HANDOVER_CHANGE,
  ref: REF_CHANGE,
  upstream: UPSTREAM_CHANGE,
  carried: CARRIED_CHANGE,
};

export function typeOf(change: Change): ChangeType<Change> {
  return CHANGE_TYPES[change.type] as ChangeType<Change>;
}

export async function requireReversible(
  repo: Repo,
  action: Action,
  present: Present,
): Promise<void> {
  for (const change of inTableOrder(action))
    await typeOf(change).check?.(repo, change, action, present);
}

/** What undoing the action would do. */
export function describeUndo(action: Action): string {
  const clauses = inTableOrder(action).flatMap(
    (change) => typeOf(change).describe?.(change, action) ?? [],
  );
  const text = [...new Set(clauses)].join(', ') || `take back the ${action.command}`;
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function describeUndone(action: Action): string {
  const [first] = inTableOrder(action);
  return (first && typeOf(first).sayUndone?.(first, action)) ?? `Undid the ${action.command}.`;
}

/** Takes out of the log whatever could only be undone with work that has been erased. */
export function forgetActionsThatNeed(repo: Repo, erased: Set<string>): void {
  const isWhole = (change: Change): boolean =>
    !typeOf(change)
      .needs?.(change)
      .some((name) => erased.has(name));
  for (const entry of readLog(repo)) {
    if (entry.changes.every(isWhole)) continue;
    // The other branches of one deletion can still come back.
    const branches = changesOf(entry, 'deletion')
      .flatMap((deletion) => deletion.branches)
      .filter((branch) => isWhole({ type: 'deletion', branches: [branch] }));
    const others = entry.changes.filter(({ type }) => type !== 'deletion');
    const changes: Change[] = [...others, { type: 'deletion', branches }];
    saveEntry(repo, { ...entry, changes: branches.length > 0 ? changes : [] });
  }
}

function inTableOrder(action: Action): Change[] {
  return Object.keys(CHANGE_TYPES).flatMap((name) =>
    action.changes.filter(({ type }) => type === name),
  );
}
