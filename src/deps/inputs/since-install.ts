// Unknown means not fresh: compares a project's inputs with what they were at its last install.
import fs from 'node:fs';
import path from 'node:path';
import { someOf } from '../../ui/text.ts';
import { somePackagesIn } from '../javascript/installed/packages.ts';
import { generatingScriptsOf } from '../javascript/manifest.ts';
import { listWorkspaces, readManifestIn } from '../javascript/workspaces.ts';
import type { Manager } from '../managers.ts';
import { type Files, locate, newestOf } from '../reading/files-seen.ts';
import type { InstalledInputs } from '../verdict/baselines.ts';
import type { Remedy } from '../verdict/comparison.ts';
import type { Evidence } from '../verdict/evidence.ts';
import { copiedFolders } from './copied-folders.ts';
import {
  type ChangedInput,
  changedInputs,
  type Inputs,
  inputsOfFile,
  readInputs,
} from './inputs.ts';
import { WHOLE_FILE } from './settings.ts';

/** Why an install is due, even if every package is as locked. */
export interface Due {
  reason: string;
  remedy: Remedy;
  isOutOfStep?: boolean;
  owesScripts?: boolean;
}

/** A manager saves its lock file and manifests no later than this after it has installed. */
export const SAME_INSTALL_MS = 250;
const MOST_PACKAGES = 1000;
/** Keys such as `ignore-scripts`, `onlyBuiltDependencies` and `trustedDependencies`. */
const DECIDES_BUILDS = /scripts|buil[dt]|trusted/i;

/** When the manager last left a trace of an install, or 0. */
export function timeOfInstall(files: Files, { markers, skipsWith = [] }: Manager): number {
  if (!markers.includes('node_modules')) return newestOf(files, [...markers, ...skipsWith]);
  // bun keeps no record, and any tool's cache folder changes node_modules itself.
  const entries = ['.bin', '.bun', ...somePackagesIn(files, 'node_modules', MOST_PACKAGES)];
  const changedAt = (name: string): number => {
    const entry = locate(files.folder, `node_modules/${name}`);
    return fs.lstatSync(entry, { throwIfNoEntry: false })?.ctimeMs ?? 0;
  };
  return files.stat('node_modules')?.isDirectory() ? Math.max(...entries.map(changedAt)) : 0;
}

/** The inputs that went into the install which is there, and why another install is due, if one is. */
export async function checkInputs(
  evidence: Evidence,
  installedAt: number,
): Promise<{ inputs: InstalledInputs; due?: Due }> {
  const now = await readInputs(evidence, evidence.manager, evidence.lockText());
  const inputs = await inputsOfInstall(evidence, installedAt, now);
  const due = await whatIsDue(evidence, inputs, now);
  return { inputs: { ...inputs, lastSeen: due && now }, due };
}

async function inputsOfInstall(
  evidence: Evidence,
  installedAt: number,
  now: Inputs,
): Promise<InstalledInputs> {
  const { manager, baseline, after } = evidence;
  const last = baseline.inputs;
  if (after === 'install') return { installedAt, values: now };
  if (last && after === 'failure') {
    // A manager writes its record before it runs the project's scripts, which may then fail.
    const owesScriptsAt = last.owesScriptsAt && newestOf(evidence, manager.markers);
    return { ...last, installedAt, owesScriptsAt };
  }
  if (last?.installedAt === installedAt) return last;
  return { ...last, installedAt, values: await valuesAt(installedAt, evidence, now) };
}

/** The inputs of a `tree` on a shelf, which is known to fit the project's `files`. */
export async function inputsOfShelf(
  files: Files,
  tree: Files,
  manager: Manager,
): Promise<InstalledInputs> {
  return {
    installedAt: timeOfInstall(tree, manager),
    values: await readInputs(files, manager),
    owesScriptsAt: newestOf(tree, manager.markers),
  };
}

async function whatIsDue(
  evidence: Evidence,
  inputs: InstalledInputs,
  now: Inputs,
): Promise<Due | undefined> {
  const { manager } = evidence;
  // Only npm writes its record even when it finds nothing to do.
  const remedy = { discard: manager.skipsWith ?? [], mayLeaveNoTrace: manager.name !== 'npm' };
  const changed = changedInputs(inputs.values, now);
  if (changed.length > 0) {
    const names = changed.map(({ file, key }) => (key === WHOLE_FILE ? file : `${key} in ${file}`));
    const isLockedFile = ({ file, key }: ChangedInput): boolean =>
      key === WHOLE_FILE && !manager.settings.includes(file);
    return {
      reason: `${someOf(names, 2)} changed since the last install`,
      isOutOfStep: manager.locksFiles && changed.some(isLockedFile),
      remedy: {
        ...remedy,
        discard: [...remedy.discard, ...(await oldCopies(evidence, changed))],
        rebuilds: changed.some(({ key }) => DECIDES_BUILDS.test(key)),
      },
    };
  }
  if (inputs.owesScriptsAt !== newestOf(evidence, manager.markers)) return undefined;
  const scripts = new Set<string>();
  for (const folder of ['.', ...(await listWorkspaces(evidence, manager))]) {
    for (const name of generatingScriptsOf(await readManifestIn(evidence, folder))) {
      scripts.add(name);
    }
  }
  if (scripts.size === 0) return undefined;
  const reason = `the project's ${[...scripts].join(' and ')} must run on the kept install`;
  return { reason, remedy, owesScripts: true };
}

/** A manager that goes by the version would leave its copy of a changed folder as it is. */
async function oldCopies(evidence: Evidence, changed: ChangedInput[]): Promise<string[]> {
  const { manager } = evidence;
  const copies: string[] = [];
  for (const folder of copiedFolders(evidence, manager, evidence.lockText())) {
    if (!changed.some(({ file }) => file.startsWith(`${folder}/`))) continue;
    const { name } = await readManifestIn(evidence, folder);
    if (name && manager.name !== 'pnpm') copies.push(`node_modules/${name}`);
  }
  return copies;
}

/**
 * The inputs of an install that gitsw did not see. A file that has been written or removed since is
 * taken as the branch that was just left had it, or else as gitsw last saw it.
 */
async function valuesAt(installedAt: number, evidence: Evidence, now: Inputs): Promise<Inputs> {
  const { manager, baseline } = evidence;
  const last = baseline.inputs?.lastSeen ?? baseline.inputs?.values;
  const values = { ...now };
  for (const file of new Set([...manager.settings, ...Object.keys({ ...now, ...last })])) {
    // A removed file is dated by its folder. Most switches change folders, so these are not watched.
    const changedAt = newestOf(evidence.unwatched, [now[file] ? file : path.posix.dirname(file)]);
    if (changedAt <= installedAt) continue;
    const asLeft = await evidence.readAsLeft?.(file);
    const isRewrittenByGit = evidence.readAsLeft && asLeft !== evidence.read(file);
    if (isRewrittenByGit) {
      values[file] = asLeft === undefined ? undefined : await inputsOfFile(manager, file, asLeft);
    } else if (last && changedAt > installedAt + SAME_INSTALL_MS) {
      values[file] = last[file];
    }
  }
  return values;
}
