import { plainEntry, sameEntry } from '../../git/objects/trees.ts';
import { ancestorsOf, type RepoPath, shownPath } from '../../git/paths.ts';
import { renameFollower } from '../../git/refs/renames.ts';
import type { Repo } from '../../git/repo.ts';
import { matchPathspecs, refreshIndex } from '../../git/work-tree/index-entries.ts';
import { headLabel, readStatus, type Status } from '../../git/work-tree/status.ts';
import { peekAtFiles } from '../../stash/checkpoints/last.ts';
import { listCheckpoints } from '../../stash/checkpoints/list.ts';
import { filesThatFit, presentWork } from '../../stash/checkpoints/select.ts';
import type { Capture } from '../../stash/files/capture.ts';
import { foldersToGiveBack } from '../../stash/files/folders.ts';
import { describeInUse, findFilesInUse } from '../../stash/files/in-use.ts';
import { describeObstacles, findObstaclesTo } from '../../stash/files/obstacles.ts';
import { describeRewrite, rewrite } from '../../stash/files/rewrite.ts';
import { within } from '../../stash/work/ignored-elsewhere.ts';
import { splitOff } from '../../stash/restore/leftover.ts';
import { planRestore } from '../../stash/restore/plan.ts';
import { restoreStash } from '../../stash/restore/restore.ts';
import {
  ABSENT,
  cleanState,
  mapPaths,
  matchesIndex,
  type PathState,
  sameState,
  sameWork,
  type Snapshot,
} from '../../stash/snapshot.ts';
import { goesBy } from '../../stash/store/find.ts';
import { describeMissingFilter } from '../../stash/store/raw-files.ts';
import { reviveBlobs, reviveStash } from '../../stash/store/revive.ts';
import { loadSnapshot } from '../../stash/store/storage.ts';
import {
  describeSummary,
  firstChangedLines,
  summarizeStashes,
} from '../../stash/store/summaries.ts';
import { readJournal, startAction } from '../../state/journal.ts';
import { DETACHED, type Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info, warning } from '../../ui/output.ts';
import { sayIfSlow } from '../../ui/progress.ts';
import { canAsk } from '../../ui/terminal.ts';
import { age, counted, shellWord, someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import { reverseChanges } from '../undo/reverse.ts';
import { checkpointNow } from './checkpoint.ts';

export interface RewindRequest {
  id?: string;
  pathspecs: string[];
  yes: boolean;
}

interface Comparison {
  then: Snapshot;
  now: Capture;
  /** The files that a rewind changes. */
  differing: RepoPath[];
  /** The differing files that a commit has changed since the checkpoint. */
  toMerge: RepoPath[];
}

/** Makes the uncommitted work what it was at a checkpoint. Returns false if that left conflicts. */
export async function rewind(repo: Repo, request: RewindRequest): Promise<boolean> {
  const checkpoint = await chooseCheckpoint(repo, request);
  return exclusively(repo, async () => {
    const status = await readStatus(repo);
    const comparison = await compare(repo, status, checkpoint, request.pathspecs);
    const { differing, toMerge } = comparison;
    if (differing.length === 0) {
      info(`That checkpoint does not differ ${where(request.pathspecs)}.`);
      return true;
    }
    const stash = toMerge.length > 0 ? await reviveStash(repo, checkpoint) : checkpoint;

    startAction(repo, 'rewind', status);
    await sayIfSlow('Rewinding...', () => replaceFiles(repo, comparison));
    const conflicts = toMerge.length > 0 ? await mergeFiles(repo, status, stash, comparison) : [];
    await refreshIndex(repo);

    const count = counted(differing.length, 'file');
    done(`Rewound ${count} to ${age(checkpoint.time)}. To take that back: ${gitswCommand('undo')}`);
    if (conflicts.length === 0) return true;
    const names = someOf(conflicts.map(shownPath));
    warning(`Newer commits conflict in ${names}. Resolve the conflicts and 'git add' the files.`);
    return false;
  });
}

/** Gives each file the state that it had at the checkpoint. A file that is to be merged is cleaned. */
async function replaceFiles(repo: Repo, comparison: Comparison): Promise<void> {
  const { then, now, differing, toMerge } = comparison;
  const isToMerge = new Set(toMerge);
  const wanted = (file: RepoPath): PathState =>
    (isToMerge.has(file) ? undefined : then.paths.get(file)) ??
    cleanState(now.paths.get(file)?.base ?? null);
  const paths = new Map(differing.map((file) => [file, wanted(file)]));
  const around = new Set(differing.flatMap(ancestorsOf));
  const isInPlaceOfFile = within(differing);
  const folders = new Map(
    [...then.folders].filter(([folder]) => around.has(folder) || isInPlaceOfFile(folder)),
  );
  const target = { paths, ...foldersToGiveBack(repo, { ...then, folders }) };

  const obstacles = findObstaclesTo(repo, now, paths);
  if (obstacles.length > 0) throw refusal(describeObstacles(obstacles, 'file'));
  const inUse = findFilesInUse(repo, [], differing);
  if (inUse.length > 0) throw refusal(describeInUse(inUse));
  const missingFilter = await describeMissingFilter(repo, splitOff(then, differing)[1]);
  if (missingFilter !== undefined) throw refusal(missingFilter);
  await reviveBlobs(repo, paths);

  // An ignored file, or one with hidden edits, is replaced too.
  const more = differing.filter((file) => !matchesIndex(now.paths.get(file) ?? ABSENT));
  const { id, leftOut } = await checkpointNow(repo, {
    note: 'before a rewind',
    more,
    isForRewind: true,
  });
  const unkept = leftOut.filter((file) => paths.has(file));
  if (unkept.length > 0) throw refusal(`${someOf(unkept.map(shownPath))} cannot be kept`);

  const change = { ...describeRewrite(now, target), keptIn: id === undefined ? [] : [id] };
  await rewrite(repo, now, target, { kind: 'copy', change });
}

/** Returns the files that have conflicts. If the merge cannot be made, the whole rewind is reversed. */
async function mergeFiles(
  repo: Repo,
  { branch }: Status,
  stash: Stash,
  { now, toMerge }: Comparison,
): Promise<RepoPath[]> {
  try {
    const plan = await planRestore(repo, now.base, stash, { whole: true, only: toMerge });
    if (plan.blocked !== undefined) throw refusal(plan.blocked);
    await restoreStash(repo, branch, plan, { keep: true });
    return plan.conflicts;
  } catch (error) {
    if (!readJournal(repo).rewrite) await reverseChanges(repo, { unattended: true });
    throw error;
  }
}

function refusal(reason: string): Failure {
  return new Failure(`Cannot rewind: ${reason}. Nothing was changed.`);
}

async function compare(
  repo: Repo,
  status: Status,
  checkpoint: Stash,
  pathspecs: string[],
): Promise<Comparison> {
  const then = await loadSnapshot(repo, checkpoint);
  // Work that no checkpoint could hold stays where it is.
  const present = filesThatFit(repo, await presentWork(repo, status));
  const files = [...new Set([...present, ...then.paths.keys()])];
  const now = await peekAtFiles(repo, status, files);

  const isCommittedSince = (file: RepoPath): boolean => {
    const earlier = then.paths.get(file);
    return earlier !== undefined && !sameEntry(earlier.base, now.paths.get(file)?.base ?? null);
  };
  const differs = (file: RepoPath): boolean => {
    const [earlier, current = ABSENT] = [then.paths.get(file), now.paths.get(file)];
    if (!earlier) return true;
    // What was staged then says nothing about an index that a commit has changed.
    if (isCommittedSince(file)) return !sameWork(earlier.work, current.work);
    return !sameState(earlier, current);
  };
  const named = pathspecs.length > 0 ? await matchAmong(repo, [then, now], pathspecs) : files;
  const differing = named.filter(differs);
  return { then, now, differing, toMerge: differing.filter(isCommittedSince) };
}

/** The files of these snapshots that match. They go into separate indexes, where none can clash. */
async function matchAmong(
  repo: Repo,
  snapshots: Snapshot[],
  pathspecs: string[],
): Promise<RepoPath[]> {
  const matches: RepoPath[] = [];
  for (const { paths } of snapshots) {
    const entries = mapPaths(paths, ({ work, base, index }) => plainEntry(work ?? base ?? index));
    matches.push(...(await matchPathspecs(repo, entries, pathspecs)));
  }
  return [...new Set(matches)];
}

async function chooseCheckpoint(repo: Repo, { id, pathspecs, yes }: RewindRequest): Promise<Stash> {
  const all = await listCheckpoints(repo);
  if (id !== undefined) {
    const named = all.find((one) => goesBy(id, one.id, one.oid));
    if (named) return named;
    throw new Failure(
      `There is no checkpoint '${id}'. See them with: ${gitswCommand('stash list --all')}`,
    );
  }

  const status = await readStatus(repo);
  const own = await checkpointsOfBranch(repo, all, status.branch);
  if (own.length === 0) throw new Failure(`There is no checkpoint of '${headLabel(status)}'.`);
  if (!yes && canAsk()) return pickFromTimeline(repo, own);
  if (!yes) {
    const paths = pathspecs.length > 0 ? ['--', ...pathspecs.map(shellWord)] : [];
    const command = gitswCommand(['rewind --yes', ...paths].join(' '));
    throw new Failure(`Without a terminal, name a checkpoint, or take the newest with: ${command}`);
  }
  for (const candidate of own) {
    const { differing } = await compare(repo, status, candidate, pathspecs);
    if (differing.length > 0) return candidate;
  }
  throw new Failure(`No checkpoint of '${headLabel(status)}' differs ${where(pathspecs)}.`);
}

function where(pathspecs: string[]): string {
  return pathspecs.length > 0 ? `in ${someOf(pathspecs)}` : 'from the present files';
}

/** A checkpoint bears the name that its branch had then, or none in the middle of a rebase. */
export async function checkpointsOfBranch(
  repo: Repo,
  all: Stash[],
  branch: string | null,
): Promise<Stash[]> {
  if (branch === null) return all.filter(({ madeOn }) => madeOn === DETACHED);
  const nameNow = renameFollower(repo, [branch]);
  const own: Stash[] = [];
  for (const checkpoint of all) {
    if (await nameNow({ name: checkpoint.madeOn, time: checkpoint.time })) own.push(checkpoint);
  }
  return own;
}

async function pickFromTimeline(repo: Repo, checkpoints: Stash[]): Promise<Stash> {
  const summaries = await summarizeStashes(repo, checkpoints);
  const rows = checkpoints.map((one) => {
    const summary = summaries.get(one.id);
    const name = [age(one.time), one.note, summary && describeSummary(summary)]
      .filter(Boolean)
      .join('  ');
    return { name, checkpoint: one, keywords: summary?.files.map(shownPath) };
  });
  const { pick } = await import('../../ui/picker.ts');
  const picked = await pick({
    rows,
    words: { question: 'Rewind to', noun: 'checkpoint', enter: 'rewind' },
    preview: async (row) => ({ lines: await firstChangedLines(repo, row.checkpoint) }),
  });
  return picked.checkpoint;
}
