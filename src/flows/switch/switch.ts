import { type Config, configOnArrival } from '../../config/config.ts';
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { headLabel, readHead } from '../../git/work-tree/status.ts';
import { rejoinHooks } from '../../install/hooks/join.ts';
import { startAction } from '../../state/journal.ts';
import { Aborted, cancelledWith, Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { followUp } from '../dependencies/follow-up.ts';
import { exclusively } from '../exclusive.ts';
import type { Followed } from '../kept/kind.ts';
import { followMove, forEachKind } from '../kept/kinds.ts';
import { type Arrival, arrive } from './arrive.ts';
import { findClientHoldUp } from './client-plans.ts';
import { leave } from './leave.ts';
import { decide } from './plan/decide.ts';
import { moveOf, type Plan, planArrival, type SwitchRequest } from './plan/plan.ts';
import { pullUnderChanges } from './pull.ts';
import { stay } from './stay.ts';
import { withFetch } from './target/fetch.ts';
import { stampVisit } from './visit.ts';

/** Where a phase has left the work tree. */
interface Position {
  readonly plan: Plan;
  readonly config: Config;
  readonly commit: string | null;
  /** Every tracked path that may differ from the commit, where that is known. */
  readonly changed?: RepoPath[];
  /**
   * No `watch` command runs until per-branch files have followed, or it could change another
   * branch's database.
   */
  readonly followed: Followed;
}

/**
 * A switch with `git sw`. `onArrival` runs after the restore, under the same lock.
 * Returns false if an install, a `watch` command or bringing what the branch keeps failed.
 */
export async function switchBranch(
  repo: Repo,
  request: SwitchRequest,
  onArrival?: () => Promise<void>,
): Promise<boolean> {
  const position = await exclusively(repo, async (): Promise<Position> => {
    const arrived = await withFetch(repo, request, async (fetched) => {
      const { plan, config } = await decide(repo, fetched);
      await forEachKind((kind) => kind.prepare?.(repo, moveOf(plan), config, plan));
      startAction(repo, plan.pulls && !plan.switches ? 'pull' : 'switch', plan.status);
      if (plan.switches) return leaveAndArrive(repo, plan, request);
      const restored = await stay(repo, plan, planArrival(config, plan, request).restore);
      const followed = await followMove(repo, moveOf(plan), { restored });
      return { plan, config, commit: plan.status.commit, followed };
    });
    await onArrival?.();
    if (arrived.plan.pulls && arrived.followed !== 'failed') return pullHere(repo, arrived);
    return onArrival ? { ...arrived, changed: undefined } : arrived;
  });
  await rejoinHooks(repo);
  if (position.followed === 'failed') return false;
  // Outside the lock, since an install may take minutes.
  return catchUp(repo, position, request);
}

async function leaveAndArrive(repo: Repo, plan: Plan, request: SwitchRequest): Promise<Position> {
  const move = await leave(repo, plan);
  const config = await configOnArrival(repo);
  const { restore } = planArrival(config, plan, request);
  const arrival = await arrive(repo, move, {
    restore,
    abortable: true,
    cancelGoesBack: true,
    findHoldUp: request.isTypedAsGit
      ? (waiting) => findClientHoldUp(repo, move.from, waiting)
      : undefined,
  });
  const { restored, followed } = requireArrived(arrival, plan);
  const changed = [...plan.status.changed, ...restored];
  return { plan, config, commit: move.to.commit, changed, followed };
}

async function pullHere(repo: Repo, { plan, followed }: Position): Promise<Position> {
  await pullUnderChanges(repo);
  const { branch, commit } = await readHead(repo);
  await stampVisit(repo, null, branch);
  return { plan, config: await configOnArrival(repo), commit, followed };
}

async function catchUp(
  repo: Repo,
  { plan, config, commit, changed, followed }: Position,
  request: SwitchRequest,
): Promise<boolean> {
  const { checksDependencies, appliesWatchRules } = planArrival(config, plan, request);
  if (!checksDependencies && !appliesWatchRules) return true;
  const before = plan.status.commit;
  // In mid-operation, nothing is installed or run.
  const noticeOnly = plan.isInOperation === true || followed === 'due';
  return followUp(repo, config, { before, after: commit, changed, yes: request.yes, noticeOnly });
}

function requireArrived(
  arrival: Arrival,
  { status, target }: Plan,
): Arrival & { outcome: 'arrived' } {
  if (arrival.outcome === 'arrived') return arrival;
  const { cause } = arrival;
  if (arrival.outcome === 'went back') {
    const how = cause instanceof Aborted ? 'Aborted' : 'Interrupted';
    throw cancelledWith(cause, `${how}. You are back on '${headLabel(status)}', as things were.`);
  }
  if (!(cause instanceof Failure)) throw cause;
  throw new Failure(
    cause.message,
    `You are on '${target.name}', and its changes are still stashed. ` +
      `To try again: ${gitswCommand('stash pop')}`,
  );
}
