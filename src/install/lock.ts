import { type Repo, sharedData } from '../git/repo.ts';
import { withLock } from '../system/lock.ts';

const PATIENCE_MS = 30_000;

/** The `prepare` scripts of several workspaces can install at once. */
export function withInstallLock<T>(repo: Repo, work: () => Promise<T>): Promise<T> {
  return withLock(sharedData(repo, 'lock'), PATIENCE_MS, work);
}
