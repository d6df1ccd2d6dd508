import type { Config } from '../config/config.ts';
import { type Outcome, checkDependencies, offerInstall } from '../deps/offer.ts';
import { applyWatchRules } from '../deps/watch.ts';
import type { RepoPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { rejoinHooks } from '../install/join.ts';
import { cancelledWith, isCancellation } from '../system/errors.ts';
import { gitswCommand } from '../ui/advice.ts';
import { isOnStrangersBranch } from './switch/pull-request.ts';

export interface FollowUp {
  /** The commits before and after, for `watch` rules. */
  before?: string | null;
  after?: string | null;
  /** Takes the yes of the install question. */
  yes?: boolean;
  /** Says what is stale, but neither asks nor runs anything. */
  noticeOnly?: boolean;
  /** Every tracked path that may differ from `after`, where that is known. It saves looking for lock files. */
  changed?: RepoPath[];
}

/** The dependency step and the `watch` rules. Returns false if something was run and failed. */
export async function followUp(repo: Repo, config: Config, request: FollowUp): Promise<boolean> {
  if (!(await isOnStrangersBranch(repo))) return followUpAsSet(repo, config, request);
  // Nothing that was approved or answered ahead covers a stranger's code.
  const install = config.install === 'always' ? 'ask' : config.install;
  return followUpAsSet(repo, { ...config, install, trusted: false }, { ...request, yes: false });
}

async function followUpAsSet(
  repo: Repo,
  config: Config,
  { before, after, yes, noticeOnly, changed }: FollowUp,
): Promise<boolean> {
  const outcomes: Outcome[] = [];
  let mayHaveRun = true;
  try {
    if (config.install !== 'never') {
      const mode = noticeOnly
        ? 'warn'
        : yes && config.install === 'ask'
          ? 'always'
          : config.install;
      outcomes.push(
        await offerInstall(
          repo,
          await checkDependencies(
            repo,
            config,
            after && changed ? { commit: after, changed } : undefined,
          ),
          mode,
        ),
      );
    }
    if (before && after)
      outcomes.push(
        await applyWatchRules(repo, config, before, after, !noticeOnly && !outcomes[0]?.failed),
      );
    mayHaveRun = outcomes.some(({ ran }) => ran);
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
  return !outcomes.some(({ failed }) => failed);
}
