// `gitsw env copy` and `reset`. Each stores a new version of the branch's set, and the disk follows.
import { requireFileOwner } from '../../environment/files/owner.ts';
import { planPlacement } from '../../environment/files/place.ts';
import { storeOtherWorktrees, storePresentFiles } from '../../environment/files/store.ts';
import type { Survey } from '../../environment/files/survey.ts';
import { namesIn, switchFiles } from '../../environment/files/switch.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { isAtCommit, readHead } from '../../git/work-tree/status.ts';
import { databaseOf } from '../../stash/files/databases.ts';
import { describeInUse, findFilesInUse } from '../../stash/files/in-use.ts';
import { type FileVersion, storeFileVersion } from '../../stash/store/file-versions.ts';
import {
  changesBetween,
  type FileChanges,
  latestOf,
  only,
  type OwnFiles,
  resolveFiles,
  withChanges,
  withoutOwn,
} from '../../stash/store/following.ts';
import { logChanges, startAction } from '../../state/journal.ts';
import { plainMove } from '../../state/log/action.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import { chooseFiles, findFiles, findFollowed, NotInUse, withWholeDatabases } from './choose.ts';
import { switchBranchFiles } from './switch.ts';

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

/** Stores the next version of the owner's set, and puts its files on the disk. Returns what changed there. */
export async function adoptVersion(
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
export function requireNotInUse(repo: Repo, files: RepoPath[]): void {
  const inUse = findFilesInUse(repo, [], files);
  if (inUse.length === 0) return;
  throw new Failure(`Nothing was changed, since ${describeInUse(inUse)}. Stop the program first.`);
}
