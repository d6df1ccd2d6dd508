import path from 'node:path';
import type { Config } from '../../config/config.ts';
import { judge, type Verdict } from '../../deps/judge.ts';
import { NOTHING_RAN, type Offer, type Outcome } from '../../deps/offer.ts';
import { findProjects, lockFilesKnownAt } from '../../deps/projects.ts';
import { amendBaseline, readBaseline } from '../../deps/verdict/baselines.ts';
import { applyWatchRules } from '../../deps/watch.ts';
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { rejoinHooks } from '../../install/hooks/join.ts';
import { cancelledWith, isCancellation } from '../../system/errors.ts';
import { isFile } from '../../system/files.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { canAsk } from '../../ui/terminal.ts';
import { isOnStrangersBranch } from '../switch/target/pull-request.ts';
import { settleDependencies, whatWasLeft } from './dependency-step.ts';

export interface FollowUp {
  /** The commits before and after, for `watch` rules. */
  before?: string | null;
  after?: string | null;
  /** Answers the install question with yes. */
  yes?: boolean;
  /** Says what is stale, but neither asks nor runs anything. */
  noticeOnly?: boolean;
  /** A switch was taken back, so the tree from before it may come off its shelf, even with `noticeOnly`. */
  isUndo?: boolean;
  /** The branch that an undo has left, for its tree's shelf to be known by. */
  leftBranch?: string | null;
  /** Every tracked path that may differ from `after`, if known. Knowing them saves looking for lock files. */
  changed?: RepoPath[];
}

/** The dependency step and the `watch` rules. Returns false if something was run and failed. */
export async function followUp(repo: Repo, asSet: Config, event: FollowUp): Promise<boolean> {
  const { before, after, noticeOnly } = event;
  const isWary = await isOnStrangersBranch(repo);
  // The user's trust in the config does not cover a stranger's code.
  const config = isWary ? { ...asSet, trusted: false } : asSet;
  let mayHaveRun = true;
  try {
    const installs = await followLockFiles(repo, config, event, isWary);
    const mayRun = !noticeOnly && !installs.failed;
    const rules =
      before && after
        ? await applyWatchRules(repo, config, [before, after], { mayRun, isWary })
        : NOTHING_RAN;
    mayHaveRun = installs.ran || rules.ran;
    return !installs.failed && !rules.failed;
  } catch (error) {
    if (!isCancellation(error)) throw error;
    throw cancelledWith(
      error,
      `Stopped. The branch and your changes are in place. To install later: ${gitswCommand('deps')}`,
    );
  } finally {
    // An install runs `prepare`, where a hook manager may have rewritten the hooks.
    if (mayHaveRun) await rejoinHooks(repo);
  }
}

async function followLockFiles(
  repo: Repo,
  config: Config,
  event: FollowUp,
  isWary: boolean,
): Promise<Outcome> {
  if (config.install === 'never') return NOTHING_RAN;
  const { before, after, changed, noticeOnly, isUndo, leftBranch } = event;
  const checkout = after && changed ? { commit: after, changed } : undefined;
  const left = whatWasLeft(repo, before, leftBranch);
  const projects = await findProjects(repo, config.ignoreLockfiles, checkout);
  const verdicts = await judge(repo, projects, { left: () => left().revision });
  if (before && after && before !== after && mayHaveLostPackage(repo, verdicts, before)) {
    await (await import('../../deps/leftovers.ts')).mentionLeftovers(repo, before, after);
  }
  const mode = modeOf(config.install, event, isWary);
  const worthSaying = verdicts.filter((verdict) => mode === 'always' || isNews(repo, verdict));
  return settleDependencies(repo, config, worthSaying, {
    mode,
    isWary,
    mayUnshelve: !noticeOnly || isUndo === true,
    commit: after ?? undefined,
    left,
  });
}

/** A package that has gone changes a verdict or takes a lock file with it, so a quiet switch need not look. */
function mayHaveLostPackage(repo: Repo, verdicts: Verdict[], before: string): boolean {
  const isGone = (lockFile: string): boolean =>
    verdicts.every((verdict) => verdict.lockFile !== lockFile) &&
    !isFile(path.join(repo.top, lockFile));
  return verdicts.some(({ isNew }) => isNew) || lockFilesKnownAt(repo, before).some(isGone);
}

/**
 * Someone who only reads a clone is told once that its dependencies are not installed. A notice
 * that went to a log is given once more at a terminal.
 */
function isNews(repo: Repo, { isNewClone, lockFile }: Verdict): boolean {
  if (!isNewClone) return true;
  const { told } = readBaseline(repo, lockFile);
  const here = canAsk() ? 'terminal' : 'log';
  if (told === here || told === 'terminal') return false;
  amendBaseline(repo, lockFile, { told: here });
  return true;
}

function modeOf(
  configured: Offer['mode'],
  { noticeOnly, yes }: FollowUp,
  isWary: boolean,
): Offer['mode'] {
  if (noticeOnly || configured === 'warn') return 'warn';
  // Nothing that was approved or answered ahead covers a stranger's code.
  if (isWary) return 'ask';
  return yes ? 'always' : configured;
}
