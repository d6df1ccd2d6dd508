import type { Settings } from '../config/schema.ts';
import type { Repo } from '../git/repo.ts';
import { gitswCommand } from '../ui/advice.ts';
import { info, warning } from '../ui/output.ts';
import { confirm } from '../ui/questions.ts';
import { canAsk } from '../ui/terminal.ts';
import { installCommand, installProject, programOf } from './install.ts';
import { type Verdict, judge } from './judge.ts';
import { type CheckedOut, listLockFiles } from './lock-files.ts';
import { findProjects } from './projects.ts';

export interface Outcome {
  ran: boolean;
  failed: boolean;
}

export async function checkDependencies(
  repo: Repo,
  { ignoreLockfiles }: Settings,
  checkout?: CheckedOut,
): Promise<Verdict[]> {
  return judge(
    repo,
    await findProjects(repo, await listLockFiles(repo, checkout), ignoreLockfiles),
  );
}

/** One line on a project that needs attention. */
export function notice(verdict: Verdict): string {
  if (verdict.state === 'unreadable')
    return `${verdict.lockFile} cannot be checked: ${verdict.reason}. Fix it, then run: ${gitswCommand('deps')}`;
  const missing =
    programOf(verdict) === undefined
      ? `${verdict.manager.install[0]} is not on PATH. With it, run`
      : 'Run';
  return `${verdict.lockFile}: ${verdict.reason}. ${missing}: ${installCommand(verdict)}`;
}

/** Installs what is stale, asks first, or only says so, as `mode` has it. One question covers all projects. */
export async function offerInstall(
  repo: Repo,
  verdicts: Verdict[],
  mode: Exclude<Settings['install'], 'never'>,
): Promise<Outcome> {
  const outcome = { ran: false, failed: false };
  const stale = verdicts.filter(({ state }) => state === 'stale');
  const asks = mode === 'ask' && stale.length > 0 && canAsk();
  const offered = stale.filter(
    (verdict) => mode === 'always' || (asks && programOf(verdict) !== undefined),
  );
  for (const verdict of verdicts) {
    if (offered.includes(verdict)) info(`${verdict.lockFile}: ${verdict.reason}`);
    else if (verdict.state === 'stale' || verdict.state === 'unreadable') warning(notice(verdict));
  }
  if (
    offered.length === 0 ||
    (asks &&
      !(await confirm(`Run ${offered.map(installCommand).join(' and ')}?`, { byDefault: true })))
  )
    return outcome;
  for (const project of offered) if (!(await installProject(repo, project))) outcome.failed = true;
  return { ...outcome, ran: true };
}
