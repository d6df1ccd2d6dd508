import { remoteName } from '../../../git/refs/remotes.ts';
import type { Repo } from '../../../git/repo.ts';
import { headLabel } from '../../../git/work-tree/status.ts';
import { print, warning } from '../../../ui/output.ts';
import { canAsk } from '../../../ui/terminal.ts';
import { printable } from '../../../ui/text.ts';
import type { Forecast, KeptKind } from '../../kept/kind.ts';
import { forEachKind } from '../../kept/kinds.ts';
import { configForLeaving } from '../../pause/pausing.ts';
import { planSwitch } from './decide.ts';
import { type Plan, planArrival, type SwitchRequest } from './plan.ts';
import { predictConfig } from './predict-config.ts';

export async function printPlan(repo: Repo, request: SwitchRequest): Promise<void> {
  const config = await configForLeaving(repo);
  const plan = await planSwitch(repo, config, request);
  if (plan.target.caveat !== undefined) warning(plan.target.caveat);
  const answered = { ...request, acceptsConflicts: request.acceptsConflicts || canAsk() };
  await forEachKind((kind) => kind.check?.(repo, plan, answered));
  const configThere = await predictConfig(repo, config, plan);
  const arrivalPlan = planArrival(configThere, plan, request);
  const forecast: Forecast = { plan, arrival: arrivalPlan, configs: [config, configThere] };
  const stepsOfKinds = (stage: keyof NonNullable<KeptKind['describe']>): Promise<unknown[]> =>
    forEachKind((kind) => kind.describe?.[stage]?.(repo, forecast));

  const steps = [
    request.track && `Fetch '${remoteName(request.track)}'`,
    request.request && `Fetch ${request.request.title} from '${request.request.remote}'`,
    ...(await stepsOfKinds('leaving')),
    describeCreation(plan),
    `${plan.switches ? 'Switch to' : 'Stay on'} '${plan.target.name}'${describeGitFlags(plan)}`,
    ...(await stepsOfKinds('arriving')),
    plan.pulls && 'Pull',
    arrivalPlan.checksDependencies && 'Check the dependencies',
    ...(await stepsOfKinds('following up')),
    arrivalPlan.appliesWatchRules && 'Apply the watch rules',
  ].filter((step) => typeof step === 'string');
  print(...steps.map((step, position) => `${position + 1}. ${printable(step)}`));
}

function describeCreation({ status, target: { name, creation } }: Plan): string | undefined {
  if (!creation) return undefined;
  const { track, request, startPoint, tracking, isOrphan, replaces } = creation;
  if (isOrphan) return `Create '${name}', with no commits and no files`;
  if (request) return `${replaces ? 'Update' : 'Create'} '${name}'`;
  if (track && tracking !== 'none') return `Create '${name}', tracking '${remoteName(track)}'`;
  const start = track ? remoteName(track) : (startPoint ?? headLabel(status));
  const upstream = {
    direct: ', tracking it',
    inherit: ', with its upstream',
    none: ', with no upstream',
  };
  const how = tracking ? upstream[tracking] : '';
  return replaces
    ? `Reset '${name}' to '${start}'${how}`
    : `Create '${name}' from '${start}'${how}`;
}

function describeGitFlags({ switches, gitFlags }: Plan): string {
  return switches && gitFlags.length > 0 ? ` (${gitFlags.join(' ')})` : '';
}
