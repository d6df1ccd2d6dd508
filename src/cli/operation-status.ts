import { nameOperation } from '../flows/pause/pausing.ts';
import { owningBranch, readProgress } from '../git/operations/progress.ts';
import { readOperationState } from '../git/operations/state.ts';
import { shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import type { Status } from '../git/work-tree/status.ts';
import { counted, someOf } from '../ui/text.ts';

export interface OperationReport {
  name: string;
  branch: string | null;
  step: number | null;
  steps: number | null;
  conflicts: string[];
}

/** The merge, rebase or the like that is under way. */
export async function reportOperation(repo: Repo, status: Status): Promise<OperationReport | null> {
  const name = await nameOperation(repo, status);
  if (name === undefined) return null;
  const state = await readOperationState(repo);
  const progress = await readProgress(repo, state);
  return {
    name,
    branch: owningBranch(state, status),
    step: progress?.step ?? null,
    steps: progress?.steps ?? null,
    conflicts: status.unmerged.map(shownPath),
  };
}

/** Such as "rebase of 'topic', step 2 of 4, 1 conflict: app.js". */
export function describeOperationReport({
  name,
  branch,
  step,
  steps,
  conflicts,
}: OperationReport): string {
  const parts = [
    branch === null ? name : `${name} on '${branch}'`,
    step !== null && `step ${step}${steps === null ? '' : ` of ${steps}`}`,
    conflicts.length > 0
      ? `${counted(conflicts.length, 'conflict')}: ${someOf(conflicts)}`
      : 'no conflicts',
  ];
  return parts.filter(Boolean).join(', ');
}
