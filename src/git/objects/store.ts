// The private store: a bare repository beside the user's, which no ref of theirs leads into.
import fs from 'node:fs';
import path from 'node:path';
import { isFile, listFolder, readText, remove, rename, statOf } from '../../system/files.ts';
import { flushFiles, flushFolders } from '../../system/flush.ts';
import { stopIfInterrupted } from '../../system/interrupt.ts';
import { Busy, withLock } from '../../system/lock.ts';
import { info } from '../../ui/output.ts';
import { quoted, toRepoPath } from '../paths.ts';
import { deleteRefs, listRefs } from '../refs/refs.ts';
import { objectFolder, type Repo, withEnv } from '../repo.ts';
import { envWithout, git, type GitPlace } from '../run.ts';
import { privateModes } from '../settings/config.ts';
import { hashAlgorithmOf } from './blob-id.ts';
import { fastImport, type Import } from './fast-import.ts';

const REPOSITORY_VARIABLE = /^GIT_(?!EXEC_PATH|TRACE)/;
const SECOND_MS = 1000;

/** Another writer may be storing gigabytes, and a command that the user typed can wait for that. */
let secondsOfPatience = 600;

/** For a hook, or a checkpoint, which somebody else's command is waiting for. */
export function beImpatientWithStore(): void {
  secondsOfPatience = 3;
}

export function storeFolder(repo: Repo): string {
  return path.join(repo.commonDir, 'gitsw-store');
}

export function hasStore(repo: Repo): boolean {
  return fs.existsSync(storeFolder(repo));
}

/** Git runs there without the user's config, so no hook, reflog or signature of theirs applies. */
export function inStore(
  repo: Repo,
  gitDir: string = storeFolder(repo),
): GitPlace & { gitDir: string } {
  const inherited = envWithout(repo.env, (name) => REPOSITORY_VARIABLE.test(name));
  const own = { GIT_DIR: gitDir, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };
  return { top: repo.commonDir, gitDir, env: { ...inherited, ...own } };
}

/** For reading the objects of both the store and the repository. A partial clone fetches nothing that is missing. */
export function inStoreOrRepo(repo: Repo): GitPlace {
  if (!hasStore(repo)) return repo;
  const { top, env } = inStore(repo);
  const objects = quoted(toRepoPath(objectFolder(repo)));
  return { top, env: { ...env, GIT_ALTERNATE_OBJECT_DIRECTORIES: objects } };
}

/** The repository, with its own settings and attributes, in which git finds the store's objects too. */
export function withStoreObjects(repo: Repo): Repo {
  const objects = quoted(toRepoPath(path.join(storeFolder(repo), 'objects')));
  const folders = [objects, repo.env.GIT_ALTERNATE_OBJECT_DIRECTORIES].filter(Boolean);
  return withEnv(repo, { GIT_ALTERNATE_OBJECT_DIRECTORIES: folders.join(path.delimiter) });
}

/** Starts no git. */
export function hasStoreRef(repo: Repo, ref: string): boolean {
  if (isFile(path.join(storeFolder(repo), ref))) return true;
  return readText(path.join(storeFolder(repo), 'packed-refs'))?.includes(` ${ref}\n`) ?? false;
}

export async function listStoreRefs(
  repo: Repo,
  fields: string[],
  patterns: string[],
): Promise<string[][]> {
  return hasStore(repo) ? listRefs(inStore(repo), fields, patterns) : [];
}

/** Makes the store if there is none. `sampleOid` tells the repository's hash. */
export async function createStore(repo: Repo, sampleOid: string): Promise<void> {
  if (hasStore(repo)) return;
  await withStoreLock(repo, async () => {
    if (hasStore(repo)) return;
    const draft = `${storeFolder(repo)}.draft`;
    await initStore(repo, draft, hashAlgorithmOf(sampleOid));
    rename(draft, storeFolder(repo));
    flushFolders([storeFolder(repo), repo.commonDir]);
  });
}

export async function initStore(repo: Repo, folder: string, objectFormat: string): Promise<void> {
  remove(folder);
  const options = [`--object-format=${objectFormat}`, `--shared=${await sharing(repo)}`];
  const args = ['init', '--quiet', '--bare', '--template=', ...options];
  await git(inStore(repo, folder), args, { env: { GIT_DEFAULT_REF_FORMAT: 'files' } });
  flushFiles(['HEAD', 'config'].map((name) => path.join(folder, name)));
}

/** When it returns, all is on the disk. Objects that the store has already take no more room. */
export function writeToStore(repo: Repo, content: Import): Promise<string[]> {
  return withStoreLock(repo, async () => {
    // One pack is flushed at once, where loose objects are flushed one by one.
    const settings = [...(await writeSettings(repo)), 'fastimport.unpackLimit=0'];
    const ids = await fastImport(inStore(repo), content, settings);
    const commits = [...content.commits, ...((await content.laterCommits) ?? [])];
    const refFolders = commits.flatMap(({ ref }) => (ref ? path.dirname(ref) : []));
    flushFolders(['objects/pack', ...refFolders].map((name) => path.join(storeFolder(repo), name)));
    return ids;
  });
}

/** Deletes refs, and every object that only they held. */
export async function eraseFromStore(repo: Repo, refs: string[]): Promise<void> {
  if (!hasStore(repo)) return;
  await withStoreLock(repo, async () => {
    const store = inStore(repo);
    const config = await writeSettings(repo);
    clearLeftovers(repo);
    await deleteRefs(store, refs, config);
    await git(store, ['pack-refs', '--all'], { config });
    const repack = ['repack', '-a', '-d', '-n', '--quiet', '--window=0', '--no-write-bitmap-index'];
    await git(store, repack, { config });
    await git(store, ['prune', '--expire=now'], { config });
  });
}

/** Each write adds a pack, and each pack slows git a little. */
export function countStorePacks(repo: Repo): number {
  const names = listFolder(path.join(storeFolder(repo), 'objects', 'pack'));
  return names.filter((name) => name.endsWith('.pack')).length;
}

export function storeBytes(repo: Repo): number {
  const sizes = listStoreFiles(repo).map((file) => statOf(file)?.size ?? 0);
  return sizes.reduce((sum, size) => sum + size, 0);
}

/** Removes what a killed git leaves. The caller holds the store's lock, so none of that is in use. */
export function clearLeftovers(repo: Repo): void {
  const isLeftover = (file: string): boolean =>
    /(\.lock|\.keep|packed-refs\.new|fast_import_crash_\d+|\.tmp-\d+-pack-[\w.]+)$/.test(file);
  listStoreFiles(repo).filter(isLeftover).forEach(remove);
}

/**
 * A writer counts on the objects that it finds, so nothing may be erased meanwhile. All the waits
 * of one process draw on the same patience, so that a hook with several writes still ends soon.
 */
export async function withStoreLock<T>(repo: Repo, work: () => T | Promise<T>): Promise<T> {
  let hasStarted = false;
  const start = (): T | Promise<T> => {
    hasStarted = true;
    return work();
  };
  for (let waited = 0; ; waited++) {
    try {
      const patienceMs = secondsOfPatience > 0 ? SECOND_MS : 0;
      return await withLock(`${storeFolder(repo)}.lock`, patienceMs, start);
    } catch (error) {
      if (hasStarted || !(error instanceof Busy) || --secondsOfPatience <= 0) throw error;
    }
    stopIfInterrupted();
    if (waited === 0) info('Waiting for another gitsw to finish writing to the store...');
  }
}

function listStoreFiles(repo: Repo): string[] {
  if (!statOf(storeFolder(repo))?.isDirectory()) return [];
  const names = fs.readdirSync(storeFolder(repo), { recursive: true, encoding: 'utf8' });
  return names.map((name) => path.join(storeFolder(repo), name)).filter(isFile);
}

async function writeSettings(repo: Repo): Promise<string[]> {
  return [
    `core.sharedRepository=${await sharing(repo)}`,
    'core.fsync=objects,pack-metadata,reference',
    'core.fsyncMethod=fsync',
  ];
}

/** The mode of the store's files, as core.sharedRepository takes it. */
async function sharing(repo: Repo): Promise<string> {
  return `0${(await privateModes(repo)).file.toString(8)}`;
}
