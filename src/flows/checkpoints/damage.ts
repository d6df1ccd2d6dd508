// What a git command did to the files and to HEAD, as changes that `undo` can reverse.
import { isAncestor, sameEntry } from '../../git/objects/trees.ts';
import { operationInProgress } from '../../git/operations/operations.ts';
import type { RepoPath } from '../../git/paths.ts';
import { readAllBranches } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { isAtCommit, readStatus, type Status } from '../../git/work-tree/status.ts';
import { peekAtFiles } from '../../stash/checkpoints/last.ts';
import { listCheckpoints } from '../../stash/checkpoints/list.ts';
import { lookInto } from '../../stash/files/disk.ts';
import {
  cleanState,
  matchesIndex,
  type PathState,
  sameState,
  type SnapshotEntry,
} from '../../stash/snapshot.ts';
import { keepBranchTips } from '../../stash/store/kept-commits.ts';
import { loadSnapshot } from '../../stash/store/storage.ts';
import { type Change, type ChangeOf, changesOf, plainMove } from '../../state/log/action.ts';
import { lastEntry, type LogEntry } from '../../state/log/log.ts';
import { forEachKind } from '../kept/kinds.ts';
import { checkpointNow } from './checkpoint.ts';
import type { Ticket } from './ticket.ts';

export interface Damage {
  /** Empty if the command did nothing, or nothing that `undo` can take back. */
  changes: Change[];
  hasDestroyed: boolean;
  /** The entry that gitsw's own hook logged during the command. `changes` include its changes. */
  replaces?: LogEntry;
}

interface FileChange {
  file: RepoPath;
  /** Undefined for a file that had no uncommitted work. */
  then?: SnapshotEntry;
  now: SnapshotEntry;
}

/** A file's times may lag behind the clock by a tick. */
const CLOCK_SLACK_MS = 20;

export async function findDamage(repo: Repo, ticket: Ticket): Promise<Damage> {
  const { head, risk } = ticket;
  const status = await readStatus(repo);
  const isInOperation = (await operationInProgress(repo)) !== undefined;
  const hasEnded = ticket.pause !== undefined && !isInOperation;
  const hasMoved = status.commit !== head.commit || status.branch !== head.branch;
  // A checkout without --force that moves HEAD is a switch, which has its own entry in the log.
  if (hasMoved && risk === 'files') return { changes: [], hasDestroyed: false };

  const { files, folders } = await compareWithCheckpoint(repo, ticket, status, hasEnded);
  const hasLostFiles = files.some(({ then, now }) => then && !sameState(then, now));
  const keptIn = ticket.checkpoint === undefined ? [] : [ticket.checkpoint];

  // Git cannot step back within an operation that goes on, as after `rebase --skip`.
  const hasGoneOn = isInOperation && (hasMoved || risk === 'operation');
  if (hasGoneOn || (hasMoved && !isAtCommit(head)))
    return { changes: [], hasDestroyed: hasLostFiles };

  if (!hasMoved && !hasEnded) {
    const paths = files.map(({ file, then, now }) => step(file, then ?? cleanState(now.base), now));
    const isClean = risk === 'untracked' || risk === 'ignored';
    const removed = isClean ? await forEachKind((kind) => kind.findRemoved?.(repo)) : [];
    const changes = [...filesChange(paths, { folders, keptIn }), ...removed];
    return { changes, hasDestroyed: hasLostFiles || removed.length > 0 };
  }

  // Undo goes from the last change to the first: it cleans the files, takes HEAD back, resumes
  // the operation, and then puts back the work. So HEAD never has to carry changes along.
  const pause = hasEnded ? ticket.pause : undefined;
  const replaces = findSwitchEntry(ticket, lastEntry(repo));
  const move = { ...plainMove(head, status), left: pause?.branch ?? head.branch };
  const moves: Change[] = [
    ...(pause ? [{ type: 'put away', stash: pause } as const] : []),
    ...(await findMovedBranches(repo, ticket)),
    ...(replaces?.changes ?? (hasMoved ? [move] : [])),
  ];
  const putAway = await filesPutAwayBy(repo, moves);
  const cleared = files.flatMap(({ file, then }) =>
    then && !putAway.has(file) ? [step(file, then, cleanState(then.base))] : [],
  );
  const left = files.map(({ file, now }) => step(file, replaces ? now : cleanState(now.base), now));
  const changes = [...filesChange(cleared, { folders, keptIn }), ...moves, ...filesChange(left)];
  const hasLostCommits = await keepLostCommits(repo, ticket, status);
  return { changes, hasDestroyed: hasEnded || hasLostFiles || hasLostCommits, replaces };
}

/** The files that the command changed. If it ended an operation, also that operation's other files. */
async function compareWithCheckpoint(
  repo: Repo,
  ticket: Ticket,
  status: Status,
  hasEnded: boolean,
): Promise<{ files: FileChange[]; folders: Ticket['emptyFolders'] }> {
  const checkpoint = (await listCheckpoints(repo)).find(({ id }) => id === ticket.checkpoint);
  const before = checkpoint && (await loadSnapshot(repo, checkpoint));
  const look = lookInto(repo.top);
  // `restore --source` can write an untracked file. An older untracked file shows up only because
  // the command took away the rule that ignored it.
  const isNew = (file: RepoPath): boolean =>
    Number(look(file)?.ctimeMs) > ticket.time - CLOCK_SLACK_MS;
  const written = ticket.risk === 'files' ? status.untracked.filter(isNew) : [];
  const wasDirty = new Set(ticket.dirty);
  const wereClean = [...status.changed, ...status.unmerged, ...written].filter(
    (file) => !wasDirty.has(file),
  );

  const paths = [...new Set([...(before?.paths.keys() ?? []), ...wereClean])];
  const after = await peekAtFiles(repo, status, paths);
  const files = [...after.paths]
    .map(([file, now]) => ({ file, then: before?.paths.get(file), now }))
    .filter((change) => hasChanged(change) || (hasEnded && (change.now.base ?? change.now.index)));

  // Undo replaces these files, and somebody may have saved one while the command ran.
  const isOnlyOnDisk = ({ then, now }: FileChange): boolean =>
    now.work !== null && !matchesIndex(now) && now.work.raw !== then?.work?.raw;
  if (files.some(isOnlyOnDisk)) await checkpointNow(repo, { note: `after ${ticket.command}` });

  const emptied = ticket.emptyFolders.filter(([folder]) => !look(folder));
  const hasEffect = files.length > 0 || emptied.length > 0;
  return { files, folders: hasEffect ? [...(before?.folders ?? []), ...emptied] : [] };
}

/** The files that undo brings back with a stash or a pause, and so need no change of their own. */
async function filesPutAwayBy(repo: Repo, changes: Change[]): Promise<Set<RepoPath>> {
  const snapshots = await Promise.all(
    changesOf({ changes }, 'put away').map(({ stash }) => loadSnapshot(repo, stash)),
  );
  return new Set(snapshots.flatMap(({ paths }) => [...paths.keys()]));
}

function hasChanged({ then, now }: FileChange): boolean {
  return !then || !sameState(then, now) || !sameEntry(then.base, now.base);
}

type Step = ChangeOf<'files'>['paths'][number];

function step(file: RepoPath, before: PathState, after: PathState): Step {
  return [file, before, after];
}

/** None, if there is nothing to put back. */
function filesChange(paths: Step[], more: Partial<ChangeOf<'files'>> = {}): Change[] {
  const change: Change = { type: 'files', paths, folders: [], ...more };
  return paths.length > 0 || more.folders?.length ? [change] : [];
}

/** The post-checkout hook logs a forced switch, but comes too late to see what it discarded. */
function findSwitchEntry({ head, time }: Ticket, last: LogEntry | undefined): LogEntry | undefined {
  const [move] = changesOf(last, 'move');
  const isFromHere = move?.from.branch === head.branch && move.from.commit === head.commit;
  return isFromHere && last && last.time >= time ? last : undefined;
}

/** The branches that a rebase moved as it finished. Taking HEAD back moves HEAD's own branch. */
async function findMovedBranches(repo: Repo, { tips, head }: Ticket): Promise<Change[]> {
  if (tips.length === 0) return [];
  const branches = await readAllBranches(repo);
  return tips.flatMap(([branch, before]): Change[] => {
    const after = branches.get(branch)?.commit ?? before;
    return after === before || branch === head.branch
      ? []
      : [{ type: 'ref', branch, before, after }];
  });
}

/** Copies to the store the commits that a reset took off the branch. Returns whether there were any. */
async function keepLostCommits(repo: Repo, { head }: Ticket, status: Status): Promise<boolean> {
  const { branch, commit } = head;
  if (branch !== status.branch || commit === null || status.commit === null) return false;
  if (await isAncestor(repo, commit, status.commit)) return false;
  if (branch !== null) await keepBranchTips(repo, [{ branch, commit }], 'replaced');
  return true;
}
