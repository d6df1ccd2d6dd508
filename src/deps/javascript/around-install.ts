import fs from 'node:fs';
import path from 'node:path';
import type { Repo } from '../../git/repo.ts';
import { isInside, realPathOf, remove } from '../../system/files.ts';
import { info } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import type { Project } from '../projects.ts';
import { unwatchedFiles } from '../reading/files-seen.ts';
import { readBaseline } from '../verdict/baselines.ts';
import type { Remedy } from '../verdict/comparison.ts';
import { isUserTarget } from './installed/differences.ts';
import { packagesIn } from './installed/packages.ts';
import { listWorkspaces } from './workspaces.ts';

/** A package that the user has linked in, with `npm link` or its like. */
interface UserLink {
  name: string;
  file: string;
  /** As the link spells it. */
  target: string;
}

/** Clears away what would fool the manager, runs `install`, and puts back the user's links. */
export async function aroundInstall<T>(
  repo: Repo,
  { folder, lockFile, manager, remedy }: Project & { remedy?: Remedy },
  install: () => Promise<T>,
): Promise<T> {
  const root = path.join(repo.top, folder);
  const workspaces = await listWorkspaces(unwatchedFiles(root), manager);
  const folders = [root, ...workspaces.map((workspace) => path.join(root, workspace))];
  const links = findUserLinks(folders, repo.top, readBaseline(repo, lockFile).links ?? []);
  const records = remedy?.rebuilds ? (manager.rebuildsWithout ?? []) : [];
  for (const file of [...(remedy?.discard ?? []), ...records]) discard(root, file);
  try {
    return await install();
  } finally {
    for (const link of links) restoreLink(link);
    if (links.length > 0) info(`Kept your link to ${someOf(links.map(({ name }) => name))}.`);
  }
}

/** The path comes from the branch's files, so only what really lies in the project's node_modules is removed. */
function discard(root: string, file: string): void {
  const target = path.resolve(root, file);
  if (!fs.existsSync(target)) return;
  const realRoot = fs.realpathSync(root);
  const parent = fs.realpathSync(path.dirname(target));
  const isInModules = path.relative(realRoot, parent).split(path.sep).includes('node_modules');
  if (isInside(realRoot, parent) && isInModules) remove(target);
}

function findUserLinks(folders: string[], top: string, locked: string[]): UserLink[] {
  return folders.flatMap((folder) => {
    const modules = path.join(folder, 'node_modules');
    return packagesIn(modules).flatMap(({ name, isLink }) => {
      const file = path.join(modules, name);
      // A link that leads nowhere keeps its own path, which is inside node_modules.
      const isUsers = isLink && isUserTarget(realPathOf(file), top, locked);
      return isUsers ? { name, file, target: fs.readlinkSync(file) } : [];
    });
  });
}

/** Puts the link in place of whatever an install left there. */
function restoreLink({ file, target }: UserLink): void {
  const isLink = fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink();
  if (isLink && fs.readlinkSync(file) === target) return;
  remove(file);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.symlinkSync(target, file, 'junction');
}
