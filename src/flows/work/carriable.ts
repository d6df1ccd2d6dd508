import { plainEntry, sameEntry, SUBMODULE } from '../../git/objects/trees.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { readIndex } from '../../git/work-tree/index-entries.ts';
import { headLabel } from '../../git/work-tree/status.ts';
import { lookInto } from '../../stash/files/disk.ts';
import { describeInUse } from '../../stash/files/in-use.ts';
import { gitDirectoriesAbove } from '../../stash/files/obstacles.ts';
import { isOneOf } from '../../stash/files/spelling.ts';
import { collidesWith, filesOf, type Work } from '../../stash/work/selection.ts';
import { Failure } from '../../system/errors.ts';
import { someOf } from '../../ui/text.ts';
import type { Plan } from '../switch/plan/plan.ts';

/** Refuses, as git would later, if a change that stays in the work tree is in the switch's way. */
export async function requireCarriable(repo: Repo, plan: Plan, putAway: Work): Promise<void> {
  const clashing = await findClashingChanges(repo, plan, putAway);
  if (clashing.length === 0) return;
  throw new Failure(
    `Cannot switch to '${plan.target.name}': it would overwrite your changes to ` +
      `${someOf(clashing.map(shownPath))}. ` +
      `You are still on '${headLabel(plan.status)}', with your changes.`,
    adviceOn(repo, clashing, plan.work),
  );
}

function adviceOn(repo: Repo, clashing: RepoPath[], work: Work): string {
  const isWork = new Set(filesOf(work));
  if (clashing.every((file) => isWork.has(file))) {
    return 'To leave them on this branch instead, add --stash.';
  }
  const inUse = clashing.filter((file) => work.inUse?.includes(file));
  if (inUse.length > 0)
    return `They cannot be stashed while ${describeInUse(inUse)}. Stop it first.`;
  if (gitDirectoriesAbove(repo, clashing).length > 0) {
    return 'A git directory is never stashed. Move it away first.';
  }
  return 'The carry or untracked setting keeps them out of stashes. Commit them, or move them away.';
}

/** The changes, apart from those in `putAway`, that git cannot carry across the switch. */
export async function findClashingChanges(
  repo: Repo,
  { status, changes }: Plan,
  putAway: Work,
): Promise<RepoPath[]> {
  const isGone = isOneOf(repo, filesOf(putAway));
  const staying = filesOf(status).filter((file) => !isGone(file));
  if (staying.length === 0) return [];

  const rewritten = new Map(changes.map((change) => [change.path, change]));
  const arriving = changes.filter(({ after }) => after && after.mode !== SUBMODULE);
  const isInTheWay = collidesWith(
    repo,
    arriving.map(({ path }) => path),
  );
  const index = await readIndex(
    repo,
    staying.filter((file) => rewritten.has(file)),
  );
  const look = lookInto(repo.top);
  return staying.filter((file) => {
    const isOnDisk = look(file)?.isDirectory() === false;
    const change = rewritten.get(file);
    if (!change) return isOnDisk && isInTheWay(file);
    const staged = plainEntry(index.get(file) ?? null);
    // Git does not touch a path that is staged as the target has it. It also writes over a mere
    // deletion.
    if (staged && sameEntry(staged, change.after)) return false;
    return isOnDisk || !(sameEntry(staged, change.before) || sameEntry(staged, change.after));
  });
}
