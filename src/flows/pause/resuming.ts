// Coming back to a branch whose operation is paused.
import { refsToUpdate } from '../../git/operations/progress.ts';
import { findMovedSubmodules, hasChangesInTheWay } from '../../git/operations/submodules.ts';
import type { RepoPath } from '../../git/paths.ts';
import { HEADS, moveBranch, readAllBranches } from '../../git/refs/branches.ts';
import { readRefTips } from '../../git/refs/refs.ts';
import type { Repo } from '../../git/repo.ts';
import { refreshIndex } from '../../git/work-tree/index-entries.ts';
import type { HeadAtCommit } from '../../git/work-tree/status.ts';
import { lookInto } from '../../stash/files/disk.ts';
import { describeObstacles } from '../../stash/files/obstacles.ts';
import { isOneOf } from '../../stash/files/spelling.ts';
import { reviveCommits } from '../../stash/pause/git-state.ts';
import { loadOperation, type SavedOperation } from '../../stash/pause/saved-operation.ts';
import { pausesAmong } from '../../stash/pause/waiting.ts';
import { planRestore } from '../../stash/restore/plan.ts';
import { restoreStash } from '../../stash/restore/restore.ts';
import { handOver, listStashes } from '../../stash/store/catalog.ts';
import { reviveStash } from '../../stash/store/revive.ts';
import { loadSnapshot } from '../../stash/store/storage.ts';
import { filesOf } from '../../stash/work/selection.ts';
import { logChanges } from '../../state/journal.ts';
import { isPause, type Stash } from '../../state/ownership.ts';
import { readPauses } from '../../state/pauses.ts';
import { Failure } from '../../system/errors.ts';
import { identityOf } from '../../system/files.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info, warning } from '../../ui/output.ts';
import { shellWord } from '../../ui/text.ts';
import type { Plan } from '../switch/plan/plan.ts';
import { CheckedOutElsewhere, type Target } from '../switch/target/target.ts';
import { workToPutAway } from '../work/plan.ts';
import { blockedMessage, SwitchCalledOff } from '../work/restoring.ts';

/** Where HEAD must go to resume the branch's pause. With no pause to resume, the target is unchanged. */
export async function targetToResume(repo: Repo, target: Target): Promise<Target> {
  if (target.branch === null || target.creation || readPauses(repo).length === 0) return target;
  for (const pause of await pausesAmong(repo, await listStashes(repo), target.branch)) {
    const saved = await loadOperation(repo, pause);
    if (await findMovedBranch(repo, saved)) continue;
    await requireFreeToResume(repo, saved);
    await reviveCommits(repo, pause, saved);
    return {
      ...target,
      ...saved.head,
      resumes: { ...(await reviveStash(repo, pause)), branch: target.branch },
    };
  }
  return target;
}

/** Refuses changes that come along: the next `--continue` would commit them, or a paused file needs their place. */
export async function requireRoomToResume(repo: Repo, plan: Plan): Promise<void> {
  const { status, target, changes } = plan;
  if (!target.resumes) return;
  const refusal = `Cannot resume the ${target.resumes.operation} of '${target.name}'`;
  if (plan.handling === 'merge' || (plan.handling === 'bring' && plan.work.changed.length > 0)) {
    throw new Failure(
      `${refusal} with other changes. Nothing was changed.`,
      'To leave them behind, use --stash.',
    );
  }
  const { paths } = await loadSnapshot(repo, target.resumes);
  const isGoing = isOneOf(repo, [
    ...filesOf(workToPutAway(plan)),
    ...changes.map((change) => change.path),
  ]);
  const isChanged = new Set(status.changed);
  const look = lookInto(repo.top);
  const committed = [...paths].filter(([, { base }]) => base).map(([file]) => file);
  const isCommitted = isOneOf(repo, committed);
  const isNew = (file: RepoPath): boolean => paths.has(file) && !isCommitted(file);
  const isInTheWay = (file: RepoPath): boolean =>
    isChanged.has(file) || (isNew(file) && look(file)?.isDirectory() === false);
  const inTheWay = [...paths.keys(), ...status.staged].filter(
    (file) => !isGoing(file) && isInTheWay(file),
  );
  if (inTheWay.length === 0) return;
  throw new Failure(
    `${refusal}: ${describeObstacles([...new Set(inTheWay)], 'file')}.`,
    'Nothing was changed. Move it away first.',
  );
}

export async function resume(repo: Repo, head: HeadAtCommit, pause: Stash): Promise<void> {
  const plan = await planRestore(repo, head.commit, pause);
  if (plan.blocked !== undefined) {
    warning(blockedMessage(plan));
    throw new SwitchCalledOff();
  }
  await restoreStash(repo, pause.branch, plan);
  await refreshIndex(repo);
  done(`Resumed the ${pause.operation}. See where it stands with: git status`);
}

/** Says which pauses wait on the branch, and how to go on with them. */
export async function explainPauses(
  repo: Repo,
  stashes: Stash[],
  branch: string | null,
): Promise<void> {
  if (branch === null) return;
  for (const pause of await pausesAmong(repo, stashes, branch)) await explainPause(repo, pause);
}

async function explainPause(repo: Repo, pause: Stash): Promise<void> {
  const saved = await loadOperation(repo, pause);
  const moved = await findMovedBranch(repo, saved);
  const paused = `A ${pause.operation} is paused on '${saved.branch}'`;
  if (!moved) return warning(`${paused}. To resume it: git sw ${shellWord(saved.branch)}`);

  warning(`${paused}, and is not resumed: '${moved.branch}' has moved since.`);
  if (moved.branch === saved.branch) {
    const command = gitswCommand(`stash branch ${shellWord(`${saved.branch}-paused`)} ${pause.id}`);
    return info(`To resume it on a new branch, from the old commits: ${command}`);
  }
  await reviveCommits(repo, pause, saved);
  const name = shellWord(moved.branch);
  const steps = [
    moved.exists && `git branch ${shellWord(`${moved.branch}-new`)} ${name}`,
    moved.expected
      ? `git branch -f ${name} ${moved.expected.slice(0, 12)}`
      : `git branch -D ${name}`,
    `git sw ${shellWord(saved.branch)}`,
  ];
  info(`To put '${moved.branch}' back and resume: ${steps.filter(Boolean).join(' && ')}`);
}

interface MovedBranch {
  branch: string;
  expected?: string;
  exists: boolean;
}

/** The refs that going on or giving up would move, each with the commit that git expects there. */
function branchesNeededBy({ branch, tip, head, state }: SavedOperation): Map<string, string> {
  const needed = new Map([[HEADS + branch, tip], ...refsToUpdate(state)]);
  if (head.branch !== null) needed.set(HEADS + head.branch, head.commit);
  return needed;
}

/** Git keeps two worktrees off one branch, but would not see this one take it on a detached HEAD. */
export async function requireFreeToResume(repo: Repo, saved: SavedOperation): Promise<void> {
  const needed = branchesNeededBy(saved);
  for (const { name, worktree } of (await readAllBranches(repo)).values()) {
    if (worktree === undefined || !needed.has(HEADS + name)) continue;
    if (identityOf(worktree) === identityOf(repo.top)) continue;
    if (name === saved.branch) throw new CheckedOutElsewhere(name, worktree);
    throw new Failure(
      `Cannot resume the rebase of '${saved.branch}': it updates '${name}', which is in use in ${worktree}.`,
    );
  }
  for (const submodule of await findMovedSubmodules(repo, saved.submodules)) {
    if (!(await hasChangesInTheWay(repo, submodule))) continue;
    throw new Failure(
      `Cannot resume on '${saved.branch}': the submodule ${submodule.path} has changes that keep it from going back.`,
      `To set them aside: git -C ${shellWord(submodule.path)} stash`,
    );
  }
}

/** A branch that going on or giving up would move, and that is no longer where it was. */
export async function findMovedBranch(
  repo: Repo,
  saved: SavedOperation,
): Promise<MovedBranch | undefined> {
  const expectations = branchesNeededBy(saved);
  const present = await readRefTips(repo, [...expectations.keys()]);
  for (const [ref, commit] of expectations) {
    // A rebase may also be set to create a branch.
    const expected = /^0+$/.test(commit) ? undefined : commit;
    if (present.get(ref) !== expected)
      return { branch: ref.replace(HEADS, ''), expected, exists: present.has(ref) };
  }
  return undefined;
}

/** Gives a stash to a new branch, made at the commit that the stash's own branch had. */
export async function movePauseToNewBranch(repo: Repo, stash: Stash, name: string): Promise<void> {
  const saved = isPause(stash) ? await loadOperation(repo, stash) : undefined;
  if (saved) await reviveCommits(repo, stash, saved);
  const tip = saved?.tip ?? stash.parents[0];
  logChanges(
    repo,
    { type: 'ref', branch: name, before: null, after: tip },
    { type: 'handover', stash },
  );
  await moveBranch(repo, name, tip);
  await handOver(repo, stash, name);
}
