// Copies an installed tree. Hard links would be quicker, but managers and patch-package write
// through them. `fs.cpSync` cannot be interrupted, and drops the times of folders and links.
import fs from 'node:fs';
import path from 'node:path';
import { stopIfInterrupted } from '../../system/interrupt.ts';

export interface TreeListing {
  /** Each folder comes before what it holds. */
  entries: Entry[];
  files: number;
  bytes: number;
}

interface Entry {
  name: string;
  kind: 'folder' | 'file' | 'link';
  mode: number;
  mtimeMs: number;
}

const FILES_BETWEEN_PAUSES = 250;

/** All that `parts` hold under `top`, apart from sockets and pipes. */
export function listTree(top: string, parts: readonly string[]): TreeListing {
  const listing: TreeListing = { entries: [], files: 0, bytes: 0 };
  const names = [...parts];
  for (const name of names) {
    const stats = fs.lstatSync(`${top}/${name}`, { throwIfNoEntry: false });
    const kind = stats && kindOf(stats);
    if (!stats || !kind) continue;
    listing.entries.push({ name, kind, mode: stats.mode, mtimeMs: stats.mtimeMs });
    if (kind === 'folder') {
      for (const child of fs.readdirSync(`${top}/${name}`)) names.push(`${name}/${child}`);
    } else {
      listing.files++;
      listing.bytes += stats.size;
    }
  }
  return listing;
}

/** Copies with modes and times, by which managers tell what has changed. Reflinks where the disk has them. */
export async function copyTree(
  { entries }: TreeListing,
  { from, to }: { from: string; to: string },
  onProgress: (share: number) => void,
): Promise<void> {
  for (const [position, entry] of entries.entries()) {
    copyEntry(entry, path.join(from, entry.name), path.join(to, entry.name));
    if (position % FILES_BETWEEN_PAUSES !== 0) continue;
    onProgress(position / entries.length);
    // Signals are only seen between turns of the event loop.
    await new Promise((resolve) => setImmediate(resolve));
    stopIfInterrupted();
  }
  // Filling a folder changes its time.
  for (const { name, mode, mtimeMs } of entries.filter(({ kind }) => kind === 'folder')) {
    // Its owner must be able to empty it again.
    fs.chmodSync(path.join(to, name), mode | 0o700);
    setTime(path.join(to, name), mtimeMs);
  }
}

function copyEntry({ kind, mtimeMs }: Entry, source: string, destination: string): void {
  if (kind === 'folder') return void fs.mkdirSync(destination);
  if (kind === 'file') fs.copyFileSync(source, destination, fs.constants.COPYFILE_FICLONE);
  // Windows lets anyone make a junction, as the managers do. Other systems ignore the type.
  else fs.symlinkSync(fs.readlinkSync(source), destination, 'junction');
  setTime(destination, mtimeMs);
}

function setTime(file: string, mtimeMs: number): void {
  fs.lutimesSync(file, mtimeMs / 1000, mtimeMs / 1000);
}

function kindOf(stats: fs.Stats): Entry['kind'] | undefined {
  if (stats.isDirectory()) return 'folder';
  if (stats.isSymbolicLink()) return 'link';
  return stats.isFile() ? 'file' : undefined;
}
