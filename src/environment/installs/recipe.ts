// All that decides what an install produces, as hashes. No manager is started to find it out, since
// even `yarn --version` runs the repository's code.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { unwatchedFiles } from '../../deps/reading/files-seen.ts';
import { digestOfInputs, type Inputs, readInputs } from '../../deps/inputs/inputs.ts';
import { INSTALL_SCRIPTS, type Manifest, patchFolderOf } from '../../deps/javascript/manifest.ts';
import { listWorkspaces, readManifestIn } from '../../deps/javascript/workspaces.ts';
import type { Project } from '../../deps/projects.ts';
import type { Repo } from '../../git/repo.ts';
import { sha256 } from '../../system/hash.ts';
import { modulesIn } from './tree.ts';

export interface Recipe {
  /** The lock file and the manifests. */
  sources: string;
  patches: string;
  /** The manager and its settings, Node's ABI, the platform and the project's path. */
  conditions: string;
  /** The fingerprint of all else that goes into the install, where there is anything. */
  others?: string;
  /** The project's `node_modules`, and then each workspace's, from the top of the work tree. */
  parts: string[];
}

export const SETTINGS_FILES = [
  '.npmrc',
  '.yarnrc',
  '.yarnrc.yml',
  'pnpm-workspace.yaml',
  '.pnpmfile.cjs',
  '.pnpmfile.mjs',
];
export const PATCH_FILE = /\.(patch|diff)$/;

const USER_SETTINGS_FILES = ['.npmrc', '.yarnrc', '.yarnrc.yml', '.config/pnpm/rc'];
/** Tokens expire by the hour, and yarn 1 notes its last look for updates among its settings. */
const PASSING_SETTING = /^\s*(\/\/|_auth|npmAuth|lastUpdateCheck|#|$)/;
const SETTING_VARIABLE =
  /^(p?npm_config|yarn)_(omit|include|production|ignore_scripts|enable_scripts|install_strategy|install_links|legacy_peer_deps|bin_links|node_linker|nm_\w+|\w*hoist\w*|os|cpu|libc|arch|target\w*|runtime)$/i;
const MANIFEST_FIELDS = [
  'name',
  'version',
  'bin',
  'workspaces',
  'dependencies',
  'devDependencies',
  'optionalDependencies',
  'peerDependencies',
  'peerDependenciesMeta',
  'dependenciesMeta',
  'overrides',
  'resolutions',
  'installConfig',
  'pnpm',
];

/** `top` holds the project's files: the work tree, or a mirror of some commit. */
export async function readRecipe(repo: Repo, project: Project, top: string): Promise<Recipe> {
  const { folder, manager } = project;
  const files = unwatchedFiles(path.join(top, folder));
  const textOf = (file: string): string => files.read(file)?.replaceAll('\r\n', '\n') ?? '';
  const settingsIn = (file: string): string[] =>
    textOf(file)
      .split('\n')
      .filter((line) => !PASSING_SETTING.test(line));

  const manifests = new Map<string, Manifest>();
  for (const workspace of ['.', ...(await listWorkspaces(files, manager))]) {
    manifests.set(workspace, await readManifestIn(files, workspace));
  }
  const essences = [...manifests].map(([workspace, manifest]) => [workspace, essenceOf(manifest)]);
  // The patches of pnpm and yarn are hashed in the lock file. Those of patch-package are not.
  const patches = [...manifests]
    .map(([workspace, manifest]) => path.posix.join(workspace, patchFolderOf(manifest)))
    .flatMap((place) =>
      files
        .list(place)
        .map((name) => `${place}/${name}`)
        .sort(),
    )
    .filter((file) => PATCH_FILE.test(file))
    .map((file) => [file, textOf(file)]);
  const conditions = [
    [manager.name, manifests.get('.')?.packageManager],
    SETTINGS_FILES.map(settingsIn),
    USER_SETTINGS_FILES.map((name) => settingsIn(path.join(os.homedir(), name))),
    settingsInEnvironment(),
    [process.versions.modules, process.platform, process.arch, hasMusl()],
    path.join(fs.realpathSync.native(repo.top), folder),
  ];
  return {
    sources: await sha256(`${textOf(manager.lockFile)}\0${JSON.stringify(essences)}`),
    patches: await sha256(JSON.stringify(patches)),
    conditions: await sha256(JSON.stringify(conditions)),
    others: digestOfInputs(withoutCovered(await readInputs(files, manager), project)),
    parts: [...manifests.keys()].map((workspace) => modulesIn(path.posix.join(folder, workspace))),
  };
}

/** A new `test` script or description is no reason to install. */
function essenceOf(manifest: Manifest): unknown[] {
  return [
    ...MANIFEST_FIELDS.map((field) => manifest[field as keyof Manifest]),
    ...INSTALL_SCRIPTS.map((name) => manifest.scripts?.[name]),
  ];
}

/** Leaves out what the recipe's other hashes cover. The shelves of 0.2.0 have no `others`, and must still fit. */
function withoutCovered(inputs: Inputs, { manager }: Project): Inputs {
  const covered = new Set([...MANIFEST_FIELDS, ...INSTALL_SCRIPTS, 'packageManager']);
  const others: Inputs = {};
  for (const [file, keys = {}] of Object.entries(inputs)) {
    if (file === manager.lockFile || SETTINGS_FILES.includes(file)) continue;
    others[file] = Object.fromEntries(Object.entries(keys).filter(([key]) => !covered.has(key)));
  }
  return others;
}

function settingsInEnvironment(): string[] {
  const variables = Object.entries(process.env)
    .filter(([name, value]) => value && SETTING_VARIABLE.test(name))
    .map(([name, value]) => `${name.toLowerCase()}=${value}`);
  const isProduction = process.env.NODE_ENV === 'production';
  return [...variables.sort(), ...(isProduction ? ['production'] : [])];
}

/** A container and its host may share a work tree, and differ only in their C library. */
function hasMusl(): boolean {
  return fs.existsSync('/etc/alpine-release');
}
