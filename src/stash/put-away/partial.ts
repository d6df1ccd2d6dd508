import { pickHunks } from '../../git/history/hunks.ts';
import { mergeSiblings } from '../../git/history/merge.ts';
import { writeBlob } from '../../git/objects/blobs.ts';
import { type NewCommit, writeCommits } from '../../git/objects/fast-import.ts';
import {
  plainEntry,
  readTree,
  sameEntry,
  SYMLINK,
  type TreeEntry,
} from '../../git/objects/trees.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { capture, type Capture } from '../files/capture.ts';
import { requireWithinLimits } from '../work/limits.ts';
import { backUp, moveIntoStash, type PutAway } from './put-away.ts';
import { filesOf, type Work } from '../work/selection.ts';
import {
  ABSENT,
  cleanState,
  filterPaths,
  mapPaths,
  type PathState,
  pathsWhere,
  type Snapshot,
  type SnapshotEntry,
  stagedEntry,
  type WorkEntry,
} from '../snapshot.ts';
import { unconvertedFiles } from '../store/storage.ts';
import { mergeTouchingEdits } from './touching-edits.ts';

/** As git stash's flags of the same names. */
export type Part = 'keep-index' | 'staged' | 'patch';

/** Stashes a part of the work. Undefined if that part is empty. */
export async function stashPart(
  repo: Repo,
  work: Work,
  part: Part,
  request: PutAway,
): Promise<Stash | undefined> {
  requireWithinLimits(repo, work.untracked);
  const current = await capture(repo, request.head, filesOf(work));
  const staged = mapPaths(current.paths, stagedEntry);
  if (part === 'keep-index')
    return moveIntoStash(repo, current, current, mapPaths(staged, cleanState), request);

  const now = (file: RepoPath): SnapshotEntry => current.paths.get(file) ?? ABSENT;
  const committed = mapPaths(current.paths, ({ base }) => base);
  const chosen = part === 'staged' ? staged : await pickHunks(repo, committed);
  const taken = filterPaths(chosen, (entry, file) => !sameEntry(entry, now(file).base));
  if (taken.size === 0) return undefined;
  const left = await subtract(repo, current, taken);
  const paths: Snapshot['paths'] = new Map();
  const remainder = new Map<RepoPath, PathState>();
  for (const [file, entry] of taken) {
    const { base, index, work: onDisk } = now(file);
    paths.set(file, {
      base,
      index: part === 'staged' ? index : base,
      work: sameEntry(entry, onDisk) ? onDisk : entry,
    });
    remainder.set(file, { index: part === 'staged' ? base : index, work: left.get(file) ?? null });
  }
  const partlyTaken = pathsWhere(taken, (entry, file) => !sameEntry(entry, now(file).work));
  await backUp(repo, current, partlyTaken, request.branch);
  return moveIntoStash(repo, current, { ...current, paths }, remainder, request);
}

/** The files as they are without the changes that `taken` has over HEAD. */
async function subtract(
  repo: Repo,
  current: Capture,
  taken: Map<RepoPath, TreeEntry | null>,
): Promise<Map<RepoPath, WorkEntry | null>> {
  const entries = mapPaths(taken, (_entry, file) => current.paths.get(file) ?? ABSENT);
  const commits: [NewCommit, NewCommit, NewCommit] = [
    { message: 'taken', parents: [current.base], files: taken },
    { message: 'all', parents: [0], files: mapPaths(entries, ({ work }) => plainEntry(work)) },
    { message: 'none', parents: [0], files: mapPaths(entries, ({ base }) => base) },
  ];
  const [, all, none] = await writeCommits(repo, commits, unconvertedFiles(repo, entries));
  const { tree, conflicts } = await mergeSiblings(repo, all, none, { plain: true });
  const left = await readTree(repo, tree, [...taken.keys()]);
  for (const file of conflicts.keys()) {
    const { base, work } = entries.get(file) ?? ABSENT;
    const part = taken.get(file);
    const merged =
      part && base && work && (await mergeTouchingEdits(repo, part.oid, [base.oid, work.oid]));
    if (!merged || work.mode === SYMLINK)
      throw new Failure(
        `The changes to stash overlap with those that stay, in ${shownPath(file)}. Nothing was changed.`,
      );
    const oid = await writeBlob(repo, merged);
    left.set(file, { mode: left.get(file)?.mode ?? work.mode, oid });
  }
  return mapPaths(entries, ({ work }, file) => {
    const entry = left.get(file);
    if (!entry) return null;
    const permissions = entry.mode === work?.mode ? work.permissions : undefined;
    return { ...entry, permissions, spelling: work?.spelling };
  });
}
