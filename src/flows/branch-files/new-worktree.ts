// Gives a new worktree the ignored files that it needs to be of use. Nothing is ever overwritten.
import fs from 'node:fs';
import path from 'node:path';
import { loadConfig } from '../../config/config.ts';
import { findBranchFiles, withoutTracked } from '../../environment/files/find.ts';
import {
  type GlobLists,
  joinLists,
  listsInForce,
  matcherOf,
  noteLists,
} from '../../environment/files/globs.ts';
import { freePlaceTest, placeFiles, planPlacement } from '../../environment/files/place.ts';
import { findSource, firstVersion } from '../../environment/files/source.ts';
import {
  listUpgradedVersions,
  storeOtherWorktrees,
  storeUnlessBusy,
} from '../../environment/files/store.ts';
import { ancestorsOf, onDisk, type RepoPath, shownPath } from '../../git/paths.ts';
import { openOtherWorktrees } from '../../git/refs/branches.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import { ignoredNow } from '../../git/work-tree/ignore.ts';
import { type Head, type HeadAtCommit, isAtCommit } from '../../git/work-tree/status.ts';
import { listUntrackedMatching } from '../../git/work-tree/untracked.ts';
import { capture } from '../../stash/files/capture.ts';
import { permissionsOf, placeFile, statsOf } from '../../stash/files/disk.ts';
import { makeRoomFor } from '../../stash/files/folders.ts';
import { gitDirectoriesAbove } from '../../stash/files/obstacles.ts';
import { addIgnoredElsewhere, within } from '../../stash/work/ignored-elsewhere.ts';
import { claimFileSet } from '../../stash/branch-files/sets.ts';
import { storeFileVersion } from '../../stash/branch-files/versions.ts';
import {
  latestOf,
  only,
  type ResolvedFiles,
  resolveFiles,
} from '../../stash/branch-files/following.ts';
import { readFileOwner, writeFileOwner } from '../../state/file-owner.ts';
import { callingGitChain } from '../../system/caller/calling-git.ts';
import { actsForPerson } from '../../system/caller/present.ts';
import { readText, realPathOf } from '../../system/files.ts';
import { info } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';

/** A branch's set, and the files that the store has for the set. */
interface Stored {
  set: string;
  version?: ResolvedFiles;
}

const INCLUDE_FILE = '.worktreeinclude';

/** After the first checkout in a worktree: copies its per-branch files, and those of .worktreeinclude. */
export async function copyIntoNewWorktree(repo: Repo, head: Head): Promise<void> {
  const isLinked = repo.gitDir !== repo.commonDir;
  if (!isLinked || !isAtCommit(head) || readFileOwner(repo) || !actsForPerson()) return;
  const origin = await findOrigin(repo);
  await exclusively(repo, () => furnishWorktree(repo, head, origin));
}

/** The worktree that `git worktree add` ran in. Where that cannot be seen, the main one. */
async function findOrigin(repo: Repo): Promise<Repo | undefined> {
  const others = await openOtherWorktrees(repo);
  const [git] = callingGitChain();
  const ranIn = git && realPathOf(`/proc/${git.pid}/cwd`);
  return others.find(({ top }) => realPathOf(top) === ranIn) ?? others[0];
}

async function furnishWorktree(repo: Repo, head: HeadAtCommit, origin?: Repo): Promise<void> {
  const config = await loadConfig(repo);
  const originLists = origin ? listsInForce(origin, await loadConfig(origin)) : [];
  const lists = joinLists(config.perBranch, ...originLists);
  const branch = lists.length > 0 ? head.branch : null;
  const stored = branch === null ? undefined : await findStored(repo, branch, head.commit, origin);
  noteLists(repo, config, lists);
  const placed = stored ? await placeStored(repo, head.commit, stored, lists) : [];

  // A file that the branch's version covers and lacks is one that the branch does not have.
  const wasLookedFor = await matcherOf(stored?.version?.covers ?? []);
  const unknown = (files: RepoPath[]): RepoPath[] => files.filter((file) => !wasLookedFor(file));
  const inOrigin = origin && lists.length > 0 ? await findBranchFiles(origin, lists) : [];
  const inherited = origin ? await copyFrom(origin, repo, unknown(inOrigin)) : [];
  const files = [...placed, ...inherited];
  if (stored) writeFileOwner(repo, { ...readFileOwner(repo), set: stored.set, files });

  const wanted = origin ? await listIncluded(repo, origin) : [];
  const included = origin ? await copyFrom(origin, repo, unknown(wanted)) : [];
  await keepOutOfStashes(repo, [...inherited, ...included]);
  const copied = [...files, ...included].map(shownPath).sort();
  if (copied.length > 0) info(`Copied into the new worktree: ${someOf(copied, 5)}`);
}

/** On its first visit the branch begins to follow its start point, or the files of `origin`. */
async function findStored(
  repo: Repo,
  branch: string,
  base: string,
  origin?: Repo,
): Promise<Stored> {
  const set = await claimFileSet(repo, branch);
  // Until its first switch, a worktree has no owner's record, by which `storeOtherWorktrees` would find it.
  if (origin && !readFileOwner(origin)) await storeUnlessBusy(origin);
  await storeOtherWorktrees(repo);
  const known = await listUpgradedVersions(repo, base);
  const here = origin && readFileOwner(origin)?.set;
  if (here !== undefined && !latestOf(known, set)) {
    const visit = { branch, set, here };
    const first = await firstVersion(repo, known, visit, await findSource(repo, known, visit));
    known.unshift(await storeFileVersion(repo, first, { known, base }));
  }
  return { set, version: resolveFiles(known, set) };
}

/** Returns the files that it wrote. */
async function placeStored(
  repo: Repo,
  base: string,
  { set, version }: Stored,
  lists: GlobLists,
): Promise<RepoPath[]> {
  if (!version) return [];
  const nothing = await capture(repo, base, []);
  const wanted = only(version.files, await matcherOf(lists));
  const { changes } = await planPlacement(repo, nothing, wanted);
  const placed = [...wanted].flatMap(([file, work]) => (changes.has(file) ? { file, work } : []));
  const owner = { set, placed, files: [...changes.keys()] };
  await placeFiles(repo, nothing, changes, { owner, folders: version.folders });
  return owner.files;
}

/** The new worktree's branch may be older than the rule that ignores the copied files. */
async function keepOutOfStashes(repo: Repo, files: RepoPath[]): Promise<void> {
  const isIgnored = within(await ignoredNow(repo, files));
  const exposed = files.filter((file) => !isIgnored(file));
  addIgnoredElsewhere(repo, exposed);
}

/** The files that match a pattern of .worktreeinclude and that git ignores too. Other tools go by the same rule. */
async function listIncluded(repo: Repo, origin: Repo): Promise<RepoPath[]> {
  const rules = [origin, repo]
    .map(({ top }) => path.join(top, INCLUDE_FILE))
    .filter((file) => statsOf(file)?.isFile());
  let matching: RepoPath[] = [];
  for (const file of rules) {
    // A pattern such as ".env" is not meant for the files of packages.
    const wantsModules = /^[^#!\n]*node_modules/m.test(readText(file) ?? '');
    const excluded = wantsModules ? [] : ['**/node_modules/**'];
    matching = matching.concat(await listUntrackedMatching(origin, file, excluded));
  }
  const isInGitDirectory = within(gitDirectoriesAbove(origin, matching));
  const files = [...new Set(matching)].filter((file) => !isInGitDirectory(file));
  return ignoredNow(origin, files);
}

/** Returns the files that it copied. Each file gets its name only once it is whole. */
async function copyFrom(origin: Repo, repo: Repo, files: RepoPath[]): Promise<RepoPath[]> {
  if (files.length === 0) return [];
  const free = (await withoutTracked(repo, files)).filter(freePlaceTest(repo, () => false));
  return withScratch(repo, (scratch) => {
    for (const [position, file] of free.entries()) {
      const original = onDisk(origin.top, file);
      const isLink = statsOf(original)?.isSymbolicLink() ?? false;
      const draft = path.join(scratch, String(position));
      if (!isLink) fs.copyFileSync(original, draft, fs.constants.COPYFILE_FICLONE);
      makeRoomFor(repo, file, foldersAbove(origin, file));
      placeFile(isLink ? original : draft, onDisk(repo.top, file));
    }
    return free;
  });
}

/** The folders with their permissions, which may be all that keeps a secret private. */
function foldersAbove({ top }: Repo, file: RepoPath): Map<RepoPath, number> {
  const folders = new Map<RepoPath, number>();
  for (const folder of ancestorsOf(file)) {
    const stats = statsOf(onDisk(top, folder));
    if (stats) folders.set(folder, permissionsOf(stats));
  }
  return folders;
}
