// Checking the private store, and making a new one out of a damaged one.
import fs from 'node:fs';
import path from 'node:path';
import { listFolder, readText, remove, rename, statOf } from '../../system/files.ts';
import { flushFolders } from '../../system/flush.ts';
import { info } from '../../ui/output.ts';
import { byteSize } from '../../ui/progress.ts';
import { quoted, toRepoPath } from '../paths.ts';
import type { Repo } from '../repo.ts';
import { asLines, git, gitLines, type GitPlace, gitText } from '../run.ts';
import { chunksOf } from './fast-import.ts';
import { initStore, inStore, storeBytes, storeFolder, withStoreLock } from './store.ts';

export interface Rebuilt {
  /** Where the damaged store now is. */
  aside: string;
  /** The refs whose commits could not be read in full. */
  lost: string[];
}

export interface Salvage {
  /** The ref to give a commit whose ref is lost, going by the commit's message. Undefined if it needs none. */
  refFor: (message: string) => string | undefined;
  /** A folder in the store that is not git's, and goes into the new one as it is. */
  ownFolder: string;
}

/** `git fsck` adds up a bit for each kind of fault. */
const ANY_FAILURE = Array.from({ length: 255 }, (_, code) => code + 1);
/** Reading a store of this size takes a noticeable time. */
const SLOW_BYTES = 100e6;
const ASIDE = '.damaged-';

/** The first thing that is wrong with the store, if anything is. */
export async function findStoreDamage(repo: Repo): Promise<string | undefined> {
  const folders = ['', 'objects', 'objects/pack', 'refs'].map((name) =>
    path.join(storeFolder(repo), name),
  );
  const closed = folders.find((folder) => fs.existsSync(folder) && !isWritableFolder(folder));
  if (closed !== undefined) return `${closed} cannot be written to`;

  const bytes = storeBytes(repo);
  if (bytes > SLOW_BYTES) info(`Checking the store (${byteSize(bytes)})...`);
  const args = ['fsck', '--no-dangling', '--no-progress'];
  const { code, stderr } = await git(inStore(repo), args, { expect: ANY_FAILURE });
  if (code === 0) return undefined;
  return /^(?:error|fatal): (.*)/m.exec(stderr)?.[1] ?? 'objects are missing';
}

/** The damaged stores that earlier repairs have set aside. */
export function listDamagedStores(repo: Repo): string[] {
  return listFolder(repo.commonDir)
    .map((name) => path.join(repo.commonDir, name))
    .filter((folder) => folder.startsWith(storeFolder(repo) + ASIDE));
}

/** Moves the store aside, and makes a new one of every record in it that can be read. */
export function rebuildStore(repo: Repo, { refFor, ownFolder }: Salvage): Promise<Rebuilt> {
  return withStoreLock(repo, async () => {
    const old = storeFolder(repo);
    const draft = `${old}.draft`;
    await initStore(repo, draft, await gitText(repo, ['rev-parse', '--show-object-format']));
    const store = inStore(repo, draft);
    await unpackWhatCanBeRead(store, path.join(old, 'objects', 'pack'));

    const refs = readRefFiles(old);
    const named = new Set(refs.values());
    const messages = await readCommitMessages(store);
    for (const [oid, message] of messages) {
      const ref = named.has(oid) ? undefined : refFor(message);
      if (ref !== undefined && !messages.has(refs.get(ref) ?? '')) refs.set(ref, oid);
    }
    const lenders = [old, repo.commonDir].map((gitDir) => path.join(gitDir, 'objects'));
    const lost: string[] = [];
    for (const [ref, oid] of refs) {
      if (await completeCommit(store, oid, lenders)) await git(store, ['update-ref', ref, oid]);
      else lost.push(ref);
    }

    const config = ['core.fsync=all'];
    await git(store, ['repack', '-a', '-d', '-n', '--quiet'], { config });
    await git(store, ['pack-refs', '--all'], { config });
    await git(store, ['prune', '--expire=now']);
    if (listReadable(ownFolder).length > 0)
      fs.cpSync(ownFolder, path.join(draft, path.basename(ownFolder)), { recursive: true });

    const aside = `${old}${ASIDE}${Date.now()}`;
    rename(old, aside);
    rename(draft, old);
    flushFolders([old, repo.commonDir]);
    return { aside, lost };
  });
}

/** `unpack-objects` needs no index of a pack, but stops at the first damage in the pack. */
async function unpackWhatCanBeRead(store: GitPlace, packFolder: string): Promise<void> {
  for (const pack of listReadable(packFolder).filter((file) => file.endsWith('.pack'))) {
    await git(store, ['unpack-objects', '-q', '-r'], {
      input: chunksOf(pack),
      expect: ANY_FAILURE,
    });
  }
}

async function readCommitMessages(store: GitPlace): Promise<Map<string, string>> {
  const format = '--batch-check=%(objecttype) %(objectname)';
  const objects = await gitLines(store, ['cat-file', '--batch-all-objects', format]);
  const commits = objects.flatMap((line) => /^commit (\w+)$/.exec(line)?.[1] ?? []);
  const input = asLines(commits);
  // `git log` would stop at a missing parent.
  const text = await gitText(store, ['cat-file', '--batch=\x01%(objectname)'], { input });
  const entries = text.split('\x01').slice(1);
  return new Map(
    entries.map((entry) => [entry.split('\n', 1).join(), entry.slice(entry.indexOf('\n\n') + 2)]),
  );
}

/** Copies what the commit lacks from the object folders of `lenders`. Returns whether it is whole. */
async function completeCommit(
  store: GitPlace & { gitDir: string },
  oid: string,
  lenders: string[],
): Promise<boolean> {
  const isWhole = async (): Promise<boolean> => {
    const walk = ['rev-list', '--objects', '--quiet', oid, '--'];
    return (await git(store, walk, { expect: ANY_FAILURE })).code === 0;
  };
  if (await isWhole()) return true;

  const folders = lenders.map((folder) => quoted(toRepoPath(folder))).join(path.delimiter);
  const borrowed = path.join(store.gitDir, 'borrowed');
  fs.mkdirSync(borrowed);
  // Unpacking hashes each object anew, so a damaged one cannot pass under a good id.
  const pack = ['pack-objects', '--revs', '--quiet', '--no-reuse-object', `${borrowed}/pack`];
  await git(store, pack, {
    input: `${oid}\n`,
    env: { GIT_ALTERNATE_OBJECT_DIRECTORIES: folders },
    expect: ANY_FAILURE,
  });
  await unpackWhatCanBeRead(store, borrowed);
  remove(borrowed);
  return isWhole();
}

/** Git cannot be asked, since it may not take the folder for a repository. */
function readRefFiles(gitDir: string): Map<string, string> {
  const packedFile = path.join(gitDir, 'packed-refs');
  const packed = isReadableFile(packedFile) ? (readText(packedFile) ?? '') : '';
  const lines = packed.matchAll(/^([\da-f]{40,}) (refs\/[\w/-]+)$/gm);
  const refs = new Map([...lines].map(([, oid = '', ref = '']) => [ref, oid]));

  for (const file of listReadable(path.join(gitDir, 'refs'))) {
    const ref = path.relative(gitDir, file).split(path.sep).join('/');
    const oid = /^[\da-f]{40,}/.exec(readText(file) ?? '')?.[0];
    if (oid !== undefined && /^[\w/-]+$/.test(ref)) refs.set(ref, oid);
  }
  return refs;
}

/** The files at any depth of a folder, leaving out whatever cannot be opened. */
function listReadable(folder: string): string[] {
  if (!allows(folder, fs.constants.R_OK | fs.constants.X_OK)) return [];
  return listFolder(folder)
    .map((name) => path.join(folder, name))
    .flatMap((file) => (isReadableFile(file) ? file : listReadable(file)));
}

function isReadableFile(file: string): boolean {
  return allows(file, fs.constants.R_OK) && statOf(file)?.isFile() === true;
}

function isWritableFolder(folder: string): boolean {
  const { R_OK, W_OK } = fs.constants;
  return allows(folder, R_OK | W_OK) && statOf(folder)?.isDirectory() === true;
}

function allows(file: string, mode: number): boolean {
  try {
    fs.accessSync(file, mode);
    return true;
  } catch {
    return false;
  }
}
