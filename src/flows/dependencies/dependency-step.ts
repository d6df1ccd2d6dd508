import type { Config } from '../../config/config.ts';
import { installProject } from '../../deps/install.ts';
import type { Revision, Verdict } from '../../deps/judge.ts';
import { type Offer, offerInstall, type Outcome } from '../../deps/offer.ts';
import { once } from '../../system/once.ts';
import type { Repo } from '../../git/repo.ts';
import { changesOf, stashLeftBy } from '../../state/log/action.ts';
import { lastEntry } from '../../state/log/log.ts';
import type { Stash } from '../../state/ownership.ts';
import { isTipDue } from '../../state/tips.ts';
import { actsForPerson } from '../../system/caller/present.ts';
import { info } from '../../ui/output.ts';

export interface DependencyStep extends Offer {
  /** Whether a kept tree may take the place of a stale one. */
  mayUnshelve: boolean;
  /** The commit that is checked out now. */
  commit?: string;
  left: () => Left;
}

/** What the working tree held before a switch, a merge or an undo. */
interface Left {
  revision?: Revision;
  branch: string | null;
}

const SLOW_INSTALL_MS = 3000;

/** Brings stale projects up to date: from a shelf where one fits, and otherwise as `mode` has it. */
export async function settleDependencies(
  repo: Repo,
  config: Config,
  verdicts: Verdict[],
  step: DependencyStep,
): Promise<Outcome> {
  if (config.keepInstalls === 0) {
    return offerInstall(repo, verdicts, step, (_, verdict) => install(repo, config, verdict));
  }
  const { settleWithShelves } = await import('./kept-installs.ts');
  return settleWithShelves(repo, verdicts, { ...step, most: config.keepInstalls });
}

/** Mentions `keepInstalls` after a slow install: once in a clone, and only where the setting would help. */
async function install(repo: Repo, config: Config, verdict: Verdict): Promise<boolean> {
  const startedAt = Date.now();
  if (!(await installProject(repo, verdict))) return false;
  const wasSlow = Date.now() - startedAt >= SLOW_INSTALL_MS;
  if (!wasSlow || config.sources.keepInstalls !== 'default' || !actsForPerson()) return true;
  const { whyNotKept } = await import('../../environment/installs/limits.ts');
  if (whyNotKept(repo, verdict) === undefined && isTipDue(repo, 'keep-installs')) {
    info('To go back to a branch without installing again: git config gitsw.keepInstalls 2');
  }
  return true;
}

/** What a branch holds with a stash of it restored. */
export function revisionOf(commit: string, stash: Stash | undefined): Revision {
  return stash?.parents[0] === commit ? [stash.oid, ...stash.parents.slice(2)] : [commit];
}

/** Reads the log only when asked. A lock file that was not committed has gone into the switch's stash. */
export function whatWasLeft(
  repo: Repo,
  commit?: string | null,
  branch: string | null = null,
): () => Left {
  return once(() => {
    if (!commit) return { branch };
    const action = lastEntry(repo);
    const move = changesOf(action, 'move').find(({ from }) => from.commit === commit);
    return {
      revision: revisionOf(commit, move && stashLeftBy(action, move)),
      branch: move ? move.left : branch,
    };
  });
}
