import fs from 'node:fs';
import path from 'node:path';
import { orNothing } from '../../system/errors.ts';
import { isObject } from '../../system/files.ts';
import { JAVASCRIPT, type Manager } from '../managers.ts';
import { type Files, foldersUpward, newestOf, unwatchedFiles } from '../reading/files-seen.ts';
import { parseYaml } from '../reading/parsers.ts';
import type { Evidence } from '../verdict/evidence.ts';
import type { Workspaces } from './lock.ts';
import { type Manifest, parseManifest } from './manifest.ts';
import { readPnpmSettings } from './pnpm/settings.ts';

export const MANIFESTS = ['package.json', 'package.yaml', 'package.json5'];
const WILDCARD = /[*?[{(]/;

/** The folders of a project's workspaces, sorted, with forward slashes, and without its own. */
export async function listWorkspaces(files: Files, { name }: Manager): Promise<string[]> {
  const declared =
    name === 'pnpm'
      ? await parseYaml(files.read('pnpm-workspace.yaml'))
      : parseManifest(files.read('package.json'))?.workspaces;
  return expandWorkspaces(files, declared);
}

/** The path of a folder's manifest. pnpm also takes one in YAML or JSON5. */
export function manifestIn(files: Files, folder: string): string | undefined {
  return MANIFESTS.map((name) => path.posix.join(folder, name)).find(files.exists);
}

export async function readManifestIn(files: Files, folder: string): Promise<Manifest> {
  const file = manifestIn(files, folder);
  const text = file === undefined ? undefined : files.read(file);
  return (file?.endsWith('.yaml') ? await parseYaml(text) : parseManifest(text)) ?? {};
}

/** The manifests of a project and its workspaces, which by default its package.json declares. */
export async function readWorkspaces(files: Files, declared?: unknown): Promise<Workspaces> {
  const root = await readManifestIn(files, '.');
  const workspaces: Workspaces = new Map([['.', root]]);
  for (const folder of await expandWorkspaces(files, declared ?? root.workspaces)) {
    workspaces.set(folder, await readManifestIn(files, folder));
  }
  return workspaces;
}

/**
 * Whether the project is a workspace of one further out, whose lock file then stands for both.
 * A member that was installed on its own, and later than the outer project, is judged on its own.
 */
export async function isWorkspaceMember(evidence: Evidence): Promise<boolean> {
  const own = evidence.manager;
  const ownInstallAt = own.name === 'bun' ? 0 : newestOf(evidence, own.markers);
  const outer = foldersUpward(evidence.folder).slice(1);
  for (const folder of outer.filter((other) => other.length >= evidence.top.length)) {
    const disk = unwatchedFiles(folder);
    const member = path.relative(folder, evidence.folder).split(path.sep).join('/');
    for (const manager of JAVASCRIPT.filter(({ lockFile }) => disk.exists(lockFile))) {
      // The verdict rests on the files that name the workspaces, and not on each workspace's own files.
      for (const file of ['package.json', 'pnpm-workspace.yaml'])
        evidence.stat(`${folder}/${file}`);
      if (newestOf(disk, manager.markers) < ownInstallAt) continue;
      // pnpm can be told to keep a lock file in each workspace.
      if (manager.name === 'pnpm' && !(await readPnpmSettings(disk)).sharesLockFile) continue;
      if ((await listWorkspaces(disk, manager)).includes(member)) return true;
    }
  }
  return false;
}

/** `declared` is a list of globs, or an object that has one under `packages`. */
async function expandWorkspaces(files: Files, declared: unknown): Promise<string[]> {
  const list = isObject(declared) ? declared.packages : declared;
  const globs = Array.isArray(list) ? list.filter((glob) => typeof glob === 'string') : [];
  const found = new Set<string>();
  for (const glob of globs.filter((other) => !other.startsWith('!'))) {
    for (const folder of await foldersMatching(files, tidy(glob))) found.add(folder);
  }
  const exclusions = globs.filter((glob) => glob.startsWith('!'));
  const isExcluded = await matcherOf(exclusions.map((glob) => tidy(glob.slice(1))));
  return [...found]
    .filter((folder) => folder !== '.' && !isExcluded(folder))
    .filter((folder) => manifestIn(files, folder) !== undefined)
    .sort();
}

function tidy(glob: string): string {
  return path.posix.normalize(glob).replace(/^\/+|\/+$/g, '') || '.';
}

async function foldersMatching(files: Files, glob: string): Promise<string[]> {
  const parts = glob.split('/');
  const firstWild = parts.findIndex((part) => WILDCARD.test(part));
  if (firstWild === -1) return [glob];
  const base = parts.slice(0, firstWild).join('/') || '.';
  const rest = parts.slice(firstWild);
  // A new workspace shows as a change in this folder.
  files.stat(base);
  const depth = glob.includes('**') ? Infinity : rest.length;
  const folders = foldersUnder(files.folder, base, depth);
  // By far the commonest glob needs no library.
  if (rest.join('/') === '*') return folders;
  const candidates = [base, ...folders].filter((folder) =>
    MANIFESTS.some((name) => fs.existsSync(path.join(files.folder, folder, name))),
  );
  return candidates.filter(await matcherOf([glob]));
}

function foldersUnder(root: string, base: string, depth: number): string[] {
  if (depth === 0) return [];
  const entries = orNothing(() => fs.readdirSync(path.join(root, base), { withFileTypes: true }));
  return (entries ?? [])
    .filter((entry) => entry.isDirectory())
    .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
    .map(({ name }) => path.posix.join(base, name))
    .flatMap((folder) => [folder, ...foldersUnder(root, folder, depth - 1)]);
}

/** Managers match a glob against the manifest's path, so that "a/**" covers "a" itself. */
async function matcherOf(globs: string[]): Promise<(folder: string) => boolean> {
  if (globs.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const matches = picomatch(globs.map((glob) => `${glob}/package.json`));
  return (folder) => matches(`${folder}/package.json`);
}
