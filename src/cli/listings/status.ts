import { checkDependencies } from '../../deps/offer.ts';
import { forEachKind } from '../../flows/kept/kinds.ts';
import { configForLeaving, nameOperation } from '../../flows/pause/pausing.ts';
import { owningBranch, readProgress } from '../../git/operations/progress.ts';
import { readOperationState } from '../../git/operations/state.ts';
import { shownPath } from '../../git/paths.ts';
import { readBranchDetails } from '../../git/refs/branch-details.ts';
import { HEADS } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { headLabel, readStatus, type Status } from '../../git/work-tree/status.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { colorsFor, print, printJson, STDOUT } from '../../ui/output.ts';
import { counted, printable, someOf } from '../../ui/text.ts';

interface OperationReport {
  name: string;
  branch: string | null;
  step: number | null;
  steps: number | null;
  conflicts: string[];
}

export async function printStatus(repo: Repo, { json }: { json: boolean }): Promise<void> {
  const pendingConfig = configForLeaving(repo);
  const [status, stashes, config, verdicts] = await Promise.all([
    readStatus(repo),
    listStashes(repo),
    pendingConfig,
    pendingConfig.then((settings) => checkDependencies(repo, settings)),
  ]);
  const { branch } = status;
  const ref = branch === null ? undefined : HEADS + branch;
  const details = ref ? (await readBranchDetails(repo, [ref])).get(ref) : undefined;
  const modified = new Set([...status.changed, ...status.unmerged, ...status.submodules]);
  const operation = await reportOperation(repo, status);
  const kept = await forEachKind((kind) => kind.report?.(repo, { status, config, stashes }));
  const untracked = [...status.untracked, ...status.nestedRepositories];
  const installed = verdicts.filter(({ state }) => state !== 'never installed');
  const report = {
    branch,
    commit: status.commit,
    modified: modified.size,
    untracked: untracked.filter((file) => !modified.has(file)).length,
    operation,
    packageManagers: [...new Set(installed.map(({ manager }) => manager.name))],
    tracking: details?.upstream
      ? { upstream: details.upstream, ahead: details.ahead, behind: details.behind }
      : null,
    stale: verdicts
      .filter(({ state }) => state === 'stale' || state === 'unreadable')
      .map(({ lockFile, reason }) => ({ lockFile, reason })),
  };
  if (json) return printJson(Object.assign(report, ...kept.map(({ fields }) => fields)));

  const { bold, green, yellow } = colorsFor(STDOUT);
  const { tracking, packageManagers } = report;

  const changes = tally({ modified: report.modified, untracked: report.untracked });
  const distance = tracking && tally({ ahead: tracking.ahead, behind: tracking.behind });
  const lines = [
    `Branch: ${bold(green(printable(headLabel(status))))}`,
    operation && `In progress: ${yellow(printable(describeReport(operation)))}`,
    `Changes: ${changes || 'clean'}`,
    ...kept.flatMap(({ lines }) => lines),
    packageManagers.length > 0 && `Package manager: ${packageManagers.join(', ')}`,
    tracking && `Tracking: ${printable(tracking.upstream)}${distance ? ` (${distance})` : ''}`,
    ...report.stale.map(
      ({ lockFile, reason }) =>
        `Dependencies: ${yellow('stale')}, ${printable(`${lockFile}: ${reason}`)}`,
    ),
  ];
  print(...lines.filter((line) => typeof line === 'string'));
}

function tally(counts: Record<string, number>): string {
  return Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `${count} ${what}`)
    .join(', ');
}

/** The merge, rebase or the like that is under way. */
async function reportOperation(repo: Repo, status: Status): Promise<OperationReport | null> {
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

/** Such as "rebase on 'topic', step 2 of 4, 1 conflict: app.js". */
function describeReport({ name, branch, step, steps, conflicts }: OperationReport): string {
  const parts = [
    branch === null ? name : `${name} on '${branch}'`,
    step !== null && `step ${step}${steps === null ? '' : ` of ${steps}`}`,
    conflicts.length > 0
      ? `${counted(conflicts.length, 'conflict')}: ${someOf(conflicts)}`
      : 'no conflicts',
  ];
  return parts.filter(Boolean).join(', ');
}
