// The dependency step with `keepInstalls` on. A shelf is only a saving, so whatever goes wrong with
// one leads on to the ordinary install.
import { installProject } from '../../deps/install.ts';
import { judge, type Verdict } from '../../deps/judge.ts';
import { offerInstall, type Outcome } from '../../deps/offer.ts';
import { labelFreshTree, labelNewTree, labelStaleTree } from '../../environment/installs/labels.ts';
import { whyNotKept } from '../../environment/installs/limits.ts';
import { listShelves, removeAllShelves } from '../../environment/installs/shelves.ts';
import {
  freeBytes,
  hasBetterShelf,
  shelveCopy,
  type Shelving,
  unshelve,
} from '../../environment/installs/shelving.ts';
import { modulesIn } from '../../environment/installs/tree.ts';
import type { Repo } from '../../git/repo.ts';
import { actsForPerson } from '../../system/caller/present.ts';
import { hasCode, isCancellation, messageOf } from '../../system/errors.ts';
import { debug, warning } from '../../ui/output.ts';
import { exclusively } from '../exclusive.ts';
import type { DependencyStep } from './dependency-step.ts';

/** `most` is how many shelves a project may have. */
type Step = DependencyStep & Pick<Shelving, 'most'>;

/** With less than this left, a failed install is put down to the disk. */
const LOW_DISK_BYTES = 2 ** 29;

export async function settleWithShelves(
  repo: Repo,
  verdicts: Verdict[],
  step: Step,
): Promise<Outcome> {
  const usesShelves = (): boolean => step.mayUnshelve && actsForPerson();
  const remaining: Verdict[] = [];
  for (const verdict of verdicts) {
    const wantsShelf = isKept(repo, verdict) && (await labelTree(repo, verdict, step));
    const isBack =
      wantsShelf &&
      usesShelves() &&
      (await orWarn(repo, `The kept install of ${verdict.lockFile} was not used`, () =>
        unshelve(repo, verdict, shelvingOf(verdict, step)),
      ));
    remaining.push(...(isBack ? await judge(repo, [verdict]) : [verdict]));
  }
  return offerInstall(repo, remaining, step, (_, verdict) =>
    usesShelves() && isKept(repo, verdict)
      ? shelveAndInstall(repo, verdict, step)
      : installOrMakeRoom(repo, verdict),
  );
}

/**
 * Labels a tree, while the lock file that it was installed from is still known. Returns whether a
 * shelf may serve better. Even a fresh tree may lack a patch of patch-package, which no verdict sees.
 */
async function labelTree(repo: Repo, verdict: Verdict, { commit, left }: Step): Promise<boolean> {
  const { folder, state, owesScripts, isOutOfStep } = verdict;
  try {
    const hasShelves = listShelves(repo, folder).length > 0;
    const hasItsPackages = state === 'fresh' || owesScripts;
    if (hasItsPackages && !(hasShelves && (await hasBetterShelf(repo, verdict)))) {
      await labelFreshTree(repo, verdict, commit);
      return false;
    }
    await labelStaleTree(repo, folder, left().revision);
    // No tree is right for a lock file that is damaged, or disagrees with its manifest.
    return hasShelves && state !== 'unreadable' && !isOutOfStep;
  } catch (error) {
    if (isCancellation(error)) throw error;
    debug(`labelling the tree of ${verdict.lockFile}: ${messageOf(error)}`);
    return false;
  }
}

/** Installs a project, having kept a copy of the tree that it has now. */
async function shelveAndInstall(repo: Repo, verdict: Verdict, step: Step): Promise<boolean> {
  if (!verdict.owesScripts) {
    await orWarn(repo, `${modulesIn(verdict.folder)} was not kept`, () =>
      shelveCopy(repo, shelvingOf(verdict, step)),
    );
  }
  if (!(await installOrMakeRoom(repo, verdict))) return false;
  await labelNewTree(repo, verdict, step.commit).catch((error: unknown) =>
    debug(`labelling the tree of ${verdict.lockFile}: ${messageOf(error)}`),
  );
  return true;
}

async function installOrMakeRoom(repo: Repo, verdict: Verdict): Promise<boolean> {
  if (await installProject(repo, verdict)) return true;
  if (listShelves(repo).length === 0 || freeBytes(repo) >= LOW_DISK_BYTES) return false;
  warning('The disk is nearly full, so the kept installs are cleared for another try.');
  await exclusively(repo, () => Promise.resolve(removeAllShelves(repo)));
  return installProject(repo, verdict);
}

async function orWarn<T>(repo: Repo, loss: string, work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await exclusively(repo, work);
  } catch (error) {
    if (isCancellation(error)) throw error;
    warning(
      `${loss}: ${hasCode(error, 'ENOSPC', 'EDQUOT') ? 'the disk is full' : messageOf(error)}`,
    );
    return undefined;
  }
}

function isKept(repo: Repo, verdict: Verdict): boolean {
  return verdict.state !== 'never installed' && whyNotKept(repo, verdict) === undefined;
}

function shelvingOf({ folder }: Verdict, { left, most }: Step): Shelving {
  return { folder, branch: left().branch, most };
}
