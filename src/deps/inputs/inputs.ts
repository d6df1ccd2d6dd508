// The fingerprint of all that goes into an install and that no reader accounts for.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { isObject } from '../../system/files.ts';
import { listWorkspaces, manifestIn } from '../javascript/workspaces.ts';
import { isJavaScript, type Manager } from '../managers.ts';
import type { Files } from '../reading/files-seen.ts';
import type { Table } from '../reading/parsers.ts';
import type { InstalledInputs } from '../verdict/baselines.ts';
import { copiedFolders, filesUnder } from './copied-folders.ts';
import { isAccountedFor, unknownLockFields } from './known-keys.ts';
import { parseSettings } from './settings.ts';

export type Inputs = InstalledInputs['values'];

export interface ChangedInput {
  file: string;
  key: string;
}

const NAMED_PATCH = /[^\s"#<]+\.(?:patch|diff)\b/g;

export async function readInputs(
  files: Files,
  manager: Manager,
  lock = files.read(manager.lockFile) ?? '',
): Promise<Inputs> {
  const inputs: Inputs = {
    [manager.lockFile]: await inputsOfFile(manager, manager.lockFile, lock),
  };
  const folders = isJavaScript(manager) ? ['.', ...(await listWorkspaces(files, manager))] : [];
  const names = new Set([
    ...manager.settings,
    ...folders.flatMap((folder) => manifestIn(files, folder) ?? []),
  ]);
  const copied = new Set(filesUnder(files, copiedFolders(files, manager, lock)));
  for (const file of copied) names.add(file);
  for (const file of names) {
    const text = files.read(file);
    if (text === undefined) continue;
    const settings = await parseSettings(file, text);
    inputs[file] = digestsOf(file, settings);
    if (!copied.has(file)) for (const patch of patchesNamedIn(file, settings)) names.add(patch);
  }
  return inputs;
}

/** What `readInputs` would give for one file, if the file had this text. */
export async function inputsOfFile(
  manager: Manager,
  file: string,
  text: string,
): Promise<Inputs[string]> {
  const isLock = file === manager.lockFile;
  return digestsOf(
    file,
    isLock ? unknownLockFields(manager, text) : await parseSettings(file, text),
  );
}

export function changedInputs(before: Inputs, now: Inputs): ChangedInput[] {
  // What a workspace that is gone asked for does no harm.
  const isGoneWorkspace = (file: string): boolean => file.includes('/package.') && !now[file];
  const files = Object.keys({ ...now, ...before }).filter((file) => !isGoneWorkspace(file));
  return files.flatMap((file) =>
    Object.keys({ ...now[file], ...before[file] })
      .filter((key) => before[file]?.[key] !== now[file]?.[key])
      .map((key) => ({ file, key })),
  );
}

/** Undefined if there are no inputs at all. */
export function digestOfInputs(inputs: Inputs): string | undefined {
  const present = Object.entries(inputs).filter(([, keys]) => Object.keys(keys ?? {}).length > 0);
  return present.length > 0 ? digestOf(Object.fromEntries(present)) : undefined;
}

/** yarn starts a path with "~/" to mean the project's folder. */
function patchesNamedIn(file: string, settings: Table): string[] {
  const keyed = Object.entries(settings).filter(([key]) => key !== '' && key !== 'description');
  return [...JSON.stringify(keyed).matchAll(NAMED_PATCH)].map(([patch]) =>
    patch.startsWith('~/') ? patch.slice(2) : path.posix.join(path.posix.dirname(file), patch),
  );
}

function digestsOf(file: string, settings: Table): Record<string, string> {
  const unknown = Object.entries(settings).filter(
    ([key, value]) => value !== undefined && !isAccountedFor(file, key),
  );
  return Object.fromEntries(unknown.map(([key, value]) => [key, digestOf(value)]));
}

function digestOf(value: unknown): string {
  const inOrder = (_: string, inner: unknown): unknown =>
    isObject(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner;
  return createHash('sha256').update(JSON.stringify(value, inOrder)).digest('hex').slice(0, 16);
}
