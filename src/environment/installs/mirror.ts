// Once git has switched, the files that a tree was installed from are no longer on the disk.
// A mirror is a folder that has them again.
import fs from 'node:fs';
import path from 'node:path';
import { chooseProjects } from '../../deps/choose-projects.ts';
import { MANIFESTS } from '../../deps/javascript/workspaces.ts';
import type { Revision } from '../../deps/judge.ts';
import { LOCK_FILES } from '../../deps/managers.ts';
import { type Project, projectOf } from '../../deps/projects.ts';
import { checkOutInto } from '../../git/objects/blobs.ts';
import { readTree, SUBMODULE, SYMLINK, type TreeEntry } from '../../git/objects/trees.ts';
import { type RepoPath, shownPath, toRepoPath } from '../../git/paths.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import { listTrackedAt } from '../../git/work-tree/index-entries.ts';
import { isFile, remove } from '../../system/files.ts';
import { canBeKept } from './limits.ts';
import { PATCH_FILE, readRecipe, type Recipe, SETTINGS_FILES } from './recipe.ts';

const INPUT_NAMES = new Set([...MANIFESTS, ...LOCK_FILES, ...SETTINGS_FILES, '.yarnclean']);

/** The recipe of the project in `folder` as some commits have it, unless `isUnfit` rules the project out. */
export function readRecipeAt(
  repo: Repo,
  { revision, folder }: { revision: Revision; folder: string },
  isUnfit?: (project: Project, top: string) => Promise<boolean>,
): Promise<Recipe | undefined> {
  return withScratch(repo, (top) =>
    withMirror(repo, { revision, folder, top }, async (project) =>
      (await isUnfit?.(project, top)) ? undefined : readRecipe(repo, project, top),
    ),
  );
}

/** Writes a project's inputs under `top` while `work` runs. Undefined if `folder` has no project whose tree can be kept. */
export async function withMirror<T>(
  repo: Repo,
  { revision, folder, top }: { revision: Revision; folder: string; top: string },
  work: (project: Project) => Promise<T>,
): Promise<T | undefined> {
  const trees = await Promise.all(revision.map((commit) => readTree(repo, commit)));
  const inputs = new Map(trees.flatMap((tree) => [...tree].filter(isInput)));
  const personal = (await personalSettings(repo, folder)).filter(
    (file) => !inputs.has(toRepoPath(file)),
  );
  const tracked = [...inputs.keys()].map(shownPath);
  try {
    await checkOutInto(repo, top, inputs);
    const lockFiles = LOCK_FILES.map((name) => path.posix.join(folder, name));
    const { value: chosen } = await chooseProjects({ ...repo, top }, lockFiles, []);
    const project = chosen.map(projectOf).find(canBeKept);
    if (!project) return undefined;
    for (const file of personal) fs.copyFileSync(path.join(repo.top, file), path.join(top, file));
    return await work(project);
  } finally {
    // An .npmrc may hold a token.
    for (const file of [...tracked, ...personal]) remove(path.join(top, file));
  }
}

function isInput([file, { mode }]: [RepoPath, TreeEntry]): boolean {
  if (mode === SYMLINK || mode === SUBMODULE) return false;
  if (file.split('/').includes('node_modules')) return false;
  return INPUT_NAMES.has(path.posix.basename(file)) || PATCH_FILE.test(file);
}

/** Settings that git does not track stay on the disk through a switch. */
async function personalSettings(repo: Repo, folder: string): Promise<string[]> {
  const candidates = SETTINGS_FILES.map((name) => path.posix.join(folder, name));
  const present = candidates.filter((file) => isFile(path.join(repo.top, file)));
  const tracked = await listTrackedAt(repo, present);
  return present.filter((file) => !tracked.includes(toRepoPath(file)));
}
