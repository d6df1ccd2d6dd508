// All that an editor shows, in one call. docs/editor.md describes the fields.
import path from 'node:path';
import type { Config } from '../../config/config.ts';
import { installCommand, programOf } from '../../deps/install.ts';
import type { Verdict } from '../../deps/judge.ts';
import { checkDependencies } from '../../deps/offer.ts';
import { checkpointsOfBranch } from '../../flows/checkpoints/rewind.ts';
import { configForLeaving } from '../../flows/pause/pausing.ts';
import { isOnStrangersBranch } from '../../flows/switch/target/pull-request.ts';
import { describeUndo } from '../../flows/undo/changes.ts';
import { isOwnedBy } from '../../flows/work/kind.ts';
import { storeFolder } from '../../git/objects/store.ts';
import { shownPath } from '../../git/paths.ts';
import { keepsRefsInFiles, type Repo, worktreeData } from '../../git/repo.ts';
import { readStatus } from '../../git/work-tree/status.ts';
import {
  carriedPaths,
  findCarried,
  nameOwners,
  withoutScratchSets,
} from '../../stash/work/carried.ts';
import { listCheckpoints } from '../../stash/checkpoints/list.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { CHECKPOINT_RECORDS } from '../../stash/store/records.ts';
import { summarizeStashes } from '../../stash/store/summaries.ts';
import type { CarriedSet } from '../../state/carried.ts';
import { readLastMove } from '../../state/last-move.ts';
import { type Action, changesOf } from '../../state/log/action.ts';
import { lastEntry } from '../../state/log/log.ts';
import type { Stash } from '../../state/ownership.ts';
import { printJson } from '../../ui/output.ts';
import { stashRow, stateOf, usersNote } from './stash-row.ts';

const MOST_CHECKPOINTS = 30;

export async function printOverview(repo: Repo): Promise<void> {
  // An action is logged when it is over. The log is read first, so it is never newer than the rest.
  const last = lastEntry(repo);
  const config = await configForLeaving(repo);
  const [status, stashes, everyCheckpoint, verdicts] = await Promise.all([
    readStatus(repo),
    listStashes(repo),
    listCheckpoints(repo),
    config.install === 'never' ? [] : checkDependencies(repo, config),
  ]);
  const ownCheckpoints = await checkpointsOfBranch(repo, everyCheckpoint, status.branch);
  const checkpoints = ownCheckpoints.slice(0, MOST_CHECKPOINTS);
  const summaries = await summarizeStashes(repo, [...stashes, ...checkpoints]);
  const describeEntry = (stash: Stash, shownState?: string): object => {
    const { id, branch, state, time, files } = stashRow(stash, summaries.get(stash.id), shownState);
    return {
      id,
      branch,
      state,
      operation: stash.operation ?? null,
      note: usersNote(stash),
      since: new Date(time).toISOString(),
      files: files.map(shownPath),
    };
  };
  const carried = withoutScratchSets(repo, await findCarried(repo, status, status));
  const isWaiting = stashes.some(
    (stash) => isOwnedBy(stash, status) && stateOf(stash) === 'waiting',
  );
  printJson({
    branch: status.branch,
    isPullRequest: await isOnStrangersBranch(repo),
    lastAction: last ? describeAction(last) : null,
    waitingBecause: isWaiting ? explainWaiting(repo, config, carried) : null,
    carried: describeCarried(carried),
    conflicts: status.unmerged.map(shownPath),
    stale: verdicts.filter(({ state }) => state === 'stale').map(describeStale),
    work: stashes.map((stash) => describeEntry(stash)),
    checkpoints: checkpoints.map((checkpoint) => describeEntry(checkpoint, 'checkpoint')),
    watch: pathsToWatch(repo),
  });
}

function describeCarried(sets: CarriedSet[]): object | null {
  if (sets.length === 0) return null;
  const from = [...new Set(sets.map(({ owner }) => owner.name))];
  return { from, files: carriedPaths(sets).map(shownPath) };
}

function describeStale(verdict: Verdict): object {
  return {
    lockFile: verdict.lockFile,
    reason: verdict.reason,
    command: installCommand(verdict),
    canInstall: !verdict.isOutOfStep && programOf(verdict) !== undefined,
    wasNeverInstalled: verdict.isNewClone === true,
  };
}

function describeAction(action: Action): object {
  const [move] = changesOf(action, 'move');
  const restored = changesOf(action, 'files')
    .filter((change) => change.restored && !move?.brings)
    .flatMap(({ paths }) => paths.map(([file]) => shownPath(file)));
  const stashes = changesOf(action, 'put away').map(({ stash }) => stash);
  return {
    command: action.command,
    at: new Date(action.time).toISOString(),
    undo: action.lapsed === undefined ? describeUndo(action) : null,
    switchedTo: move?.reached ?? null,
    restored: [...new Set(restored)],
    resumed: move?.resumes?.operation ?? null,
    leftOn: move?.brings ? [] : [...new Set(stashes.flatMap(({ branch }) => branch ?? []))],
  };
}

function explainWaiting(repo: Repo, { restore }: Config, carried: CarriedSet[]): string {
  if (carried.length > 0) return `changes from ${nameOwners(carried)} are here`;
  const unasked =
    restore === 'always' ? 'it has not been restored' : `'restore' is set to ${restore}`;
  return readLastMove(repo)?.holdUp ?? unasked;
}

/** The files and folders that change when the overview does. Some may not exist yet. */
function pathsToWatch(repo: Repo): string[] {
  return [
    worktreeData(repo, 'undo'),
    path.join(repo.commonDir, 'git-switch.json'),
    // Git renames and deletes a branch's link to its work here.
    path.join(repo.commonDir, 'config'),
    path.join(storeFolder(repo), CHECKPOINT_RECORDS),
    path.join(storeFolder(repo), 'packed-refs'),
    path.join(repo.commonDir, keepsRefsInFiles(repo) ? 'logs/refs/stash' : 'reftable'),
  ].map((file) => path.resolve(file));
}
