import { type RepoPath, fromBytes, toRepoPath } from '../../git/paths.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { parseJson } from '../../system/files.ts';
import { type Snapshot, type SnapshotEntry, mapPaths } from '../snapshot.ts';
import {
  type StoredFolders,
  type StoredPathState,
  type StoredTreeEntry,
  loadFolders,
  loadPathState,
  storePathState,
} from './stored-entries.ts';

/** What git's shape of a stash cannot hold: permissions, index flags and the ids of exact bytes. */
interface Manifest {
  format: number;
  paths: [file: string, state: StoredPathState & { base: StoredTreeEntry | null }][];
  folders: StoredFolders;
  folderFacts?: [folder: string, facts: { born: string; group: number }][];
}

/** Format 1 had the same fields. It lay in the repository, with the raw bytes of every file. */
const FORMAT = 2;

export const MANIFEST_FILE = toRepoPath('manifest.json');

export function formatManifest({ paths, folders, folderFacts = new Map() }: Snapshot): Buffer {
  const stored = mapPaths(paths, (entry) => ({ base: entry.base, ...storePathState(entry) }));
  const manifest: Manifest = {
    format: FORMAT,
    paths: [...stored],
    folders: [...folders],
    folderFacts: [...folderFacts],
  };
  return Buffer.from(JSON.stringify(manifest));
}

/** Undefined if it is damaged. */
export function parseManifestOf(stash: Stash, text: Buffer): Snapshot | undefined {
  const manifest = parseJson<Manifest>(text.toString());
  if (!manifest) return undefined;
  if (manifest.format > FORMAT) {
    throw new Failure(
      `The stash of '${stash.madeOn}' was made by a newer gitsw. ` +
        `Upgrade, or use: git stash apply --index ${stash.oid}`,
    );
  }
  const paths = manifest.paths.map(([file, entry]): [RepoPath, SnapshotEntry] => [
    fromBytes(file),
    { base: entry.base, ...loadPathState(entry) },
  ]);
  return {
    base: stash.parents[0],
    paths: new Map(paths),
    folders: new Map(loadFolders(manifest.folders)),
    folderFacts: new Map(
      manifest.folderFacts?.map(([folder, facts]) => [fromBytes(folder), facts]),
    ),
  };
}
