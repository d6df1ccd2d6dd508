import { SAME_INSTALL_MS } from '../../inputs/since-install.ts';
import { newestOf } from '../../reading/files-seen.ts';
import type { NotedSource } from '../../verdict/baselines.ts';
import type { PackageChange } from '../../verdict/comparison.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import type { Check } from '../lock.ts';
import { IN_STORE } from './module-tree.ts';
import type { MetNeed } from './walk.ts';

/**
 * Where a manager keeps no record, nothing on the disk tells which commit, URL or patch a package
 * came from. So gitsw notes what the lock file asked for when the package's folder was made.
 */
export function checkSources(
  evidence: Evidence,
  matches: MetNeed[],
): Omit<Check<Record<string, NotedSource>>, 'flaws'> & { changes: PackageChange[] } {
  const changes: PackageChange[] = [];
  const discard: string[] = [];
  const noted: Record<string, NotedSource> = {};
  const earlier = new Map(Object.entries(evidence.baseline.sources ?? {}));
  for (const { name, locked, found } of matches) {
    if (locked.source === undefined && earlier.size === 0) continue;
    const release = `${name}@${found.version}`;
    const old = earlier.get(release);
    if (release in noted || (locked.source === undefined && !old)) continue;

    const wanted = locked.source ?? '';
    const stats = evidence.stat(found.place);
    const identity = `${stats?.ino}:${stats?.ctimeMs}`;
    const lockedAt = newestOf(evidence, [evidence.manager.lockFile]);
    const predatesLock = (stats?.ctimeMs ?? 0) < lockedAt - SAME_INSTALL_MS;
    let installed = wanted;
    if (old?.identity === identity) installed = old.installed;
    else if (old && predatesLock) installed = old.wanted;
    if (installed !== '' || wanted !== '') noted[release] = { installed, wanted, identity };
    if (installed === wanted) continue;
    changes.push({ name, from: found.version, to: found.version });
    // A manager that goes by the version would leave the package as it is.
    if (!IN_STORE.test(found.place)) discard.push(found.place);
  }
  return { changes, discard, noted };
}
