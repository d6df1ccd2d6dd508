// Stores the edits to the per-branch files on the disk, and puts a branch's files in their place.
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { databaseOf } from '../../stash/files/databases.ts';
import { sameWork } from '../../stash/snapshot.ts';
import { claimFileSet, readFileSets } from '../../stash/branch-files/sets.ts';
import { type FileVersion, listFileVersions } from '../../stash/branch-files/versions.ts';
import {
  chainOf,
  type FileChanges,
  latestOf,
  newFollower,
  only,
  type ResolvedFiles,
  resolveFiles,
} from '../../stash/branch-files/following.ts';
import { newRecoveryId } from '../../state/ownership.ts';
import { warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { type Drafts, draftVersions } from './drafts.ts';
import { matcherOf } from './globs.ts';
import { placeFiles, planPlacement } from './place.ts';
import { findSource, firstVersion, type StartPoint } from './source.ts';
import {
  listUpgradedVersions,
  storeAndMention,
  storeDrafts,
  storeOtherWorktrees,
} from './store.ts';
import { describePlaced, type Survey, surveyFiles, type SurveyRequest } from './survey.ts';

export interface FileSwitch extends SurveyRequest {
  /** The branch whose files are wanted. Null brings the owner's up to date. */
  branch: string | null;
  start?: StartPoint;
  /** HEAD was detached at the branch's commit. If the branch is new, the edits made there are its own. */
  endsDetachedVisit?: boolean;
}

interface FileSwitchPlan {
  survey: Survey;
  set: string;
  drafts: Drafts;
  wanted: ResolvedFiles;
  changes: FileChanges;
  blocked: RepoPath[];
}

const MOST_NAMED = 5;

/** The names of the files that `switchFiles` would change on the disk, if any. */
export async function predictFileSwitch(
  repo: Repo,
  request: FileSwitch,
): Promise<string | undefined> {
  const { changes } = await planFileSwitch(repo, request, await listFileVersions(repo));
  return changes.size > 0 ? namesIn(changes) : undefined;
}

/** Returns what it changed on the disk. The caller has the worktree's lock. */
export async function switchFiles(repo: Repo, request: FileSwitch): Promise<FileChanges> {
  const { owner, branch } = request;
  const plan = await planFileSwitch(repo, request, await readNewestVersions(repo, request));
  const { survey, set, wanted, changes, blocked } = plan;

  if (branch !== null) await claimFileSet(repo, branch, set);
  await storeDrafts(repo, survey, plan.drafts);
  if (set !== owner.strays?.set)
    await storeAndMention(repo, survey, survey.strays, 'was edited during an interrupted switch');

  const isOnDisk = (file: RepoPath): boolean =>
    changes.has(file) ? changes.get(file) !== null : survey.current.paths.has(file);
  // A file that stays although the branch lacks it is not placed, and so counts as the branch's edit.
  const { placed, files } = describePlaced(survey, only(wanted.files, isOnDisk));
  const held = survey.open.filter((open) => open.set !== set);
  const newOwner = {
    set,
    placed,
    files: [...new Set([...files, ...[...survey.current.paths.keys()].filter(isOnDisk)])],
    held: held.length > 0 ? held : undefined,
    away: branch === null ? owner.away : undefined,
  };
  await placeFiles(repo, survey.current, changes, { owner: newOwner, folders: wanted.folders });
  if (blocked.length > 0)
    warning(`Something is in the way of ${someOf(blocked.map(shownPath))}, which stays stored.`);
  return changes;
}

/** Such as ".env, dev.sqlite (absent)". */
export function namesIn(changes: FileChanges): string {
  const names = [...changes].map(([file, work]) => `${shownPath(file)}${work ? '' : ' (absent)'}`);
  return someOf(names.sort(), MOST_NAMED);
}

async function findWantedSet(repo: Repo, { owner, branch }: FileSwitch): Promise<string> {
  if (branch === null) return owner.set;
  return (await readFileSets(repo)).get(branch) ?? newRecoveryId();
}

async function readNewestVersions(repo: Repo, request: FileSwitch): Promise<FileVersion[]> {
  const versions = await listUpgradedVersions(repo, request.base);
  const chain = chainOf(versions, await findWantedSet(repo, request)).map(({ set }) => set);
  // On a first visit any set may turn out to be the source.
  const isShared = await storeOtherWorktrees(repo, chain.length > 0 ? chain : undefined);
  return isShared ? listFileVersions(repo) : versions;
}

async function planFileSwitch(
  repo: Repo,
  request: FileSwitch,
  versions: FileVersion[],
): Promise<FileSwitchPlan> {
  const { owner, branch, start, restored = [] } = request;
  const set = await findWantedSet(repo, request);
  const isFirstVisit = branch !== null && set !== owner.set && !latestOf(versions, set);
  const visit = isFirstVisit ? { branch, set, here: owner.set, start } : undefined;
  const source = visit ? await findSource(repo, versions, visit) : set;

  const arriving = [...(resolveFiles(versions, source)?.files.keys() ?? [])];
  const survey = await surveyFiles(repo, request, versions, arriving);
  const inheritsEdits = visit && owner.away && request.endsDetachedVisit;
  const heir = inheritsEdits ? newFollower(versions, set, source) : undefined;
  const drafts = await draftVersions(repo, survey, heir);
  if (visit && !heir)
    drafts.next.push(await firstVersion(repo, [...drafts.next, ...versions], visit, source));

  const wanted = resolveFiles([...drafts.next, ...versions], set);
  if (!wanted) throw new Error(`The set ${set} of per-branch files has no version.`);
  const ownStrays = set === owner.strays?.set ? survey.strays.keys() : [];
  const stays = new Set([...restored, ...ownStrays]);
  const differing = only(await findDifferences(survey, wanted), (file) => !stays.has(file));
  return { ...(await planPlacement(repo, survey.current, differing)), survey, set, drafts, wanted };
}

/** What has to change on the disk for it to hold `wanted`. */
async function findDifferences(
  { current, isListed, isOpen }: Survey,
  wanted: ResolvedFiles,
): Promise<FileChanges> {
  // A file that only a newer glob matches stays, since the wanted set knows nothing of it.
  const wasLookedFor = await matcherOf(wanted.covers);
  const isDecided = (file: RepoPath): boolean =>
    wanted.suppliers.has(databaseOf(file)) || wasLookedFor(file);
  const leaving = [...current.paths.keys()].filter(
    (file) => !wanted.files.has(file) && isDecided(file),
  );
  const arriving = [...wanted.files]
    .filter(([file]) => isListed(file) && !isOpen(file))
    .filter(([file, work]) => !sameWork(work, current.paths.get(file)?.work ?? null));
  return new Map([...leaving.map((file) => [file, null] as const), ...arriving]);
}
