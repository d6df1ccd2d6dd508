// Where a switch meets `perBranch`. Each function finds out cheaply whether the setting is in use,
// and loads the rest only then.
import { type Config, loadConfig } from '../../config/config.ts';
import {
  type GlobLists,
  joinLists,
  listLeftBehind,
  listsInForce,
  noteLists,
  TooManyFiles,
} from '../../environment/files/globs.ts';
import { belongsTo, peekFileOwner, requireFileOwner } from '../../environment/files/owner.ts';
import type { StartPoint } from '../../environment/files/source.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { spellingWithFileSet } from '../../stash/branch-files/sets.ts';
import { readJournal } from '../../state/journal.ts';
import type { Move } from '../../state/log/action.ts';
import { actsForPerson } from '../../system/caller/present.ts';
import {
  expectedOnly,
  Failure,
  Interrupted,
  isCancellation,
  messageOf,
} from '../../system/errors.ts';
import { info, warning } from '../../ui/output.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import type { Followed, Forecast, MovedWork } from '../kept/kind.ts';
import { moveOf, type Plan } from '../switch/plan/plan.ts';
import { predictConfig } from '../switch/plan/predict-config.ts';
import type { BranchRequest } from './follow.ts';

/** After a plain switch. Returns whether any files may go with the branch. */
export async function noteBranchFiles(repo: Repo, config: Config, move: Move): Promise<boolean> {
  const left = move.from.commit === move.to.commit ? null : move.from.commit;
  const leftList = left === null ? [] : await listLeftBehind(repo, config, left);
  const lists = joinLists(...listsInForce(repo, config), leftList);
  if (lists.length === 0) return false;
  noteLists(repo, config, lists);
  await requireFileOwner(repo, move.left);
  return true;
}

/** Refuses, ahead of `git sw`, a switch whose per-branch files could not follow. */
export async function prepareBranchFiles(
  repo: Repo,
  move: Move,
  config: Config,
  plan?: Plan,
): Promise<void> {
  // package.json differs between many branches, and a switch without the setting must not pay for that.
  const mayGainList = plan?.changes.some(({ path }) => path.startsWith('.gitswrc'));
  if (!mayGainList && listsInForce(repo, config).length === 0) return;
  const configs = plan ? [config, await predictConfig(repo, config, plan)] : [config];
  if (listsInForce(repo, ...configs).length === 0) return;

  const lists = await listsBeforeSwitch(repo, configs, move);
  if (move.reached !== null) await requireWithinLimits(repo, lists);
  noteLists(repo, config, await listsBeforeSwitch(repo, [config], move));
  if (lists.length > 0) await requireFileOwner(repo, move.left);
}

/** The step of a dry run, if any files would change. Refuses what the switch would refuse. */
export async function describeFileSwitch(
  repo: Repo,
  { plan, configs }: Forecast,
): Promise<string[]> {
  if (listsInForce(repo, ...configs).length === 0) return [];
  const move = moveOf(plan);
  const lists = await listsBeforeSwitch(repo, configs, move);
  const request = await requestOf(repo, lists, move);
  if (!request) return [];
  await requireWithinLimits(repo, lists);

  const { predictFileSwitch } = await import('../../environment/files/switch.ts');
  const base = move.from.commit ?? request.base;
  const names = await predictFileSwitch(repo, { ...request, base, start: startPointOf(plan) });
  return names ? [`Switch the per-branch files: ${names}`] : [];
}

/** Gives the branch that HEAD is now on its files, and warns if that fails. The caller has the worktree's lock. */
export async function switchBranchFiles(
  repo: Repo,
  move: Move,
  work: MovedWork = {},
): Promise<Followed> {
  const config = await loadConfig(repo);
  const lists = listsInForce(repo, config);
  if (lists.length === 0) return 'done';
  noteLists(repo, config, lists);
  try {
    await requireFileOwner(repo, move.left);
    const request = await requestOf(repo, lists, move, work);
    const { leaveFilesInPlace, switchOrWait } = await import('./follow.ts');
    // A program gets plain git, unless it has just had the branch's work restored.
    const isWanted = (): boolean => !!work.restored?.length || actsForPerson();
    if (!request || !isWanted()) return await leaveFilesInPlace(repo, request);
    const followed = await switchOrWait(repo, request);
    // Config that cannot be read says nothing of what this branch lists.
    if (config.problem === undefined) noteLists(repo, config, joinLists(config.perBranch));
    return followed;
  } catch (error) {
    // A list that matches too much must not go on blocking other branches once its own has been left.
    if (error instanceof TooManyFiles) noteLists(repo, config, []);
    return reportFailure(repo, error, move.reached);
  }
}

/** A stash is part of the repository, so not even one of ignored files may take per-branch files. */
export async function withoutBranchFiles(
  repo: Repo,
  config: Config,
  untracked: RepoPath[],
): Promise<RepoPath[]> {
  const lists = listsInForce(repo, config);
  if (lists.length === 0) return untracked;
  const own = new Set(await findPresentFiles(repo, lists));
  const staying = untracked.filter((file) => own.has(file)).map(shownPath);
  if (staying.length > 0) info(`Left in place, since perBranch lists it: ${someOf(staying)}`);
  return untracked.filter((file) => !own.has(file));
}

function reportFailure(repo: Repo, error: unknown, branch: string | null): Followed {
  const advice =
    branch === null
      ? 'The per-branch files are as they were.'
      : `You are on '${branch}', with the per-branch files that were there. ` +
        `For its own: git sw ${shellWord(branch)}`;
  if (isCancellation(error)) throw new Interrupted(`Interrupted. ${advice}`);
  // A rewrite that could not be rolled back must be settled before any other.
  if (readJournal(repo).rewrite) throw new Failure(messageOf(error), advice);
  warning(messageOf(error));
  if (error instanceof Failure && error.hint) info(error.hint);
  info(advice);
  return 'failed';
}

async function requireWithinLimits(repo: Repo, lists: GlobLists): Promise<void> {
  try {
    await findPresentFiles(repo, lists);
  } catch (error) {
    const { message, hint } = expectedOnly(error);
    throw new Failure(`${message} Nothing was changed.`, hint);
  }
}

async function findPresentFiles(repo: Repo, lists: GlobLists): Promise<RepoPath[]> {
  const { findBranchFiles } = await import('../../environment/files/find.ts');
  return findBranchFiles(repo, lists);
}

/** If the branch being left owns the files on disk, its `perBranch` list is used: the recorded one may be out of date. */
async function listsBeforeSwitch(repo: Repo, configs: Config[], move: Move): Promise<GlobLists> {
  const isReadable = configs.every(({ problem }) => problem === undefined);
  const isAtOwner = await belongsTo(repo, await peekFileOwner(repo, move.left), move.left);
  if (isReadable && isAtOwner) return joinLists(...configs.map(({ perBranch }) => perBranch));
  return listsInForce(repo, ...configs);
}

/** Undefined for a detached HEAD, which is only a visit: the files stay their owner's. */
async function requestOf(
  repo: Repo,
  lists: GlobLists,
  { from, to, left, reached }: Move,
  { putAway, restored }: MovedWork = {},
): Promise<BranchRequest | undefined> {
  const base = to.commit ?? from.commit;
  if (lists.length === 0 || reached === null || base === null) return undefined;
  return {
    owner: await peekFileOwner(repo, left),
    branch: await spellingWithFileSet(repo, reached),
    base,
    lists,
    left: putAway ? [putAway.oid, ...putAway.parents.slice(2)] : [from.commit ?? base],
    restored,
    endsDetachedVisit: left === null && from.commit === to.commit,
  };
}

/** The start point of a branch that the switch creates. */
function startPointOf({ target, status }: Plan): StartPoint | undefined {
  if (!target.creation) return undefined;
  const name = target.creation.track?.ref ?? target.creation.startPoint ?? status.branch ?? 'HEAD';
  return { name, commit: target.commit };
}
