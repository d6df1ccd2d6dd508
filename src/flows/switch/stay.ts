import type { Settings } from '../../config/schema.ts';
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { refreshIndex } from '../../git/work-tree/index-entries.ts';
import { nameOwners, refreshCarried } from '../../stash/work/carried.ts';
import { noteExposedFiles } from '../../stash/work/ignored-elsewhere.ts';
import { amendCarried } from '../../state/carried.ts';
import { restoredSoFar } from '../../state/journal.ts';
import { writeLastMove } from '../../state/last-move.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info } from '../../ui/output.ts';
import { sayCarried, sayLeft } from '../work/carried.ts';
import { logCarried, putAwayByOwner } from '../work/put-away.ts';
import { listWaiting, restoreWaiting, stashedByHandHere } from '../work/restore-waiting.ts';
import type { Plan } from './plan/plan.ts';
import { stampVisit } from './visit.ts';

/**
 * `git sw <this branch>` does what an earlier switch could not: it settles changes that were
 * carried here, and restores the branch's waiting work. Returns the files that it restored.
 */
export async function stay(
  repo: Repo,
  plan: Plan,
  restore: Settings['restore'],
): Promise<RepoPath[]> {
  const { status, target } = plan;
  info(`Already on '${target.name}'`);
  await settleCarried(repo, plan);
  const carried = await refreshCarried(repo);
  // Carried changes are on record by now, even those of a switch that gitsw missed.
  if (plan.carried[0]) writeLastMove(repo, plan.carried[0].owner.name, status.branch);
  if (plan.asksFirst) sayCarried(repo, carried, status);

  const except = stashedByHandHere(repo);
  await restoreWaiting(repo, status, { restore, carried, except });
  const restored = restoredSoFar(repo);
  if (restored.length > 0) await refreshIndex(repo);
  if ((await listWaiting(repo, status.branch)).some(({ id }) => except.has(id))) {
    info(`This branch has stashed changes. To restore them: ${gitswCommand('stash pop')}`);
  }

  await stampVisit(repo, null, status.branch);
  return restored;
}

async function settleCarried(
  repo: Repo,
  { status, work, carried, handling, asksFirst }: Plan,
): Promise<void> {
  if (handling === undefined || asksFirst) return amendCarried(repo, { sets: carried });
  const adopt = handling !== 'stash' && handling !== 'discard';
  logCarried(repo, carried, { adopt });
  if (adopt) return done(`The changes from ${nameOwners(carried)} are this branch's now.`);

  const stashes = await putAwayByOwner(repo, work, carried, status, handling);
  await refreshIndex(repo);
  if (handling === 'stash') sayLeft(carried);
  await noteExposedFiles(repo, work, stashes);
}
