// What `doctor`, `-s`, `--dry-run` and `deps --shelves` say of kept installs. Nothing here changes them.
import { loadConfig } from '../../config/config.ts';
import type { Revision } from '../../deps/judge.ts';
import { findProjects, type Project } from '../../deps/projects.ts';
import type { Repo } from '../../git/repo.ts';
import { messageOf } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import type { Diagnosis } from '../../ui/diagnosis.ts';
import { counted } from '../../ui/text.ts';
import { listTree } from './copy-tree.ts';
import { fits, readLabel } from './labels.ts';
import { whyNotKept, whyNotMovable } from './limits.ts';
import { readRecipeAt } from './mirror.ts';
import { readRecipe } from './recipe.ts';
import { findShelf, isUsable, listShelves, treeOf } from './shelves.ts';
import { modulesIn } from './tree.ts';

export interface ShelfReport {
  path: string;
  branch: string | null;
  files: number;
  bytes: number;
  lastUsed: string;
  usable: boolean;
}

export function measureShelves(repo: Repo): ShelfReport[] {
  return listShelves(repo).map((shelf) => {
    const { files, bytes } = listTree(treeOf(repo, shelf.id), shelf.parts);
    return {
      path: modulesIn(shelf.folder),
      branch: shelf.branch,
      files,
      bytes,
      lastUsed: new Date(shelf.usedAt).toISOString(),
      usable: isUsable(shelf),
    };
  });
}

/** The trees that a switch to `revision` would take from their shelves. */
export async function predictUnshelving(repo: Repo, revision: Revision): Promise<string[]> {
  const trees: string[] = [];
  for (const folder of new Set(listShelves(repo).map((shelf) => shelf.folder))) {
    const recipe = await readRecipeAt(repo, { revision, folder });
    if (!recipe || !findShelf(repo, folder, recipe)) continue;
    const present = readLabel(repo, folder);
    if (present && fits(present, recipe)) continue;
    if ((await whyNotMovable(repo, recipe.parts)) === undefined) trees.push(modulesIn(folder));
  }
  return trees;
}

export async function checkKeptInstalls(repo: Repo): Promise<Diagnosis[]> {
  const { keepInstalls, ignoreLockfiles } = await loadConfig(repo);
  if (keepInstalls > 0) {
    const projects = await findProjects(repo, ignoreLockfiles);
    return Promise.all(projects.map((project) => diagnose(repo, project, keepInstalls)));
  }
  const left = listShelves(repo).length;
  if (left === 0) return [];
  const advice = `To clear them: ${gitswCommand('deps --clear-shelves')}`;
  const text = `keepInstalls is off here, with ${counted(left, 'tree')} still kept. ${advice}`;
  return [{ topic: 'installs', text }];
}

async function diagnose(repo: Repo, project: Project, most: number): Promise<Diagnosis> {
  const reason =
    whyNotKept(repo, project) ??
    (await readRecipe(repo, project, repo.top).then(
      ({ parts }) => whyNotMovable(repo, parts),
      messageOf,
    ));
  const kept = listShelves(repo, project.folder).length;
  const state = reason === undefined ? `${kept} of ${most} kept` : `not kept, because ${reason}`;
  return { topic: 'installs', text: `${project.lockFile}: ${state}` };
}
