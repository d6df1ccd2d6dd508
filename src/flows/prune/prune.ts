import { UNGRAFTED } from '../../git/objects/packs.ts';
import { type Branch, HEADS, readAllBranches, REMOTES } from '../../git/refs/branches.ts';
import { mainRemote } from '../../git/refs/default-branch.ts';
import { readRefTips } from '../../git/refs/refs.ts';
import { type Repo, withEnv } from '../../git/repo.ts';
import { setConfig } from '../../git/settings/config.ts';
import { readHead } from '../../git/work-tree/status.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { logChanges } from '../../state/journal.ts';
import { Failure } from '../../system/errors.ts';
import { info, warning } from '../../ui/output.ts';
import { withProgress } from '../../ui/progress.ts';
import { counted, someOf } from '../../ui/text.ts';
import { changedSince, deleteRecoverably, type Doomed } from '../delete/delete-branches.ts';
import { exclusively } from '../exclusive.ts';
import { forEachKind } from '../kept/kinds.ts';
import { describeUpstream } from '../undo/branches.ts';
import { findLongLived, type Trunk } from './long-lived.ts';
import type { Candidate } from './rewritten.ts';
import { findLanded, type Landing } from './survey.ts';

export interface Prunable extends Doomed, Candidate {
  /** Undefined for a branch that goes only because its upstream is gone. */
  landing?: Landing;
}

export interface PrunePlan {
  trunks: Trunk[];
  going: Prunable[];
  /** The branches that would go, if they were not in use. */
  spared: { name: string; because: string }[];
  /** The branches that stay, although their upstream is gone. */
  gone: string[];
}

/** Finds the branches whose work is in a long-lived branch. It changes nothing, and does not fetch. */
export async function planPrune(
  repo: Repo,
  { withGone }: { withGone: boolean },
): Promise<PrunePlan> {
  const { trunks, includes: isLongLived } = await findLongLived(repo);
  const [branches, head, stashes, remote, remoteTips] = await Promise.all([
    readAllBranches(repo),
    readHead(repo),
    listStashes(repo),
    mainRemote(repo),
    readRefTips(repo, [REMOTES]),
  ]);
  const pushedTipOf = ({ name, upstream = '' }: Branch): string | undefined =>
    remoteTips.get(`${REMOTES}${remote}/${name}`) ?? remoteTips.get(upstream);
  const candidates = [...branches.values()]
    .filter(({ name, isAlias }) => !isAlias && !isLongLived(name))
    .map((branch) => ({ ...branch, pushed: pushedTipOf(branch) }));
  if (candidates.length > 0) announceComparison(candidates, trunks);
  const landings = await judge(repo, candidates, trunks);

  const waiting = await forEachKind((kind) => kind.findWaiting?.(repo, stashes));
  const withWork = new Set(waiting.map(({ branch }) => branch));
  const useOf = ({ name, worktree }: Branch): string | undefined => {
    if (name === head.branch) return 'you are on it';
    if (worktree !== undefined) return `it is checked out in ${worktree}`;
    return withWork.has(name) ? 'work is waiting on it' : undefined;
  };
  const plan: PrunePlan = { trunks, going: [], spared: [], gone: [] };
  for (const branch of candidates) {
    const { name, upstream } = branch;
    const landing = landings.get(name);
    const isGone = upstream?.startsWith(REMOTES) && !remoteTips.has(upstream);
    if (!landing && !isGone) continue;
    const because = useOf(branch);
    if (because !== undefined) plan.spared.push({ name, because });
    else if (landing || withGone) plan.going.push({ ...branch, stashes: [], landing });
    else plan.gone.push(name);
  }
  return plan;
}

/** Returns the branches that went. The question may have stood open for a long time. */
export function carryOutPrune(repo: Repo, plan: PrunePlan): Promise<Prunable[]> {
  return exclusively(repo, async () => {
    const changed = await changedSince(repo, plan.going);
    for (const { name } of changed)
      warning(`'${name}' has changed meanwhile, so it is left alone.`);
    const going = plan.going.filter((branch) => !changed.includes(branch));
    if (going.length === 0) return [];
    await requireStillLanded(repo, going, plan.trunks);
    info(`Deleting ${counted(going.length, 'branch', 'branches')}...`);
    await deleteRecoverably(repo, going, 'prune');
    await pointFollowersOnward(repo, going);
    return going;
  });
}

/** A branch that tracked a pruned one tracks where that landed instead. */
async function pointFollowersOnward(repo: Repo, pruned: Prunable[]): Promise<void> {
  const landings = new Map(pruned.map(({ name, landing }) => [HEADS + name, landing?.into]));
  for (const { name, upstream = '' } of (await readAllBranches(repo)).values()) {
    const trunk = landings.get(upstream);
    if (!trunk) continue;
    logChanges(repo, await describeUpstream(repo, name));
    await setConfig(repo, `branch.${name}.remote`, trunk.remote ?? '.');
    await setConfig(repo, `branch.${name}.merge`, HEADS + trunk.name);
    info(`'${name}' tracked a pruned branch, and now tracks '${trunk.label}'.`);
  }
}

function announceComparison(candidates: Candidate[], trunks: Trunk[]): void {
  const labels = new Set(trunks.map(({ label }) => `'${label}'`));
  info(
    `Comparing ${counted(candidates.length, 'branch', 'branches')} with ${someOf([...labels])}...`,
  );
}

/** A graft can make a branch look merged, so the real history is read. */
function judge(repo: Repo, branches: Candidate[], trunks: Trunk[]): Promise<Map<string, Landing>> {
  return withProgress((progress) =>
    findLanded(withEnv(repo, UNGRAFTED), branches, trunks, progress),
  );
}

async function requireStillLanded(repo: Repo, going: Prunable[], before: Trunk[]): Promise<void> {
  const { trunks } = await findLongLived(repo);
  if (JSON.stringify(trunks) === JSON.stringify(before)) return;
  const landed = going.filter(({ landing }) => landing);
  const landings = await judge(repo, landed, trunks);
  const lost = landed.find(({ name }) => !landings.has(name));
  if (!lost) return;
  throw new Failure(
    `'${lost.landing?.into.label}' has lost the work of '${lost.name}' meanwhile. Nothing was deleted.`,
  );
}
