// Where Git LFS keeps the content of the files that commits hold only pointers to.
import fs from 'node:fs';
import path from 'node:path';
import { isFile } from '../../system/files.ts';
import type { Repo } from '../repo.ts';
import { gitText } from '../run.ts';
import { configEntry } from '../settings/config.ts';
import { revisionLines, UNGRAFTED } from './packs.ts';

/** A pointer is never longer. */
const POINTER_BYTES = 1024;

/**
 * Returns a lookup of the file in which Git LFS keeps the content with a given hash, or undefined
 * where it keeps none. Its filter tells nothing, since a user often sets it for every repository.
 */
export async function lfsLocator(repo: Repo): Promise<((hash: string) => string) | undefined> {
  const storage = (await configEntry(repo, 'lfs.storage'))?.value;
  const folder = path.resolve(repo.commonDir, storage || 'lfs', 'objects');
  if (!fs.existsSync(folder)) return undefined;
  return (hash) => path.join(folder, hash.slice(0, 2), hash.slice(2, 4), hash);
}

/** The content, by hash, that is here for the pointers that the tips reach and the `bases` do not. */
export async function listLfsContent(
  repo: Repo,
  tips: string[],
  bases: string[],
): Promise<Map<string, string>> {
  const placeOf = await lfsLocator(repo);
  if (!placeOf) return new Map();
  const filters = ['--filter=object:type=blob', `--filter=blob:limit=${POINTER_BYTES}`];
  const walk = ['rev-list', '--objects', '--no-object-names', '--missing=allow-any', '--stdin'];
  const smallBlobs = await gitText(repo, [...walk, ...filters], {
    input: revisionLines(tips, bases),
    env: UNGRAFTED,
  });
  const text = await gitText(repo, ['cat-file', '--batch'], { input: `${smallBlobs}\n` });

  const hashes = [...text.matchAll(/^oid sha256:([\da-f]{64})$/gm)].map(([, hash = '']) => hash);
  return new Map(
    hashes.filter((hash) => isFile(placeOf(hash))).map((hash) => [hash, placeOf(hash)]),
  );
}
