import type { Repo } from '../git/repo.ts';
import { messageOf } from '../system/errors.ts';
import { debug, info } from '../ui/output.ts';
import { upgradeAlias } from './alias.ts';
import { withInstallLock } from './lock.ts';
import { compareVersions, installRuntime, readRuntime } from './runtime.ts';

/** An older runtime could not read what this gitsw is about to store, and the hooks would go on running it. */
export async function upgradeOlderRuntime(repo: Repo): Promise<void> {
  const earlier = readRuntime(repo)?.version;
  if (earlier === undefined || compareVersions(earlier, GITSW_VERSION) >= 0) return;
  try {
    await withInstallLock(repo, async () => {
      installRuntime(repo);
      info(`Upgraded this repository's gitsw from ${earlier} to ${GITSW_VERSION}.`);
      await upgradeAlias(repo);
    });
  } catch (error) {
    // Where the git directory cannot be written, nothing is stored either, and a listing still works.
    debug(`The runtime could not be upgraded: ${messageOf(error)}`);
  }
}
