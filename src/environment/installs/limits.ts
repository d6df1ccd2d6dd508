// Where keeping a tree would save nothing, or cannot work.
import fs from 'node:fs';
import path from 'node:path';
import { unwatchedFiles } from '../../deps/reading/files-seen.ts';
import { copiedFolders } from '../../deps/inputs/copied-folders.ts';
import { packagesIn } from '../../deps/javascript/installed/packages.ts';
import { generatingScriptsOf } from '../../deps/javascript/manifest.ts';
import type { Project } from '../../deps/projects.ts';
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { listTrackedAt } from '../../git/work-tree/index-entries.ts';
import { statsOf } from '../../stash/files/disk.ts';
import { isInside, listFolder, readJson, statOf } from '../../system/files.ts';
import { installStamp, modulesIn, presentParts } from './tree.ts';

const MANAGERS = ['npm', 'pnpm', 'yarn'];

export function canBeKept({ manager }: Project): boolean {
  return MANAGERS.includes(manager.name);
}

/** Why a project's tree is not kept, as far as its manager and its lock file tell. */
export function whyNotKept(repo: Repo, project: Project): string | undefined {
  const { folder, manager } = project;
  if (manager.name === 'bun') return 'bun installs about as quickly as a kept tree is put back';
  if (!canBeKept(project)) return 'only the trees of npm, pnpm and yarn are kept';
  const files = unwatchedFiles(path.join(repo.top, folder));
  const [copied] = copiedFolders(files, manager, files.read(manager.lockFile) ?? '');
  if (copied !== undefined) return `it holds a copy of ${copied}, which branches may change`;
  if (installStamp(repo.top, folder) !== '') return undefined;
  const has = (name: string): boolean => fs.existsSync(path.join(repo.top, folder, name));
  if (has('.pnp.cjs') || has('.pnp.js')) return "Plug'n'Play has no tree to keep";
  if (has('node_modules/.store')) return "yarn's pnpm linker keeps its record outside the tree";
  return undefined;
}

/** Why the `node_modules` folders in `parts` cannot go to a shelf and come back as they are. */
export async function whyNotMovable(repo: Repo, parts: string[]): Promise<string | undefined> {
  const top = fs.realpathSync.native(repo.top);
  const device = fs.statSync(repo.gitDir, { bigint: true }).dev;
  for (const part of parts) {
    const reason = whyOutOfPlace(top, part, device) ?? whyTied(top, part, parts);
    if (reason !== undefined) return reason;
  }
  const ownInstall = parts.slice(1).find((part) => installStamp(top, path.posix.dirname(part)));
  if (ownInstall !== undefined) return `${ownInstall} is an install of its own`;
  if (hasOrphanedClient(repo, top, parts)) return 'no install script generates its Prisma client';
  const [tracked] = await listTrackedAt(repo, presentParts(top, parts));
  return tracked === undefined ? undefined : `git tracks ${shownPath(tracked)}`;
}

/** Whether the tree under `top` holds a generated Prisma client that no script of the project would renew. */
export function hasOrphanedClient(repo: Repo, top: string, parts: string[]): boolean {
  const holdsClient = (part: string): boolean =>
    fs.existsSync(path.join(top, part, '.prisma')) ||
    listFolder(path.join(top, part, '.pnpm')).some((name) => name.startsWith('@prisma+client@'));
  const hasScripts = (part: string): boolean =>
    generatingScriptsOf(readJson(path.join(repo.top, part, '../package.json')) ?? {}).length > 0;
  return parts.some(holdsClient) && !parts.some(hasScripts);
}

/** Whether the folder is where its path says: under `top`, and not beyond a link. */
export function isPlainFolder(top: string, folder: string): boolean {
  const named = path.join(fs.realpathSync.native(top), folder);
  const isFolder = statOf(named)?.isDirectory() ?? false;
  const staysInside = !folder.split('/').some((name) => /^(\.\.|\.git)$/i.test(name));
  return isFolder && staysInside && fs.realpathSync.native(named) === named;
}

function whyOutOfPlace(top: string, part: string, device: bigint): string | undefined {
  const folder = path.posix.dirname(part);
  if (!statOf(path.join(top, folder))) return undefined;
  if (!isPlainFolder(top, folder)) return `${folder} is a link, or lies outside the repository`;
  const stats = statsOf(path.join(top, part)) ?? statsOf(path.join(top, folder));
  if (!stats?.isDirectory()) return `${part} is a link or a file`;
  if (stats.dev !== device) return `${part} and the git directory are on different file systems`;
  return undefined;
}

/** `npm link` and `file:` dependencies make links to folders that would not move with the tree. */
function whyTied(top: string, part: string, parts: string[]): string | undefined {
  const links = packagesIn(path.join(top, part)).filter(({ isLink }) => isLink);
  for (const { name } of links) {
    const link = path.join(top, part, name);
    const target = path.resolve(path.dirname(link), fs.readlinkSync(link));
    if (!isInside(top, target)) return `${part}/${name} links out of the repository`;
    const folder = path.relative(top, target).split(path.sep).join('/');
    if (parts.some((other) => folder.startsWith(`${other}/`))) continue;
    if (folder.split('/').includes('node_modules'))
      return `${part}/${name} links to a store outside it`;
    const isWorkspace = parts.includes(modulesIn(folder));
    if (!isWorkspace && packagesIn(path.join(top, modulesIn(folder))).length > 0) {
      return `${part}/${name} links to ${folder}, which has packages of its own and is no workspace`;
    }
  }
  return undefined;
}
