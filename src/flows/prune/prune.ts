import { requireConfig } from '../../config/config.ts';
import { type ListedBranch, readAllBranches } from '../../git/bulk-branches.ts';
import {
  type DefaultBranch,
  USUAL_DEFAULTS,
  findDefaultBranch,
  mainRemote,
} from '../../git/default-branch.ts';
import { readGraph } from '../../git/graph.ts';
import type { Repo } from '../../git/repo.ts';
import { readHead } from '../../git/status.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { Failure } from '../../system/errors.ts';
import { globMatcher } from '../../system/globs.ts';
import { info, warning } from '../../ui/output.ts';
import { withProgress } from '../../ui/progress-line.ts';
import { counted, shellWord } from '../../ui/text.ts';
import { type Doomed, changedSince, deleteRecoverably } from '../deletion.ts';
import { exclusively } from '../exclusive.ts';
import { type Landing, findLanded } from './survey.ts';

export interface Prunable extends Doomed {
  landing: Landing;
}

export interface PrunePlan {
  defaultBranch: DefaultBranch;
  going: Prunable[];
  /** Their commits are in the default branch too, but they are in use. */
  spared: { name: string; because: string }[];
}

const LONG_LIVED = [...USUAL_DEFAULTS, 'develop'];

/** Finds the branches whose work is in the default branch. It changes nothing, and does not fetch. */
export async function planPrune(repo: Repo): Promise<PrunePlan> {
  const { keepBranches } = await requireConfig(repo);
  const defaultBranch = await requireDefaultBranch(repo);
  const [branches, head, stashes, isKept] = await Promise.all([
    readAllBranches(repo),
    readHead(repo),
    listStashes(repo),
    globMatcher(keepBranches),
  ]);
  const isLongLived = (name: string): boolean =>
    name === defaultBranch.name || LONG_LIVED.includes(name) || isKept(name);
  const candidates = [...branches.values()].filter(
    ({ name, isAlias }) => !isAlias && !isLongLived(name),
  );
  const count = counted(candidates.length, 'branch', 'branches');
  if (candidates.length > 0) info(`Comparing ${count} with '${defaultBranch.name}'...`);
  const landings = await withProgress((progress) =>
    findLanded(repo, candidates, defaultBranch, progress),
  );

  const withWork = new Set(stashes.map(({ branch }) => branch));
  const useOf = ({ name, worktree }: ListedBranch): string | undefined => {
    if (name === head.branch) return 'you are on it';
    if (worktree !== undefined) return `it is checked out in ${worktree}`;
    return withWork.has(name) ? 'work is waiting on it' : undefined;
  };
  const plan: PrunePlan = { defaultBranch, going: [], spared: [] };
  for (const branch of candidates) {
    const landing = landings.get(branch.name);
    if (!landing) continue;
    const because = useOf(branch);
    if (because === undefined) plan.going.push({ ...branch, stashes: [], landing });
    else plan.spared.push({ name: branch.name, because });
  }
  return plan;
}

/** Returns the branches that went. The question may have stood open for a long time. */
export function carryOutPrune(repo: Repo, plan: PrunePlan): Promise<Prunable[]> {
  return exclusively(repo, async () => {
    await requireNotRewound(repo, plan.defaultBranch);
    const changed = await changedSince(repo, plan.going);
    for (const { name } of changed)
      warning(`'${name}' has changed meanwhile, so it is left alone.`);
    const going = plan.going.filter((branch) => !changed.includes(branch));
    if (going.length === 0) return [];
    info(`Deleting ${counted(going.length, 'branch', 'branches')}...`);
    await deleteRecoverably(repo, going, 'prune');
    return going;
  });
}

async function requireDefaultBranch(repo: Repo): Promise<DefaultBranch> {
  const found = await findDefaultBranch(repo);
  if (found) return found;
  const remote = await mainRemote(repo);
  throw new Failure(
    'Cannot tell which branch is the default one.',
    remote === undefined
      ? 'Name it with: git config init.defaultBranch <branch>'
      : `Ask the remote with: git remote set-head ${shellWord(remote)} --auto`,
  );
}

async function requireNotRewound(repo: Repo, before: DefaultBranch): Promise<void> {
  const now = await requireDefaultBranch(repo);
  const lost = await readGraph(repo, [
    ...before.tips.map(({ commit }) => commit),
    ...now.tips.map(({ commit }) => `^${commit}`),
  ]);
  if (lost.length > 0)
    throw new Failure(`'${before.name}' has lost commits meanwhile. Nothing was deleted.`);
}
