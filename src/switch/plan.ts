import type { Config } from '../config/config.ts';
import { ignoredBy, isIgnoreFile } from '../git/ignore.ts';
import { requireNoOperation } from '../git/operations.ts';
import type { RemoteBranch } from '../git/remotes.ts';
import type { Repo } from '../git/repo.ts';
import { type Status, headLabel, readStatus } from '../git/status.ts';
import type { TreeChange } from '../git/trees.ts';
import { requireWithinLimits } from '../stash/limits.ts';
import {
  type Work,
  filesOf,
  requireCommit,
  requireMerged,
  requireStashableSubmodules,
  selectWork,
} from '../stash/selection.ts';
import { counted } from '../ui/text.ts';
import { preflight } from './preflight.ts';
import { type Target, type Wanted, findTarget } from './target.ts';

export type Handling = 'stash' | 'bring' | 'discard';

export interface SwitchRequest extends Wanted {
  /** The answer given ahead to the question about changes. */
  handling?: Handling;
  pull?: boolean;
  install: boolean;
  yes?: boolean;
}

export type Step = Handling | 'switch' | 'restore' | 'pull' | 'dependencies';

/** A switch, worked out without changing anything. A dry run prints it, and a real run carries it out. */
export interface Plan {
  status: Status;
  target: Target;
  changes: TreeChange[];
  work: Work;
  /** Whether the handling of changes is only a default, for the user to confirm. */
  open: boolean;
  steps: Step[];
}

export async function planSwitch(
  repo: Repo,
  config: Config,
  request: SwitchRequest,
): Promise<Plan> {
  const pendingStatus = readStatus(repo);
  const [status, target] = await Promise.all([
    pendingStatus,
    findTarget(repo, request, pendingStatus),
  ]);
  const last: Step[] = [
    ...(request.pull ? (['pull'] as const) : []),
    ...(request.install ? (['dependencies'] as const) : []),
  ];
  const nothing: Work = { changed: [], untracked: [] };
  if (target.name === status.branch && !request.pull)
    return { status, target, changes: [], work: nothing, open: false, steps: [] };
  await requireNoOperation(repo);
  requireMerged(status);
  if (target.name === status.branch)
    return { status, target, changes: [], work: nothing, open: false, steps: last };

  const { changes, hidden } = await preflight(repo, status, target);
  const rulesDiffer =
    config.untracked && target.commit !== null && changes.some(({ path }) => isIgnoreFile(path));
  const work = await selectWork(
    repo,
    { ...status, changed: [...status.changed, ...hidden] },
    {
      ...config,
      guests: rulesDiffer ? await ignoredBy(repo, [target.commit ?? ''], status.untracked) : [],
      arriving: changes.filter(({ after }) => after).map(({ path }) => path),
    },
  );
  const hasWork =
    filesOf(work).length > 0 || status.submodules.some((file) => status.staged.has(file));
  const handling = request.handling ?? (config.stash === 'never' ? 'bring' : 'stash');
  const open = hasWork && request.handling === undefined && config.stash === 'ask' && !request.yes;
  return {
    status,
    target,
    changes,
    work,
    open,
    steps: [...(hasWork ? [handling] : []), 'switch', 'restore', ...last],
  };
}

/** The refusals that apply only if the changes are put away. */
export async function requireFeasible(repo: Repo, { status, work, steps }: Plan): Promise<void> {
  if (steps.includes('bring')) return;
  await requireStashableSubmodules(repo, status);
  if (steps[0] !== 'stash' && steps[0] !== 'discard') return;
  requireCommit(status);
  requireWithinLimits(repo, work.untracked);
}

export function remoteName({ remote, name }: RemoteBranch): string {
  return `${remote}/${name}`;
}

/** `stashes` is how many are waiting on the target. */
export function describePlan(
  { status, target, work, open, steps }: Plan,
  stashes: number,
): string[] {
  const files = counted(filesOf(work).length, 'changed file');
  const { name, creation } = target;
  const origin = creation?.track
    ? `, tracking '${remoteName(creation.track)}'`
    : ` from '${creation?.startPoint ?? headLabel(status)}'`;
  const lines: Record<Step, string[]> = {
    stash: [`Stash ${files} on '${headLabel(status)}'${open ? ' (on a terminal, ask first)' : ''}`],
    bring: [`Bring ${files} along`],
    discard: [`Discard ${files} on '${headLabel(status)}'`],
    switch: [...(creation ? [`Create '${name}'${origin}`] : []), `Switch to '${name}'`],
    restore: stashes > 0 ? [`Restore ${counted(stashes, 'stash', 'stashes')}`] : [],
    pull: ['Pull'],
    dependencies: ['Check the dependencies'],
  };
  return [
    ...(name === status.branch ? [`Stay on '${name}'`] : []),
    ...steps.flatMap((step) => lines[step]),
  ];
}
