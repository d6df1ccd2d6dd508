import fs from 'node:fs';
import path from 'node:path';
import { extractBlobs } from '../../git/objects/blobs.ts';
import { lfsLocator, listLfsContent } from '../../git/objects/lfs.ts';
import {
  commitsBeyond,
  markShallow,
  readShallow,
  unpack,
  writePack,
} from '../../git/objects/packs.ts';
import { hasStoreRef, inStore } from '../../git/objects/store.ts';
import { readTree } from '../../git/objects/trees.ts';
import { type RepoPath, toRepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { makeFolder, rename, uniqueName } from '../../system/files.ts';
import { withRecordFiles } from './records.ts';

// Commits that no ref of the repository may hold any more, with all that they need and that only the
// repository has. Their trees name the project's own files, so a record keeps them as a pack.

const PACK_FILE = toRepoPath('commits.pack');
/** The packed commits whose parents a shallow clone lacks. */
const SHALLOW_FILE = toRepoPath('commits.shallow');
/** What Git LFS holds for the packed commits, each file under its hash. */
const LFS_FOLDER = 'lfs-content/';

/** The files for a record that keeps what the tips reach and the `bases` do not. The pack is written to `file`. */
export async function packCommits(
  repo: Repo,
  file: string,
  tips: string[],
  bases: string[],
): Promise<[RepoPath, Buffer | { file: string }][]> {
  await writePack(repo, file, tips, bases);
  const shallow = readShallow(repo);
  const packed = new Set(shallow.length > 0 ? await commitsBeyond(repo, tips, bases) : []);
  const boundary = shallow.filter((commit) => packed.has(commit));

  const files: [RepoPath, Buffer | { file: string }][] = [[PACK_FILE, { file }]];
  if (boundary.length > 0) files.push([SHALLOW_FILE, Buffer.from(boundary.join('\n'))]);
  for (const [hash, content] of await listLfsContent(repo, tips, bases))
    files.push([toRepoPath(LFS_FOLDER + hash), { file: content }]);
  return files;
}

/** Puts the commits that a record has packed into the repository. */
export function unpackRecord(repo: Repo, record: string): Promise<void> {
  const isWanted = (name: RepoPath): boolean => name === PACK_FILE || name === SHALLOW_FILE;
  return withRecordFiles(repo, record, isWanted, async (copies) => {
    const [pack, shallow] = [copies.get(PACK_FILE), copies.get(SHALLOW_FILE)];
    if (pack) await unpack(repo, pack);
    if (shallow) await markShallow(repo, fs.readFileSync(shallow, 'utf8').split('\n'));
  });
}

/** `git lfs prune` removes what only an unreachable commit needs, even while git still has that commit. */
export async function reviveLfsContent(repo: Repo, record: string): Promise<void> {
  const placeOf = await lfsLocator(repo);
  if (!placeOf || !hasStoreRef(repo, record)) return;
  for (const [name, { oid }] of await readTree(inStore(repo), record)) {
    if (!name.startsWith(LFS_FOLDER)) continue;
    const place = placeOf(name.slice(LFS_FOLDER.length));
    if (fs.existsSync(place)) continue;
    makeFolder(path.dirname(place));
    const draft = { oid, file: `${place}.${uniqueName()}.tmp` };
    await extractBlobs(inStore(repo), [draft], 0o666);
    rename(draft.file, place);
  }
}
