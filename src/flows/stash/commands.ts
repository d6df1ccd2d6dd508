import { requireNoOperation } from '../../git/operations/operations.ts';
import { findBranch } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { refreshIndex } from '../../git/work-tree/index-entries.ts';
import { readHead, readStatus } from '../../git/work-tree/status.ts';
import { copyOut } from '../../stash/restore/copy-out.ts';
import { withAutostash } from '../../stash/pause/git-state.ts';
import { conflictsInNewerWork, planRestore, type RestorePlan } from '../../stash/restore/plan.ts';
import { restoreStash } from '../../stash/restore/restore.ts';
import { requireMerged } from '../../stash/work/selection.ts';
import { moveToPast } from '../../stash/store/catalog.ts';
import { findStash, goesBy } from '../../stash/store/find.ts';
import { type KeptBranch, reviveBranchTips } from '../../stash/store/kept-commits.ts';
import { listDeletedBranches } from '../../stash/store/recoverable.ts';
import { realBaseOf } from '../../stash/store/revive.ts';
import { logChanges, startAction } from '../../state/journal.ts';
import { branchNameOf, type Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, warning } from '../../ui/output.ts';
import { sayIfSlow } from '../../ui/progress.ts';
import { requireYes } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { counted } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import { followHead, isAnyKindDue } from '../kept/kinds.ts';
import {
  keepAutostash,
  kindOfStash,
  makeBranchForPause,
  requireNotPause,
} from '../pause/stash-commands.ts';
import { switchBranch } from '../switch/switch.ts';
import { nameRestoredFiles, sayRestored } from '../work/restore-waiting.ts';
import {
  blockedMessage,
  describeConflict,
  explainKept,
  popWithMarkers,
} from '../work/restoring.ts';

interface PopOptions {
  keep: boolean;
  /** Conflict markers may be written into newer uncommitted work. */
  yes?: boolean;
}

/** Restores a stash onto the current branch. Returns false if any of it did not arrive cleanly. */
export function popStash(
  repo: Repo,
  name: string | undefined,
  options: PopOptions,
): Promise<boolean> {
  return exclusively(repo, async () => {
    const stash = await findStash(repo, name, { withOthers: true });
    const head = await readHead(repo);
    startAction(repo, options.keep ? 'stash apply' : 'stash pop', head);
    const isClean = await sayIfSlow('Restoring stashed changes...', () =>
      restoreHere(repo, stash, options),
    );
    // After a program's switch, the rest of what the branch keeps is not here yet either.
    if (stash.branch === head.branch && (await isAnyKindDue(repo, head.branch)))
      await followHead(repo, head);
    return isClean;
  });
}

export function dropStash(repo: Repo, name: string | undefined): Promise<void> {
  return exclusively(repo, async () => {
    const stash = await findStash(repo, name, { listedOnly: true });
    startAction(repo, 'drop');
    await keepAutostash(repo, stash);
    logChanges(repo, { type: 'listing', stash, isListed: false });
    await moveToPast(repo, stash, 'dropped');
    done(
      `Dropped the ${kindOfStash(stash)} of '${branchNameOf(stash)}'. To get it back: ${gitswCommand('undo')}`,
    );
  });
}

/** Restores a stash on a new branch from the commit that it was made on, where it cannot conflict. */
export async function branchFromStash(
  repo: Repo,
  newBranch: string,
  name: string | undefined,
): Promise<boolean> {
  if (await findBranch(repo, newBranch)) throw new Failure(`Branch '${newBranch}' already exists.`);
  const deleted = await findDeletedBranch(repo, name);
  if (deleted)
    return switchBranch(repo, {
      name: newBranch,
      form: 'create',
      startPoint: deleted.commit,
      install: true,
    });
  const stash = await findStash(repo, name);
  if (await makeBranchForPause(repo, stash, newBranch))
    return switchBranch(repo, { name: newBranch, install: true });
  let restored = false;
  const installed = await switchBranch(
    repo,
    { name: newBranch, form: 'create', startPoint: await realBaseOf(repo, stash), install: true },
    async () => {
      restored = await restoreHere(repo, stash, { keep: false });
    },
  );
  return restored && installed;
}

async function findDeletedBranch(
  repo: Repo,
  word: string | undefined,
): Promise<KeptBranch | undefined> {
  if (word === undefined) return undefined;
  const deleted = (await listDeletedBranches(repo)).find(({ id, commit }) =>
    goesBy(word, id, commit),
  );
  if (deleted) await reviveBranchTips(repo, [deleted]);
  return deleted;
}

export function copyFromStash(
  repo: Repo,
  name: string | undefined,
  pathspecs: string[],
): Promise<void> {
  return exclusively(repo, async () => {
    const [stash, status] = await Promise.all([
      findStash(repo, name),
      readStatus(repo, { untracked: false }),
    ]);
    requireMerged(status);
    startAction(repo, 'stash file', status);
    const files = await copyOut(repo, status, await withAutostash(repo, stash), pathspecs);
    done(`Copied ${counted(files.length, 'file')} from the stash, which is kept.`);
  });
}

async function restoreHere(repo: Repo, stash: Stash, { keep, yes }: PopOptions): Promise<boolean> {
  requireNotPause(stash);
  await requireNoOperation(repo);
  const status = await readStatus(repo, { untracked: false });
  requireMerged(status);
  if (status.commit === null)
    throw new Failure(
      `'${status.branch}' has no commit yet. Restore the stash on a branch of its own with: ${gitswCommand(`stash branch <new> ${stash.id}`)}`,
    );
  let plan = await planRestore(repo, status.commit, stash);
  if (plan.blocked === undefined && !yes && conflictsInNewerWork(plan).length > 0) {
    await requireConsentToMarkers(plan, { keep });
    // Files may have been saved while the question was open.
    plan = await planRestore(repo, status.commit, stash);
  }
  if (plan.blocked !== undefined) throw new Failure(blockedMessage(plan));
  const restoration = await restoreStash(repo, status.branch, plan, { keep });
  await refreshIndex(repo);
  explainKept(plan, restoration);
  const isMerged = plan.conflicts.length + plan.overruled.length === 0;
  if (isMerged && keep) done('Applied stashed changes. The stash is kept.');
  else if (isMerged) sayRestored([restoration]);
  nameRestoredFiles([restoration]);
  return isMerged && !plan.heldBack;
}

async function requireConsentToMarkers(plan: RestorePlan, { keep }: PopOptions): Promise<void> {
  if (!canAsk()) {
    throw new Failure(
      `${describeConflict(plan)} Nothing was changed.`,
      keep
        ? 'To write conflict markers into it, add --yes.'
        : `To write conflict markers into it: ${popWithMarkers(plan)}`,
    );
  }
  warning(describeConflict(plan));
  await requireYes('Write conflict markers into it?');
}
