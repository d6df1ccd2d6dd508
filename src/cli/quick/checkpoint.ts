// `gitsw checkpoint -q`, which coding agents run before each of their commands. It has a bundle of
// its own, so that Node does not compile the rest of gitsw: keep its imports light.
import { checkpointNow } from '../../flows/checkpoints/checkpoint.ts';
import { beImpatientWithStore } from '../../git/objects/store.ts';
import { NoRepository, openRepo } from '../../git/repo.ts';
import type { FirstLook } from '../../stash/checkpoints/first-look.ts';
import { messageOf } from '../../system/errors.ts';
import { beQuiet, warning } from '../../ui/output.ts';

export function runQuietCheckpoint(firstLook?: FirstLook): Promise<void> {
  beQuiet();
  return withoutFailing(async () =>
    checkpointNow(await openRepo({ calledByGit: false }), { firstLook }),
  );
}

/** Somebody else's command is waiting, and must go ahead whatever happens here. */
export async function withoutFailing(
  work: () => Promise<unknown>,
  consequence: string = 'gitsw took no checkpoint',
): Promise<void> {
  beImpatientWithStore();
  try {
    await work();
  } catch (error) {
    if (!(error instanceof NoRepository)) warning(`${consequence}: ${messageOf(error)}`);
  }
}
