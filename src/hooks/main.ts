import { configOnArrival } from '../config/config.ts';
import { followUp } from '../flows/dependencies/follow-up.ts';
import { settleJournal } from '../flows/exclusive.ts';
import { forEachKind } from '../flows/kept/kinds.ts';
import { afterCheckout } from '../flows/switch/after-checkout.ts';
import { stampVisit } from '../flows/switch/visit.ts';
import { noteMissedSwitch } from '../flows/work/carried.ts';
import { beImpatientWithStore } from '../git/objects/store.ts';
import { operationInProgress } from '../git/operations/operations.ts';
import { parseMove, readReflog } from '../git/refs/reflog.ts';
import { openRepo, type Repo } from '../git/repo.ts';
import { readCallerSettings } from '../git/settings/caller-settings.ts';
import { currentBranch, plainHead } from '../git/work-tree/status.ts';
import { rejoinHooks } from '../install/hooks/join.ts';
import { hasJournal } from '../state/journal-file.ts';
import { writeLastMove } from '../state/last-move.ts';
import { noteHookStart } from '../state/unseen-switch.ts';
import { isCallingGitQuiet } from '../system/caller/calling-git.ts';
import { actForCallerOfGit } from '../system/caller/present.ts';
import { Failure, messageOf } from '../system/errors.ts';
import { gitswCommand } from '../ui/advice.ts';
import { beQuiet, debug, info, warning } from '../ui/output.ts';
import { enterHook } from '../ui/terminal.ts';
import { classifyCheckout, isMadeForTheChanges } from './checkout-event.ts';
import { startStatus } from './early-status.ts';
import { giveAllClear } from './give-all-clear.ts';
import { afterRebase } from './rebase-end.ts';

interface HookOptions {
  /** The output of `git status`, if the quiet entrance has taken it from stdin. */
  earlyStatus?: string;
}

type Hook = (repo: Repo, args: string[], options: HookOptions) => Promise<unknown>;

const HOOKS: Record<string, Hook> = {
  'post-checkout': postCheckout,
  'post-merge': postMerge,
  'post-rewrite': postRewrite,
  'post-index-change': rejoinHooks,
};

/** Whatever happens, git is told that all went well. */
export async function runHookEvent(
  [name = '', ...args]: string[],
  options: HookOptions,
): Promise<void> {
  enterHook();
  beImpatientWithStore();
  beQuiet(isCallingGitQuiet);
  try {
    const repo = await openRepo({ calledByGit: true });
    if (name === 'post-checkout') noteHookStart(repo);
    actForCallerOfGit(await readCallerSettings(repo));
    await HOOKS[name]?.(repo, args, options);
  } catch (error) {
    reportFault(name, error);
  }
}

function reportFault(hook: string, error: unknown): void {
  if (error instanceof Failure) {
    warning(error.message);
    if (error.hint) info(error.hint);
  } else {
    const doctor = gitswCommand('doctor');
    warning(`gitsw's ${hook} hook stopped: ${messageOf(error)}. For more, run: ${doctor}`);
  }
  debug(String((error as Error).stack));
}

async function postCheckout(
  repo: Repo,
  [old = '', commit = '']: string[],
  { earlyStatus }: HookOptions,
): Promise<void> {
  const needsRecovery = hasJournal(repo);
  if (needsRecovery) await settleJournal(repo, { switchedSince: true });
  const awaitStatus = startStatus(repo, { isStale: needsRecovery, text: earlyStatus });
  const [branch, [entry], config] = await Promise.all([
    currentBranch(repo),
    readReflog(repo, 'HEAD', 1),
    configOnArrival(repo),
  ]);
  const isAsLogged = entry?.commit === commit && parseMove(entry.subject)?.to === branch;
  const to = isAsLogged ? { branch, commit } : plainHead(await awaitStatus());

  const event = await classifyCheckout(repo, old, to, entry);
  if (event.kind === 'rebase') await afterRebase(repo);
  if (event.kind === 'other') return noteMissedSwitch(repo, to, awaitStatus);
  if (event.kind === 'rebase' && old === to.commit) return;
  await rejoinHooks(repo);
  if (event.kind === 'first') {
    await stampVisit(repo, null, to.branch);
    await forEachKind((kind) => kind.furnish?.(repo, to));
  }
  if (event.kind !== 'switch') {
    await followUp(repo, config, { noticeOnly: true });
    return;
  }
  if (await operationInProgress(repo)) {
    writeLastMove(repo, event.from.branch, to.branch);
    return stampVisit(repo, event.from.branch, to.branch);
  }

  const meansToBring = (): Promise<boolean> =>
    isMadeForTheChanges(repo, old, to, entry?.time ?? Date.now());
  const checkout = { from: event.from, to, awaitStatus, meansToBring };
  if (await afterCheckout(repo, config, checkout)) await giveAllClear(repo, config, [old, commit]);
}

/** The rebase is not over yet, so nothing may be asked or run. */
async function postRewrite(repo: Repo): Promise<void> {
  await afterRebase(repo);
  await followUp(repo, await configOnArrival(repo), { noticeOnly: true });
}

async function postMerge(repo: Repo, [squashed]: string[]): Promise<void> {
  const [config, [after, before]] = await Promise.all([
    configOnArrival(repo),
    readReflog(repo, 'HEAD', 2),
  ]);
  await rejoinHooks(repo);
  await followUp(
    repo,
    config,
    squashed === '1' ? {} : { before: before?.commit, after: after?.commit },
  );
}
