import type { Repo } from '../../git/repo.ts';
import { listPastFileVersions } from '../../stash/store/file-versions.ts';
import { erasePast } from '../../stash/store/recoverable.ts';

/** Twice the most that one version can hold, so that the latest of them always stays. */
const MOST_BYTES = 2e9;

/**
 * A database that changes between switches would fill the disk long before its versions expire.
 * Erasing rewrites the store, so it goes down to half of the room at once.
 */
export async function trimOldVersions(repo: Repo): Promise<void> {
  const replaced = (await listPastFileVersions(repo)).filter(({ isReplaced }) => isReplaced);
  if (replaced.reduce((sum, { bytes }) => sum + bytes, 0) <= MOST_BYTES) return;
  const going: string[] = [];
  let room = MOST_BYTES / 2;
  for (const { ref, bytes } of replaced) {
    if (bytes <= room) room -= bytes;
    else going.push(ref);
  }
  await erasePast(repo, going);
}
