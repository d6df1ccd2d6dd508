// Which files go into a checkpoint.
import fs from 'node:fs';
import { onDisk, type RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import type { Status } from '../../git/work-tree/status.ts';
import { lookInto } from '../files/disk.ts';
import { filesOf, selectWork } from '../work/selection.ts';

const MOST_FILES = 10_000;
const MOST_BYTES = 256 * 2 ** 20;
/** A file up to this size may be one that a person typed. */
const SMALL_BYTES = 2 ** 20;

/** Every file with uncommitted work, whatever the settings would keep out of a stash. */
export async function presentWork(repo: Repo, status: Status): Promise<RepoPath[]> {
  const listed = { ...status, changed: [...status.changed, ...status.unmerged] };
  return filesOf(await selectWork(repo, listed, { untracked: true, carry: [] }));
}

/** Those of `files` that can be read and are within the limits, in the order given. */
export function filesThatFit(repo: Repo, files: RepoPath[]): RepoPath[] {
  const look = lookInto(repo.top);
  const crowds = new Map<string, number>();
  for (const file of files) crowds.set(topFolderOf(file), (crowds.get(topFolderOf(file)) ?? 0) + 1);

  // What overflows is nearly always a large file, or a build folder that nobody has ignored.
  // So those come last: large files by size, and small ones by how crowded and deep their folder is.
  const ranked = files.flatMap((file) => {
    const stats = look(file);
    const hasContents = stats && !stats.isDirectory() && !stats.isSymbolicLink();
    if (hasContents && !(stats.isFile() && isReadable(repo, file))) return [];
    const size = Number(stats?.size ?? 0);
    const crowd = crowds.get(topFolderOf(file)) ?? 0;
    return { file, size, bulk: Math.max(size, SMALL_BYTES), crowd, depth: file.split('/').length };
  });
  ranked.sort((a, b) => a.bulk - b.bulk || a.crowd - b.crowd || a.depth - b.depth);

  const fitting = new Set<RepoPath>();
  let room = MOST_BYTES;
  for (const { file, size } of ranked) {
    if (fitting.size === MOST_FILES || size > room) continue;
    fitting.add(file);
    room -= size;
  }
  return files.filter((file) => fitting.has(file));
}

/** Empty for a file at the top. */
function topFolderOf(file: RepoPath): string {
  return file.slice(0, file.indexOf('/') + 1);
}

function isReadable(repo: Repo, file: RepoPath): boolean {
  try {
    fs.accessSync(onDisk(repo.top, file), fs.constants.R_OK);
    return true;
  } catch {
    return false;
  }
}
