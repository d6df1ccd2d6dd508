// Brings the private store up to date with the per-branch files on the disk.
import { loadConfig } from '../../config/config.ts';
import { shownPath } from '../../git/paths.ts';
import { openOtherWorktrees } from '../../git/refs/branches.ts';
import { everyGitDir, type Repo, worktreeData } from '../../git/repo.ts';
import { readHead } from '../../git/work-tree/status.ts';
import { explainFailedStore } from '../../stash/files/swap.ts';
import { findDefaultFileSet, readFileSets } from '../../stash/branch-files/sets.ts';
import {
  type FileVersion,
  listFileVersions,
  storeFileVersion,
} from '../../stash/branch-files/versions.ts';
import {
  changesBetween,
  type FileMap,
  latestOf,
  newFollower,
  only,
  type OwnFiles,
  resolveFiles,
  withChanges,
} from '../../stash/branch-files/following.ts';
import { erasePast } from '../../stash/store/recoverable.ts';
import { readFileOwner } from '../../state/file-owner.ts';
import { hasJournal } from '../../state/journal-file.ts';
import { isCancellation, messageOf } from '../../system/errors.ts';
import { identityOf } from '../../system/files.ts';
import { Busy, withLock } from '../../system/lock.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { info, warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { type Drafts, draftVersions } from './drafts.ts';
import { listsInForce, matcherOf } from './globs.ts';
import { recordOwner, requireFileOwner } from './owner.ts';
import { describePlaced, type Survey, surveyFiles } from './survey.ts';

interface StoreOptions {
  /** Whether HEAD is off the owner's branch from now on. By default that stays as recorded. */
  away?: boolean;
  /** Edits that were made on a detached HEAD go to the owner now, and do not wait for a new branch. */
  isFinal?: boolean;
}

/** No branch names this set, so each of its versions is a past one. */
const SET_OF_NO_BRANCH = 'aside';
/** Twice the most that one version can hold, so that the last version to be replaced always stays. */
const MOST_REPLACED_BYTES = 2e9;

/** Undefined where `perBranch` is not in use. The caller has the worktree's lock. */
export async function storePresentFiles(
  repo: Repo,
  { away, isFinal = false }: StoreOptions = {},
): Promise<Survey | undefined> {
  const lists = listsInForce(repo, await loadConfig(repo));
  if (lists.length === 0) return undefined;
  const { branch, commit: base } = await readHead(repo);
  if (base === null) return undefined;

  const owner = await requireFileOwner(repo, branch);
  const versions = await listUpgradedVersions(repo, base);
  const survey = await surveyFiles(repo, { owner, base, lists }, versions);
  if (owner.away && branch === null && !isFinal) {
    const edited = only(survey.present, (file) => !!survey.edits.get(owner.set)?.has(file));
    await storeAside(repo, survey, edited, '(detached HEAD)');
    return survey;
  }

  const stored = await storeDrafts(repo, survey, await draftVersions(repo, survey));
  const placed = describePlaced(survey, survey.present);
  recordOwner(repo, { ...owner, ...placed, away: away ?? owner.away }, survey.current);
  return { ...survey, versions: stored };
}

/**
 * A branch that stays checked out in another worktree is never left, so its latest edits are only
 * on the disk there. Stores the worktrees whose files belong to one of `sets`, by default to any
 * set, and returns whether there are such worktrees.
 */
export async function storeOtherWorktrees(repo: Repo, sets?: string[]): Promise<boolean> {
  const isWanted = (other: Repo): boolean => {
    const owner = identityOf(other.gitDir) !== identityOf(repo.gitDir) && readFileOwner(other);
    return !!owner && (sets?.includes(owner.set) ?? true);
  };
  if (!everyGitDir(repo).some(isWanted)) return false;

  for (const worktree of (await openOtherWorktrees(repo)).filter(isWanted))
    await storeUnlessBusy(worktree);
  return true;
}

/** A gitsw that is at work in the worktree stores the files itself. */
export async function storeUnlessBusy(worktree: Repo): Promise<void> {
  try {
    await withLock(worktreeData(worktree, 'lock'), 0, async () => {
      if (!hasJournal(worktree)) await storePresentFiles(worktree);
    });
  } catch (error) {
    if (isCancellation(error)) throw error;
    if (error instanceof Busy) return;
    warning(`The per-branch files in ${worktree.top} were not stored: ${messageOf(error)}`);
  }
}

/** Returns every version, the new ones first. */
export async function storeDrafts(
  repo: Repo,
  survey: Survey,
  { next, overtaken }: Drafts,
): Promise<FileVersion[]> {
  await storeAndMention(repo, survey, overtaken, 'was edited later in another worktree');
  const versions = [...survey.versions];
  for (const own of next) versions.unshift(await storeVersion(repo, { ...survey, versions }, own));
  if (versions.slice(0, next.length).some(({ bytes }) => bytes > 0))
    await trimOldVersions(repo, versions);
  return versions;
}

/** Keeps files that no branch will have as a past version, and says how to get them back. */
export async function storeAndMention(
  repo: Repo,
  survey: Survey,
  files: FileMap,
  reason: string,
): Promise<void> {
  const version = await storeAside(repo, survey, files, '(no branch)');
  if (!version) return;
  warning(`${someOf([...files.keys()].map(shownPath))} ${reason}.`);
  info(`To get the version that was here: ${gitswCommand(`env copy ${version.id}`)}`);
}

async function storeAside(
  repo: Repo,
  survey: Survey,
  files: FileMap,
  label: string,
): Promise<FileVersion | undefined> {
  if (files.size === 0) return undefined;
  const latest = latestOf(survey.versions, SET_OF_NO_BRANCH);
  if (latest && changesBetween(latest.files, files).size === 0) return latest;
  const own = { ...newFollower([], SET_OF_NO_BRANCH), files, folders: survey.current.folders };
  return storeVersion(repo, survey, own, label);
}

async function storeVersion(
  repo: Repo,
  { versions, current }: Survey,
  own: OwnFiles,
  label?: string,
): Promise<FileVersion> {
  try {
    return await storeFileVersion(repo, own, { known: versions, base: current.base, label });
  } catch (error) {
    throw explainFailedStore(repo, current, error);
  }
}

/**
 * A database that changes between switches would fill the disk long before its versions expire.
 * Erasing rewrites the store, so half of the room is freed at once.
 */
async function trimOldVersions(repo: Repo, versions: FileVersion[]): Promise<void> {
  const replaced = versions.filter((version) => latestOf(versions, version.set) !== version);
  if (replaced.reduce((sum, { bytes }) => sum + bytes, 0) <= MOST_REPLACED_BYTES) return;
  const going: string[] = [];
  let room = MOST_REPLACED_BYTES / 2;
  for (const { ref, bytes } of replaced.sort((a, b) => b.time - a.time)) {
    if (bytes <= room) room -= bytes;
    else going.push(ref);
  }
  await erasePast(repo, going);
}

/**
 * Lists the versions, having upgraded any that 0.2.0 stored. It gave each branch a copy of every
 * file. A copy that is the same as the default branch's follows that branch from now on.
 */
export async function listUpgradedVersions(repo: Repo, base: string): Promise<FileVersion[]> {
  const versions = await listFileVersions(repo);
  const copies = [...(await readFileSets(repo)).values()]
    .flatMap((set) => latestOf(versions, set) ?? [])
    .filter(({ isFullCopy }) => isFullCopy);
  if (copies.length === 0) return versions;

  const source = await findDefaultFileSet(repo, versions);
  const followed = source === undefined ? undefined : resolveFiles(versions, source);
  if (!followed) return versions;

  for (const copy of copies.filter(({ set }) => set !== source)) {
    // The copy says nothing of a file that its lists of globs did not match.
    const theirs = only(followed.files, await matcherOf(copy.covers));
    const { folders, covers } = copy;
    const follower = { ...newFollower(versions, copy.set, source), folders, covers };
    const own = withChanges(follower, changesBetween(theirs, copy.files), () => copy.time);
    versions.unshift(await storeFileVersion(repo, own, { known: versions, base }));
  }
  return versions;
}
