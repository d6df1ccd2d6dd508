// `gitsw env copy` and `reset`. Each stores a new version of the branch's set, and the disk follows.
// Undo takes them back in the same way, and so too a `git clean` that removed per-branch files.
import { requireFileOwner } from '../../environment/files/owner.ts';
import { planPlacement } from '../../environment/files/place.ts';
import { storeOtherWorktrees, storePresentFiles } from '../../environment/files/store.ts';
import type { Survey } from '../../environment/files/survey.ts';
import { namesIn, switchFiles } from '../../environment/files/switch.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { isAtCommit, readHead } from '../../git/work-tree/status.ts';
import { capture } from '../../stash/files/capture.ts';
import { databaseOf, partsOf } from '../../stash/files/databases.ts';
import { lookInto } from '../../stash/files/disk.ts';
import { describeInUse, findFilesInUse } from '../../stash/files/in-use.ts';
import {
  type FileVersion,
  listFileVersions,
  storeFileVersion,
} from '../../stash/branch-files/versions.ts';
import {
  changesBetween,
  type FileChanges,
  latestOf,
  only,
  type OwnFiles,
  resolveFiles,
  withChanges,
  withoutOwn,
} from '../../stash/branch-files/following.ts';
import { readFileOwner } from '../../state/file-owner.ts';
import { logChanges, startAction } from '../../state/journal.ts';
import { type ChangeOf, plainMove } from '../../state/log/action.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info } from '../../ui/output.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import { type ChangeType, Lapsed, NewerWork, requireEndOf } from '../undo/change-type.ts';
import { chooseFiles, findFiles, findFollowed, NotInUse, withWholeDatabases } from './choose.ts';
import { switchBranchFiles } from './switch.ts';

type BranchFilesChange = ChangeOf<'per-branch files'>;

interface Edit {
  /** The files that the user asked for. */
  chosen: RepoPath[];
  next: OwnFiles;
}

/** Writes another branch's version of some files, or of all, over this branch's. */
export function copyBranchFiles(repo: Repo, source: string, names: string[]): Promise<void> {
  return editOwnFiles(repo, 'env copy', 'Copied', async (_survey, own) => {
    const { files, folders } = await findFiles(repo, source);
    const chosen = withWholeDatabases(chooseFiles(repo, files, `'${source}'`, names), files);
    const next = { ...withChanges(own, chosen), folders: new Map([...folders, ...own.folders]) };
    return { chosen: [...chosen.keys()], next };
  });
}

/** Gives up the branch's own version of some files, or of all, so that they follow another branch again. */
export function resetBranchFiles(repo: Repo, names: string[]): Promise<void> {
  return editOwnFiles(repo, 'env reset', 'Reset', async ({ versions, present }, own) => {
    const { files: followed, sources } = await findFollowed(repo, own.set);
    const now = resolveFiles(versions, own.set)?.files ?? own.files;
    const all = new Map([...present, ...now, ...followed]);
    const chosen = withWholeDatabases(chooseFiles(repo, all, 'This branch', names), all);
    const going = [...chosen.keys(), ...(names.length === 0 ? own.deleted : [])];
    const reset = { ...withoutOwn(own, going), sources };

    // Where a deleted branch drops out of the sources, the files that were not named must not change.
    const after = resolveFiles([reset, ...versions], own.set)?.files ?? now;
    const staying = only(changesBetween(after, now), (file) => !chosen.has(file));
    return { chosen: [...chosen.keys()], next: withChanges(reset, staying) };
  });
}

export const BRANCH_FILES_CHANGE: ChangeType<BranchFilesChange> = {
  describe: (change) => `put back ${someOf(filesIn(change).map(shownPath))}`,

  needs: ({ version }) => [version],

  async check(repo, change, action, present) {
    requireEndOf(action, present);
    const { branch, commit } = present.status;
    const earlier = await findEarlierVersion(repo, change);
    if (commit === null) throw new Lapsed('HEAD has moved on since');
    if (readFileOwner(repo)?.set !== earlier.set) {
      throw new Failure(
        "Cannot undo: the per-branch files here are another branch's. Nothing was changed.",
        `To get this branch's: git sw ${shellWord(branch ?? earlier.branch)}`,
      );
    }

    // A log that a database has got since then holds newer rows.
    const files = [...new Set(filesIn(change).flatMap(partsOf))];
    requireNotInUse(repo, files);
    const left = new Map(change.files);
    const { paths } = await capture(repo, commit, files, { rawOnly: true });
    const edited = files.filter((file) => {
      const work = paths.get(file)?.work;
      return work && work.oid !== left.get(file);
    });
    if (edited.length > 0) throw new NewerWork(edited);
  },

  async reverse(repo, change) {
    const earlier = await findEarlierVersion(repo, change);
    const survey = await storePresentFiles(repo, { isFinal: true });
    const latest = survey && latestOf(survey.versions, earlier.set);
    if (!survey || !latest) throw new Lapsed('perBranch is no longer set');

    const databases = new Set(filesIn(change).map(databaseOf));
    const deletions = earlier.deleted.map((file) => [file, null] as const);
    const ownBefore: FileChanges = new Map(
      [...earlier.files, ...deletions].filter(([file]) => databases.has(databaseOf(file))),
    );
    const restored = withChanges(withoutOwn(latest, databases), ownBefore);
    await adoptVersion(repo, survey, { ...restored, sources: earlier.sources });
  },
};

/** The change that a git command has made by removing per-branch files, which were stored just before it. */
export async function findRemovedBranchFiles(repo: Repo): Promise<BranchFilesChange | undefined> {
  const { set = '', placed = [] } = readFileOwner(repo) ?? {};
  const look = lookInto(repo.top);
  const damaged = new Set(placed.flatMap(({ file }) => (look(file) ? [] : databaseOf(file))));
  if (damaged.size === 0) return undefined;

  const version = latestOf(await listFileVersions(repo), set)?.id;
  if (version === undefined) return undefined;
  const files = placed.filter(({ file }) => damaged.has(databaseOf(file)));
  return {
    type: 'per-branch files',
    version,
    files: files.map(({ file, work }) => [file, look(file) ? work.oid : null]),
  };
}

/** Stores the next version of the owner's set, and puts its files on the disk. Returns what changed there. */
async function adoptVersion(
  repo: Repo,
  { versions, lists, current }: Survey,
  next: OwnFiles,
): Promise<FileChanges> {
  const { base } = current;
  await storeFileVersion(repo, next, { known: versions, base });
  const owner = await requireFileOwner(repo, null);
  return switchFiles(repo, { owner, branch: null, base, lists });
}

function editOwnFiles(
  repo: Repo,
  command: string,
  verb: string,
  planEdit: (survey: Survey, own: FileVersion) => Promise<Edit>,
): Promise<void> {
  return exclusively(repo, async () => {
    const head = await readHead(repo);
    if (!isAtCommit(head)) throw new Failure(`'${head.branch}' has no commit yet. Commit first.`);
    await storeOtherWorktrees(repo);
    // After a script's switch, the files on the disk are still another branch's.
    const isReady =
      head.branch === null || (await switchBranchFiles(repo, plainMove(head, head))) !== 'failed';
    if (!isReady) throw new Failure(`The ${command} was not made.`);
    const survey = await storePresentFiles(repo, { isFinal: true });
    const own = survey && latestOf(survey.versions, survey.owner.set);
    if (!survey || !own) throw new NotInUse();

    const { chosen, next } = await planEdit(survey, own);
    const outcome = await findOutcome(repo, survey, own, next, chosen);
    startAction(repo, command, head);
    logChanges(repo, {
      type: 'per-branch files',
      version: own.id,
      files: [...outcome].map(([file, work]) => [file, work?.oid ?? null]),
    });
    const changes = await adoptVersion(repo, survey, next);

    if (changes.size === 0) return done(`${verb} ${namesIn(outcome)}, with no change on the disk.`);
    done(`${verb} ${namesIn(changes)}`);
    info(`To get back what was here: ${gitswCommand('undo')}`);
  });
}

/** What each file that the edit touches will hold. Refuses if one of them cannot be written. */
async function findOutcome(
  repo: Repo,
  { versions, present, current, isListed }: Survey,
  own: OwnFiles,
  next: OwnFiles,
  chosen: RepoPath[],
): Promise<FileChanges> {
  const after = resolveFiles([next, ...versions], own.set)?.files ?? next.files;
  const touched = [...chosen, ...changesBetween(own.files, next.files).keys()];
  const databases = new Set(touched.map(databaseOf));
  const isTouched = (file: RepoPath): boolean => databases.has(databaseOf(file));
  const files = [...touched, ...present.keys()].filter(isTouched);
  requireNotInUse(repo, files);

  const outcome: FileChanges = new Map(files.map((file) => [file, after.get(file) ?? null]));
  const { changes: writable } = await planPlacement(repo, current, outcome);
  const refused = chosen.filter((file) => !writable.has(file) || !isListed(file));
  if (refused.length === 0) return outcome;
  throw new Failure(
    `Cannot write ${someOf(refused.map(shownPath))}: it is tracked here, ` +
      'not in perBranch, or something is in its way. Nothing was changed.',
  );
}

/** A program would go on writing to a file that was taken away. */
function requireNotInUse(repo: Repo, files: RepoPath[]): void {
  const inUse = findFilesInUse(repo, [], files);
  if (inUse.length === 0) return;
  throw new Failure(`Nothing was changed, since ${describeInUse(inUse)}. Stop the program first.`);
}

async function findEarlierVersion(repo: Repo, change: BranchFilesChange): Promise<FileVersion> {
  const earlier = (await listFileVersions(repo)).find(({ id }) => id === change.version);
  if (!earlier) throw new Lapsed('the earlier version has been erased', { isGone: true });
  return earlier;
}

function filesIn({ files }: BranchFilesChange): RepoPath[] {
  return files.map(([file]) => file);
}
