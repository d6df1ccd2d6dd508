import type { Settings } from '../config/schema.ts';
import type { Repo } from '../git/repo.ts';
import { gitswCommand } from '../ui/advice.ts';
import { info, isInDialog, warning } from '../ui/output.ts';
import { confirm } from '../ui/questions.ts';
import { canAsk } from '../ui/terminal.ts';
import { installCommand, installProject, programOf } from './install.ts';
import { judge, type Verdict } from './judge.ts';
import { type CheckedOut, findProjects } from './projects.ts';

export interface Outcome {
  ran: boolean;
  failed: boolean;
}

export const NOTHING_RAN: Outcome = { ran: false, failed: false };

export async function checkDependencies(
  repo: Repo,
  settings: Settings,
  checkout?: CheckedOut,
): Promise<Verdict[]> {
  return judge(repo, await findProjects(repo, settings.ignoreLockfiles, checkout));
}

/** One line on a project that needs attention. */
export function notice(verdict: Verdict): string {
  const { lockFile, reason, manager } = verdict;
  if (verdict.state === 'unreadable') {
    return `${lockFile} cannot be checked: ${reason}. Fix it, then run: ${gitswCommand('deps')}`;
  }
  // The manager's command alone would not do where something has to be cleared away, or noted.
  const { discard, unset, rebuilds, mayLeaveNoTrace } = verdict.remedy ?? {};
  const needsGitsw = discard?.length || unset?.length || rebuilds || mayLeaveNoTrace;
  const command =
    needsGitsw && !verdict.isOutOfStep ? gitswCommand('deps') : installCommand(verdict);
  if (programOf(verdict) === undefined) {
    return `${lockFile}: ${reason}. ${manager.install[0]} is not on PATH. With it, run: ${command}`;
  }
  return `${lockFile}: ${reason}. ${verdict.isOutOfStep ? 'To update it, run' : 'Run'}: ${command}`;
}

export interface Offer {
  mode: Exclude<Settings['install'], 'never'>;
  /** The branch is a stranger's code, so Enter alone declines. */
  isWary?: boolean;
}

/** Installs what is stale, asks first, or only says so, as `mode` has it. One question covers all projects. */
export async function offerInstall(
  repo: Repo,
  verdicts: Verdict[],
  { mode, isWary }: Offer,
  install: (repo: Repo, verdict: Verdict) => Promise<boolean> = installProject,
): Promise<Outcome> {
  // In an editor's dialog, an install would run out of sight. The editor offers one in a terminal.
  if (isInDialog()) return NOTHING_RAN;
  // An install would fail or go beyond a lock file that is out of step, and to change one is up to the user.
  const stale = verdicts.filter(({ state, isOutOfStep }) => state === 'stale' && !isOutOfStep);
  const asks = mode === 'ask' && stale.length > 0 && canAsk();
  const isOffered = (verdict: Verdict): boolean =>
    asks ? programOf(verdict) !== undefined : mode === 'always';
  const offered = stale.filter(isOffered);
  for (const verdict of verdicts) {
    if (offered.includes(verdict)) info(`${verdict.lockFile}: ${verdict.reason}`);
    else if (verdict.state === 'stale' || verdict.state === 'unreadable') warning(notice(verdict));
  }
  if (offered.length === 0) return NOTHING_RAN;
  const question = `Run ${offered.map(installCommand).join(' and ')}?`;
  if (asks && !(await confirm(question, { byDefault: !isWary }))) return NOTHING_RAN;

  let failed = false;
  for (const project of offered) if (!(await install(repo, project))) failed = true;
  return { ran: true, failed };
}
