// Brings the private store up to date with the per-branch files on the disk.
import { loadConfig } from '../../config/config.ts';
import { shownPath } from '../../git/paths.ts';
import { listWorktrees } from '../../git/refs/branches.ts';
import { everyGitDir, openWorktree, type Repo, worktreeData } from '../../git/repo.ts';
import { readHead } from '../../git/work-tree/status.ts';
import { explainFailedStore } from '../../stash/files/swap.ts';
import { type FileVersion, storeFileVersion } from '../../stash/store/file-versions.ts';
import {
  changesBetween,
  type FileMap,
  latestOf,
  newFollower,
  only,
  type OwnFiles,
} from '../../stash/store/following.ts';
import { readFileOwner } from '../../state/file-owner.ts';
import { hasJournal } from '../../state/journal-file.ts';
import { isCancellation, messageOf } from '../../system/errors.ts';
import { identityOf } from '../../system/files.ts';
import { Busy, withLock } from '../../system/lock.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { info, warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { type Drafts, draftVersions } from './drafts.ts';
import { listsInForce } from './globs.ts';
import { trimOldVersions } from './old-versions.ts';
import { requireFileOwner } from './owner.ts';
import { recordOwner } from './place.ts';
import { describePlaced, type Survey, surveyFiles } from './survey.ts';
import { listUpgradedVersions } from './upgrade.ts';

interface StoreOptions {
  /** Whether HEAD is off the owner's branch from now on. By default that stays as recorded. */
  away?: boolean;
  /** Edits that were made on a detached HEAD go to the owner now, and do not wait for a new branch. */
  isFinal?: boolean;
}

/** No branch names this set, so each of its versions is a past one. */
const SET_OF_NO_BRANCH = 'aside';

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
  const survey = await surveyFiles(repo, owner, { base, lists, versions, known: [] });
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
 * on the disk there. Returns whether any worktree has the files of one of `sets`, by default any set.
 */
export async function storeOtherWorktrees(repo: Repo, sets?: string[]): Promise<boolean> {
  const isWanted = (other: Repo): boolean => {
    const owner = identityOf(other.gitDir) !== identityOf(repo.gitDir) && readFileOwner(other);
    return !!owner && (sets?.includes(owner.set) ?? true);
  };
  if (!everyGitDir(repo).some(isWanted)) return false;

  const worktrees = (await listWorktrees(repo)).flatMap((top) => openWorktree(top) ?? []);
  for (const worktree of worktrees.filter(isWanted)) await storeUnlessBusy(worktree);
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
