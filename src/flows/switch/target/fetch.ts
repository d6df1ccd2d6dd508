import { requireNoOperation } from '../../../git/operations/operations.ts';
import { deleteRefs } from '../../../git/refs/refs.ts';
import { fetchBranch, remoteName } from '../../../git/refs/remotes.ts';
import type { Repo } from '../../../git/repo.ts';
import { currentBranch } from '../../../git/work-tree/status.ts';
import { resolveRevision } from '../../../git/objects/trees.ts';
import { Failure } from '../../../system/errors.ts';
import { info } from '../../../ui/output.ts';
import type { SwitchRequest } from '../plan/plan.ts';
import { fetchPullRequest } from './pull-request.ts';

/** If `work` does not get to the branch, the remote-tracking ref that the fetch made goes again. */
export async function withFetch<T>(
  repo: Repo,
  wanted: SwitchRequest,
  work: (fetched: SwitchRequest) => Promise<T>,
): Promise<T> {
  const { track, request } = wanted;
  if (request) return work({ ...wanted, request: await fetchPullRequest(repo, request) });
  if (!track) return work(wanted);
  await requireNoOperation(repo);
  const wasKnown = (await resolveRevision(repo, track.ref)) !== undefined;
  info(`Fetching '${remoteName(track)}'...`);
  if (!(await fetchBranch(repo, track))) {
    throw new Failure(`Could not fetch '${remoteName(track)}'. Nothing was changed.`);
  }
  try {
    return await work(wanted);
  } catch (error) {
    const isUnused = !wasKnown && (await currentBranch(repo)) !== track.name;
    if (isUnused) await deleteRefs(repo, [track.ref]);
    throw error;
  }
}
