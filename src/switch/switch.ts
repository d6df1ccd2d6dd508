import { type Config, configOnArrival, requireConfig } from '../config/config.ts';
import { requireNoOperation } from '../git/operations.ts';
import { deleteRefs } from '../git/refs.ts';
import { type RemoteBranch, fetchBranch } from '../git/remotes.ts';
import type { Repo } from '../git/repo.ts';
import { currentBranch, headLabel, readHead } from '../git/status.ts';
import { resolveRevision } from '../git/trees.ts';
import { rejoinHooks } from '../install/join.ts';
import { Aborted, Failure, cancelledWith } from '../system/errors.ts';
import { info, print, warning } from '../ui/output.ts';
import { printable } from '../ui/text.ts';
import { arrive } from './arrive.ts';
import { decide } from './decide.ts';
import { exclusively } from './exclusive.ts';
import { type FollowUp, followUp } from './follow-up.ts';
import { intendedMove, leave } from './leave.ts';
import { whileMoving } from './move.ts';
import {
  type Plan,
  type SwitchRequest,
  describePlan,
  planSwitch,
  remoteName,
  requireFeasible,
} from './plan.ts';
import { pullUnderChanges } from './pull.ts';
import { listWaiting } from './restore-waiting.ts';
import { stampVisit } from './visit.ts';

interface Arrival extends Pick<FollowUp, 'after' | 'changed'> {
  plan: Plan;
  config: Config;
}

/** A switch with `git sw`. `onArrival` runs after the restore. Returns false if an install or a `watch` command failed. */
export async function switchBranch(
  repo: Repo,
  request: SwitchRequest,
  onArrival?: () => Promise<void>,
): Promise<boolean> {
  const { plan, config, after, changed } = await exclusively(repo, async (): Promise<Arrival> => {
    const arrival = await withFetch(repo, request.track, async () =>
      carryOut(repo, await decide(repo, request), request),
    );
    await onArrival?.();
    if (!arrival.plan.steps.includes('pull')) return arrival;
    await pullUnderChanges(repo);
    const head = await readHead(repo);
    await stampVisit(repo, null, head.branch);
    return { plan: arrival.plan, config: await configOnArrival(repo), after: head.commit };
  });
  await rejoinHooks(repo);
  // Outside the lock, since an install may take minutes.
  return (
    !plan.steps.includes('dependencies') ||
    followUp(repo, config, {
      before: plan.status.commit,
      after,
      changed: onArrival ? undefined : changed,
      yes: request.yes,
    })
  );
}

export async function printPlan(repo: Repo, request: SwitchRequest): Promise<void> {
  const plan = await planSwitch(repo, await requireConfig(repo), request);
  await requireFeasible(repo, plan);
  const steps = [
    ...(request.track ? [`Fetch '${remoteName(request.track)}'`] : []),
    ...describePlan(plan, await countWaiting(repo, plan.target.name)),
  ];
  print(...steps.map((step, position) => `${position + 1}. ${printable(step)}`));
}

/** If `work` does not get to the branch, the remote-tracking ref that the fetch made goes again. */
async function withFetch<T>(
  repo: Repo,
  track: RemoteBranch | undefined,
  work: () => Promise<T>,
): Promise<T> {
  if (!track) return work();
  await requireNoOperation(repo);
  const wasKnown = (await resolveRevision(repo, track.ref)) !== undefined;
  info(`Fetching '${remoteName(track)}'...`);
  if (!(await fetchBranch(repo, track)))
    throw new Failure(`Could not fetch '${remoteName(track)}'. Nothing was changed.`);
  try {
    return await work();
  } catch (error) {
    if (!wasKnown && (await currentBranch(repo)) !== track.name)
      await deleteRefs(repo, [track.ref]);
    throw error;
  }
}

async function carryOut(
  repo: Repo,
  decided: { plan: Plan; config: Config },
  request: SwitchRequest,
): Promise<Arrival> {
  const { plan } = decided;
  const { status, target } = plan;
  if (!plan.steps.includes('switch')) {
    info(`Already on '${target.name}'`);
    if ((await countWaiting(repo, target.name)) > 0)
      info('This branch has stashed changes. To restore them: gitsw stash pop');
    if (!request.pull) await stampVisit(repo, null, target.name);
    return { ...decided, after: status.commit };
  }
  if (plan.steps[0] === 'bring' && request.handling === 'bring')
    warning('Skipping stash (--no-stash), uncommitted changes may prevent switch');
  const move = intendedMove(plan);
  return whileMoving(repo, move, async () => {
    const departure = await leave(repo, plan, move);
    const config = await configOnArrival(repo);
    const restore = config.restore === 'ask' && request.yes ? 'always' : config.restore;
    const arrival = await arrive(repo, departure, {
      restore,
      abortable: true,
      cancelGoesBack: true,
    });
    if (arrival.outcome === 'stopped') throw stillStashed(arrival.cause, target.name);
    if (arrival.outcome === 'went back') {
      const how = arrival.cause instanceof Aborted ? 'Aborted' : 'Interrupted';
      throw cancelledWith(
        arrival.cause,
        `${how}. You are back on '${headLabel(status)}', as things were.`,
      );
    }
    return {
      plan,
      config,
      after: departure.to.commit,
      changed: [...status.changed, ...arrival.restored],
    };
  });
}

async function countWaiting(repo: Repo, name: string): Promise<number> {
  return (await listWaiting(repo, name)).length;
}

function stillStashed(error: unknown, branch: string): unknown {
  return error instanceof Failure
    ? new Failure(
        error.message,
        `You are on '${branch}', and its changes are still stashed. To try again: gitsw stash pop`,
      )
    : error;
}
