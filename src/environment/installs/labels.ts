// A label says what an installed tree was installed from, and goes with the tree to a shelf and
// back. It is written while that can still be told, before a later switch hides the lock file.
import path from 'node:path';
import * as v from 'valibot';
import { readBaseline } from '../../deps/verdict/baselines.ts';
import { unwatchedFiles } from '../../deps/reading/files-seen.ts';
import { changedInputs, readInputs } from '../../deps/inputs/inputs.ts';
import type { Revision } from '../../deps/judge.ts';
import type { Project } from '../../deps/projects.ts';
import { type Repo, worktreeData } from '../../git/repo.ts';
import { readStored, storedFormat, writeStoredIfPossible } from '../../system/stored-file.ts';
import { readRecipeAt } from './mirror.ts';
import { readRecipe, type Recipe } from './recipe.ts';
import { installedAt, installStamp, takeInventory } from './tree.ts';

/** The fields of the tree's `Recipe`, and what is known of the tree itself. */
export const LABEL = v.object({
  /** Each lock file, with its manifests, that the tree is right for. None if that is in doubt. */
  sources: v.array(v.string()),
  patches: v.string(),
  conditions: v.string(),
  others: v.optional(v.string()),
  parts: v.array(v.string()),
  /** The install that made the tree, and the packages that it left. */
  stamp: v.string(),
  digest: v.string(),
  /** The commit that was checked out when the tree was last found fresh, until it is found stale. */
  freshAt: v.optional(v.string()),
  /** The commits that the tree is taken to be installed from, where that has not been judged yet. */
  unjudged: v.optional(v.array(v.string())),
});

export type Label = v.InferOutput<typeof LABEL>;

/** By the project's folder. */
const FORMAT = storedFormat({
  version: 1,
  versionField: 'format',
  schema: v.object({ labels: v.array(v.tuple([v.string(), LABEL])) }),
});

const MOST_SOURCES = 10;

export function fits(label: Label, recipe: Recipe): boolean {
  return label.sources.includes(recipe.sources) && isSameKind(label, recipe);
}

function isSameKind(label: Label, recipe: Recipe): boolean {
  const keys = ['patches', 'conditions', 'others'] as const;
  return keys.every((key) => label[key] === recipe[key]);
}

/** The label of the tree in the work tree, unless something has installed since it was written. */
export function readLabel(repo: Repo, folder: string): Label | undefined {
  const label = readLabels(repo).get(folder);
  return label?.stamp === installStamp(repo.top, folder) ? label : undefined;
}

export function writeLabel(repo: Repo, folder: string, label: Label | undefined): void {
  const labels = readLabels(repo);
  if (JSON.stringify(labels.get(folder)) === JSON.stringify(label)) return;
  if (label) labels.set(folder, label);
  else labels.delete(folder);
  writeStoredIfPossible(labelsFile(repo), FORMAT, { labels: [...labels] });
}

/** For a tree that has just been judged to match the work tree's lock file. */
export async function labelFreshTree(
  repo: Repo,
  project: Project,
  commit: string | undefined,
): Promise<void> {
  const { folder } = project;
  if (installStamp(repo.top, folder) === '') return;
  const recipe = await readRecipe(repo, project, repo.top);
  const label = readLabel(repo, folder) ?? (await labelAtFirstSight(repo, folder, recipe));
  // A tree that was built for another Node, or with other patches, keeps the sources that it has.
  const serves = label.sources.length > 0 && isSameKind(label, recipe);
  const sources = serves ? [...new Set([recipe.sources, ...label.sources])] : label.sources;
  writeLabel(repo, folder, {
    ...label,
    sources: sources.slice(0, MOST_SOURCES),
    freshAt: commit,
    unjudged: serves ? undefined : label.unjudged,
  });
}

/** For a tree that gitsw has just had installed. Its scripts may have edited any package. */
export async function labelNewTree(
  repo: Repo,
  project: Project,
  commit: string | undefined,
): Promise<void> {
  const { folder } = project;
  if (installStamp(repo.top, folder) === '') return;
  const recipe = await readRecipe(repo, project, repo.top);
  const { digest } = await takeInventory(repo.top, recipe.parts);
  writeLabel(repo, folder, { ...labelOf(repo, folder, recipe, digest), freshAt: commit });
}

/** For a tree that no longer matches the lock file. `left` is what was checked out until now. */
export async function labelStaleTree(
  repo: Repo,
  folder: string,
  left: Revision | undefined,
): Promise<void> {
  if (installStamp(repo.top, folder) === '') return;
  const known = readLabel(repo, folder);
  // Commits and edits since the tree was found fresh may have brought a patch, which needs no install.
  const mayHaveMovedOn = known?.freshAt !== undefined && known.freshAt !== left?.join();
  const label = left && (!known || mayHaveMovedOn) ? await claim(repo, folder, left, known) : known;
  writeLabel(repo, folder, label && { ...label, freshAt: undefined });
}

/** Supposes that the tree was installed from the commits that were left. It is judged against them when shelved. */
async function claim(
  repo: Repo,
  folder: string,
  left: Revision,
  known: Label | undefined,
): Promise<Label | undefined> {
  const recipe = await readRecipeAt(repo, { revision: left, folder }, (project, top) =>
    hasOtherSettings(repo, project, top),
  );
  if (!recipe || (known && fits(known, recipe))) return known;
  if (!known) return { ...(await labelAtFirstSight(repo, folder, recipe)), unjudged: left };
  const isOtherKind = known.conditions !== recipe.conditions || known.others !== recipe.others;
  if (isOtherKind || known.sources.length === 0) return known;
  return { ...labelOf(repo, folder, recipe, known.digest), unjudged: left };
}

/** Whether the tree was installed with other settings than the project under `top` has. */
async function hasOtherSettings(repo: Repo, project: Project, top: string): Promise<boolean> {
  const installed = readBaseline(repo, project.lockFile).inputs?.values;
  const asked = await readInputs(unwatchedFiles(path.join(top, project.folder)), project.manager);
  return installed !== undefined && changedInputs(installed, asked).length > 0;
}

/** A manifest that is newer than the manager's record was not written by the manager. */
async function labelAtFirstSight(repo: Repo, folder: string, recipe: Recipe): Promise<Label> {
  const { digest, editedAt } = await takeInventory(repo.top, recipe.parts);
  const label = labelOf(repo, folder, recipe, digest);
  return editedAt > installedAt(repo.top, folder) ? { ...label, sources: [] } : label;
}

function labelOf(repo: Repo, folder: string, recipe: Recipe, digest: string): Label {
  return { ...recipe, sources: [recipe.sources], stamp: installStamp(repo.top, folder), digest };
}

function readLabels(repo: Repo): Map<string, Label> {
  return new Map(readStored(labelsFile(repo), FORMAT)?.labels);
}

function labelsFile(repo: Repo): string {
  return worktreeData(repo, 'installed-trees.json');
}
