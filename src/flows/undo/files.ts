import { emptyTree } from '../../git/objects/trees.ts';
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, readHead } from '../../git/work-tree/status.ts';
import { nameOwners, refreshCarried } from '../../stash/work/carried.ts';
import { type Capture, capture } from '../../stash/files/capture.ts';
import { foldersToGiveBack } from '../../stash/files/folders.ts';
import { findObstacles } from '../../stash/files/obstacles.ts';
import { rewrite } from '../../stash/files/rewrite.ts';
import { isOneOf } from '../../stash/files/spelling.ts';
import { findLeftoverOf } from '../../stash/restore/leftover.ts';
import { backUp } from '../../stash/put-away/put-away.ts';
import { ABSENT, sameState } from '../../stash/snapshot.ts';
import { reviveBlobs, reviveStash } from '../../stash/store/revive.ts';
import type { Purpose } from '../../state/journal.ts';
import { type ChangeOf, changesOf, pathsOf } from '../../state/log/action.ts';
import { someOf } from '../../ui/text.ts';
import { undoOf } from '../kept/kinds.ts';
import { restoreOwnStash } from '../work/restoring.ts';
import { type ChangeType, NewerWork, requireEndOf } from './change-type.ts';
import { requireWaiting } from './listing.ts';

// Putting files back: those that were rewritten, and those that were put away.

type FilesChange = ChangeOf<'files'>;

export const FILES_CHANGE: ChangeType<FilesChange> = {
  describe: (change, action) => {
    const { restored, stashed } = change;
    if (action.command === 'rewind') return undefined;
    if (stashed) return `restore the changes that you stashed on '${stashed.madeOn}'`;
    if (!restored) return `put back ${someOf(pathsOf(change).map(shownPath))}`;
    return undoOf(restored.stash).describePuttingBack(restored.stash, action);
  },

  needs: ({ restored, stashed, keptIn = [] }) =>
    [restored?.stash.id, stashed?.id, ...keptIn].filter((id) => id !== undefined),

  async check(repo, change, action, present) {
    requireEndOf(action, present, { exactly: true });
    if (change.stashed) requireWaiting(change.stashed, present);
    // A path that a later change also rewrote can be checked only after that change is reversed.
    const later = action.changes.slice(action.changes.indexOf(change) + 1);
    const rewritten = new Set(changesOf({ changes: later }, 'files').flatMap(pathsOf));
    const isOnTop = later.every(({ type }) => type !== 'move');
    const paths = change.paths.filter(([file]) => isOnTop && !rewritten.has(file));
    await captureUnchanged(repo, present.status, { ...change, paths });
  },

  async reverse(repo, change) {
    const head = await readHead(repo);
    const current = await captureUnchanged(repo, head, change);
    const target = {
      paths: new Map(change.paths.map(([file, before]) => [file, before])),
      ...foldersToGiveBack(repo, { folders: new Map(change.folders) }),
    };
    // A merged file is known only as git would add it, so what a filter hides in it is kept too.
    const merged = change.paths.filter(([, , { work }]) => work && !work.raw);
    await backUp(
      repo,
      current,
      merged.map(([file]) => file),
      head.branch,
    );
    await reviveBlobs(repo, target.paths);
    await rewrite(repo, current, target, await purposeOfReversal(repo, change));
  },
};

export const PUT_AWAY_CHANGE: ChangeType<ChangeOf<'put away'>> = {
  describe: ({ stash }) => undoOf(stash).describeBringingBack(stash),

  needs: ({ stash }) => [stash.id],

  async check(repo, { stash }, action, present) {
    requireEndOf(action, present);
    await undoOf(stash).requireRestorable(repo, stash, action, present);
  },

  reverse: async (repo, { stash }, options) =>
    restoreOwnStash(repo, await readHead(repo), stash, options),
};

export const CARRIED_CHANGE: ChangeType<ChangeOf<'carried'>> = {
  describe: ({ sets }, { changes }) =>
    changes.length === 1 ? `give the carried changes back to ${nameOwners(sets)}` : undefined,

  check: (_repo, _change, action, present) => requireEndOf(action, present),

  async reverse(repo, { sets }) {
    await refreshCarried(repo, sets);
  },
};

/** The change's files as they are now. Refuses if any is no longer as the change left it. */
async function captureUnchanged(repo: Repo, head: Head, change: FilesChange): Promise<Capture> {
  const files = pathsOf(change);
  const now = await capture(repo, head.commit ?? (await emptyTree(repo)), files);
  const edited = change.paths.filter(
    ([file, , after]) => !sameState(now.paths.get(file) ?? ABSENT, after),
  );
  const returning = change.paths.filter(([, before]) => before.work).map(([file]) => file);
  const newer = [
    ...edited.map(([file]) => file),
    ...findObstacles(repo, returning, isOneOf(repo, files)),
  ];
  if (newer.length > 0) throw new NewerWork(newer);
  return now;
}

/** What becomes of the stash that took part in the change. */
async function purposeOfReversal(repo: Repo, { restored, stashed }: FilesChange): Promise<Purpose> {
  if (stashed) return { kind: 'restore', stash: stashed, keep: false, markApplied: false };
  if (!restored) return { kind: 'copy' };
  const { stash, kept } = restored;
  if (kept) return { kind: 'undo restore', stash, wasKept: true };
  return {
    kind: 'undo restore',
    stash: await reviveStash(repo, stash),
    wasKept: false,
    leftover: await findLeftoverOf(repo, stash),
  };
}
