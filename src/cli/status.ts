import { checkDependencies } from '../deps/offer.ts';
import { forEachKind } from '../flows/kept/kinds.ts';
import { configForLeaving } from '../flows/pause/pausing.ts';
import { HEADS, readBranchDetails } from '../git/refs/branches.ts';
import type { Repo } from '../git/repo.ts';
import { headLabel, readStatus } from '../git/work-tree/status.ts';
import { listStashes } from '../stash/store/catalog.ts';
import { colorsFor, print, printJson, STDOUT } from '../ui/output.ts';
import { printable } from '../ui/text.ts';
import { describeOperationReport, reportOperation } from './operation-status.ts';

export async function printStatus(repo: Repo, { json }: { json: boolean }): Promise<void> {
  const pendingConfig = configForLeaving(repo);
  const [status, stashes, config, verdicts] = await Promise.all([
    readStatus(repo),
    listStashes(repo),
    pendingConfig,
    pendingConfig.then((settings) => checkDependencies(repo, settings)),
  ]);
  const { branch } = status;
  const details =
    branch === null
      ? undefined
      : (await readBranchDetails(repo, [HEADS + branch])).get(HEADS + branch);
  const modified = new Set([...status.changed, ...status.unmerged, ...status.submodules]);
  const operation = await reportOperation(repo, status);
  const kept = await forEachKind((kind) => kind.report?.(repo, { status, config, stashes }));
  const report = {
    branch,
    commit: status.commit,
    modified: modified.size,
    untracked: [...status.untracked, ...status.nestedRepositories].filter(
      (file) => !modified.has(file),
    ).length,
    operation,
    packageManagers: [
      ...new Set(
        verdicts
          .filter(({ state }) => state !== 'never installed')
          .map(({ manager }) => manager.name),
      ),
    ],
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
    report.operation &&
      `In progress: ${yellow(printable(describeOperationReport(report.operation)))}`,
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
