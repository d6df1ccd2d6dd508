import path from 'node:path';
import { type Config, requireConfig } from '../../config/config.ts';
import { installCommand } from '../../deps/install.ts';
import type { Verdict } from '../../deps/judge.ts';
import { ECOSYSTEMS, type Manager } from '../../deps/managers.ts';
import { checkDependencies, notice } from '../../deps/offer.ts';
import { settleDependencies, whatWasLeft } from '../../flows/dependencies/dependency-step.ts';
import type { Repo } from '../../git/repo.ts';
import { rejoinHooks } from '../../install/hooks/join.ts';
import { changesOf } from '../../state/log/action.ts';
import { lastEntry } from '../../state/log/log.ts';
import { isFile } from '../../system/files.ts';
import { done, info, print, printJson } from '../../ui/output.ts';
import { printable, someOf } from '../../ui/text.ts';
import { allowOnly, atMost, oneOf } from '../arguments.ts';
import type { Invocation } from '../commands.ts';

export async function runDeps(invocation: Invocation): Promise<boolean | void> {
  const { operands, json, open } = invocation;
  atMost(0, operands);
  const mode = oneOf(invocation, ['check', 'shelves', 'clear-shelves']);
  if (mode === 'clear-shelves') allowOnly(invocation, '--clear-shelves', [mode]);
  const repo = await open();
  if (mode === 'shelves' || mode === 'clear-shelves') {
    const { printShelves, clearShelves } = await import('./shelves.ts');
    return mode === 'shelves' ? printShelves(repo, { json }) : clearShelves(repo);
  }

  const config = await requireConfig(repo);
  const hasWorked = mode === 'check' || (await installStale(repo, config));
  const verdicts = await checkDependencies(repo, config);
  const problems = verdicts.filter(needsAttention);
  if (json) printJson(verdicts.map(reportOn));
  else if (mode === 'check') print(...problems.map((verdict) => printable(notice(verdict))));
  return hasWorked && problems.length === 0;
}

async function installStale(repo: Repo, config: Config): Promise<boolean> {
  const verdicts = await checkDependencies(repo, config);
  if (!verdicts.some(needsAttention)) sayWhatMatches(repo, verdicts);
  // After `git sw --no-install`, the tree is still that of the branch that was left.
  const last = config.keepInstalls > 0 ? lastEntry(repo) : undefined;
  const before = changesOf(last, 'move')[0]?.from.commit;
  try {
    const step = { mode: 'always', mayUnshelve: true, left: whatWasLeft(repo, before) } as const;
    return !(await settleDependencies(repo, config, verdicts, step)).failed;
  } finally {
    await rejoinHooks(repo);
  }
}

/** A lock file that git does not track, or that `ignoreLockfiles` names, has not been looked at. */
function sayWhatMatches(repo: Repo, verdicts: Verdict[]): void {
  const matching = verdicts
    .filter(({ state }) => state === 'fresh')
    .map(({ lockFile }) => lockFile);
  if (matching.length > 0) done(`The dependencies match ${someOf(matching)}.`);
  else info('Nothing was checked: no installed project has a tracked lock file.');
  const isJudged = (managers: Manager[]): boolean =>
    verdicts.some(
      ({ folder, manager }) => folder === '.' && managers.some(({ name }) => name === manager.name),
    );
  const unseen = ECOSYSTEMS.filter((managers) => !isJudged(managers))
    .flatMap((managers) => managers.map(({ lockFile }) => lockFile))
    .filter((lockFile) => isFile(path.join(repo.top, lockFile)));
  if (unseen.length > 0)
    info(`Passed over, as untracked, ignored or unused: ${someOf([...new Set(unseen)])}`);
}

function needsAttention({ state }: Verdict): boolean {
  return state === 'stale' || state === 'unreadable';
}

function reportOn(verdict: Verdict): object {
  return {
    lockFile: verdict.lockFile,
    manager: verdict.manager.name,
    state: verdict.state,
    reason: verdict.reason ?? null,
    command: installCommand(verdict),
  };
}
