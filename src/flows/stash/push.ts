import { requireConfig } from '../../config/config.ts';
import { requireNoOperation } from '../../git/operations/operations.ts';
import type { Repo } from '../../git/repo.ts';
import { refreshIndex } from '../../git/work-tree/index-entries.ts';
import { type Head, headLabel, readStatus, type Status } from '../../git/work-tree/status.ts';
import { divideWork, findCarried, refreshCarried } from '../../stash/work/carried.ts';
import { noteExposedFiles } from '../../stash/work/ignored-elsewhere.ts';
import { type Part, stashPart } from '../../stash/put-away/partial.ts';
import { putAway, type PutAway } from '../../stash/put-away/put-away.ts';
import {
  filesOf,
  requireCommit,
  requireMerged,
  requireStashableSubmodules,
  selectWork,
  takeableWork,
  type Work,
} from '../../stash/work/selection.ts';
import { setChanges, startAction } from '../../state/journal.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info } from '../../ui/output.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import { withoutKeptFiles } from '../kept/kinds.ts';
import { exclusively } from '../exclusive.ts';
import { logCarried } from '../work/put-away.ts';
import { requireRecipient, saySent } from './send.ts';

export interface PushRequest {
  note?: string;
  /** The branch to send the work to. */
  to?: string;
  part?: Part;
  /** Overrides the `untracked` setting. */
  untracked?: boolean;
  ignored?: boolean;
  pathspecs: string[];
}

/** `git sw stash push`: each part of the work waits for its own branch, or all of it for `to`. */
export function pushStash(repo: Repo, request: PushRequest): Promise<void> {
  const { note, part, pathspecs } = request;
  return exclusively(repo, async () => {
    const recipient =
      request.to === undefined ? undefined : await requireRecipient(repo, request.to);
    const { status, selected } = await selectForPush(repo, request);
    if (filesOf(selected).length === 0 && pathspecs.length > 0)
      throw new Failure(`There are no changes in ${someOf(pathspecs)}.`);
    if (filesOf(selected).length === 0) return info('There are no changes to stash.');

    const head = requireCommit(status);
    const work = { ...takeableWork(repo, selected, 'stash'), inUse: [] };
    const carried = await findCarried(
      repo,
      status,
      pathspecs.length > 0 ? await readStatus(repo) : status,
    );
    const shares = recipient
      ? [{ branch: recipient.name, work }]
      : divideWork(work, carried, status.branch);
    startAction(repo, 'stash push', status);
    logCarried(repo, carried);

    const stashes: Stash[] = [];
    for (const { work: files, ...owner } of shares) {
      const details: PutAway = {
        ...owner,
        kind: 'stash',
        head,
        note,
        isPartial: part !== undefined,
      };
      const stash = await (part
        ? stashPart(repo, files, part, details)
        : putAway(repo, files, details));
      if (stash) stashes.push(stash);
    }
    if (stashes.length === 0) {
      setChanges(repo, []);
      return info('There are no changes to stash.');
    }

    await refreshIndex(repo);
    await refreshCarried(repo);
    for (const stash of stashes) {
      if (recipient && recipient.name !== status.branch) await saySent(repo, stash, recipient);
      else sayStashed(stash, status);
    }
    await noteExposedFiles(repo, selected, stashes);
  });
}

async function selectForPush(
  repo: Repo,
  { part, untracked, ignored, pathspecs }: PushRequest,
): Promise<{ status: Status; selected: Work }> {
  const config = await requireConfig(repo);
  await requireNoOperation(repo);
  const status = await readStatus(repo, { pathspecs, ignored });
  requireMerged(pathspecs.length > 0 ? await readStatus(repo, { untracked: false }) : status);
  await requireStashableSubmodules(repo, status);

  // Files that are named are meant, even those that the settings would keep out of a stash.
  const isNamed = pathspecs.length > 0 || ignored;
  const loose = isNamed ? await withoutKeptFiles(repo, config, status.untracked) : status.untracked;
  const rules = {
    untracked: part !== 'staged' && part !== 'patch' && (untracked ?? config.untracked),
    carry: isNamed ? [] : config.carry,
    arriving: isNamed ? loose : [],
  };
  return { status, selected: await selectWork(repo, { ...status, untracked: loose }, rules) };
}

function sayStashed({ branch }: Stash, head: Head): void {
  const isElsewhere = branch !== null && branch !== head.branch;
  const restore = isElsewhere ? `git sw ${shellWord(branch)}` : gitswCommand('stash pop');
  done(`Stashed changes on '${branch ?? headLabel(head)}'. To restore them: ${restore}`);
}
