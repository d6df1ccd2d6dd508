import type { Config } from '../../config/config.ts';
import { isIgnoreFile } from '../../git/ignore.ts';
import { refreshIndex } from '../../git/index-entries.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, type Status, headLabel, readStatus } from '../../git/status.ts';
import { type TreeChange, diffTrees } from '../../git/trees.ts';
import { mentionInUse } from '../../stash/files/in-use.ts';
import { noteExposedFiles, noteIgnoredElsewhere } from '../../stash/ignored-elsewhere.ts';
import { type PutAway, putAway } from '../../stash/put-away.ts';
import {
  type Work,
  filesOf,
  requireStashableSubmodules,
  selectWork,
  withoutFilesInUse,
} from '../../stash/selection.ts';
import type { Departure } from '../../state/journal.ts';
import { Failure, isCancellation } from '../../system/errors.ts';
import { done, info, warning } from '../../ui/output.ts';
import { choose } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { someOf } from '../../ui/text.ts';
import type { Checkout } from './after-checkout.ts';

type Carried = Pick<Departure, 'came' | 'putAway'>;

/** Leaves what git carried along on the branch that it came from, or lets it stay. */
export async function settleCarried(
  repo: Repo,
  config: Config,
  { from, meansToBring }: Checkout,
  status: Status,
): Promise<Carried> {
  if (status.changed.length + status.untracked.length === 0) return { came: 'nothing' };
  if (from.commit === null || status.commit === null) return { came: 'all' };
  const changes = await diffTrees(repo, from.commit, status.commit);
  if (changes.some(({ path }) => isIgnoreFile(path))) {
    await noteIgnoredElsewhere(repo, [from.commit], status.untracked);
  }
  let work = await selectWork(repo, status, config);
  if (work.changed.length === 0) return { came: 'untracked' };
  if (config.stash === 'never' || status.branch === null) return { came: 'all' };
  if (await meansToBring()) return { came: 'all' };

  const cannotBeLeft = from.branch === null || wasMerged(changes, work.changed);
  const nobodyToAsk = config.stash === 'ask' && !canAsk();
  if (cannotBeLeft || nobodyToAsk) {
    info(
      `Your uncommitted changes came along from '${headLabel(from)}'. ` +
        'To leave changes on their branch, switch with: git sw',
    );
    return { came: 'all' };
  }
  work = withoutFilesInUse(repo, work);
  if (work.changed.length === 0) {
    mentionInUse(work.inUse);
    return { came: 'all' };
  }
  if (config.stash === 'ask') {
    if (!(await askToLeave(work, from, status))) return { came: 'all' };
    work = await selectAgain(repo, config, status);
    if (filesOf(work).length === 0) return { came: 'nothing' };
  }
  const request: PutAway = {
    kind: 'stash',
    head: status.commit,
    base: from.commit,
    branch: from.branch,
  };
  return leaveBehind(repo, status, work, request);
}

async function askToLeave(work: Work, from: Head, to: Head): Promise<boolean> {
  info(`Uncommitted changes came along: ${someOf(filesOf(work).map(shownPath))}`);
  const answer = await choose('What should happen to them?', [
    { value: 'leave', title: `Leave them on '${from.branch}'` },
    { value: 'bring', title: `Bring them to '${to.branch}'` },
  ]);
  return answer === 'leave';
}

/** The question may have stood open for a long time. */
async function selectAgain(repo: Repo, config: Config, before: Head): Promise<Work> {
  const now = await readStatus(repo);
  if (now.branch !== before.branch || now.commit !== before.commit) {
    throw new Failure('HEAD moved while the question was open, so nothing was stashed.');
  }
  return withoutFilesInUse(repo, await selectWork(repo, now, config));
}

async function leaveBehind(
  repo: Repo,
  status: Status,
  work: Work,
  request: PutAway,
): Promise<Carried> {
  info(`Stashing changes on '${request.branch}'...`);
  try {
    const submodules = status.submodules.filter((file) => status.staged.has(file));
    await requireStashableSubmodules(repo, { ...status, submodules });
    const stash = await putAway(repo, work, request);
    await refreshIndex(repo);
    done(`Left the changes on '${request.branch}'.`);
    if (filesOf(work).some(isIgnoreFile)) await noteExposedFiles(repo, stash);
    return { came: work.inUse?.length ? 'all' : 'nothing', putAway: stash };
  } catch (error) {
    if (!(error instanceof Failure) || isCancellation(error)) throw error;
    warning(`The changes stay with you on '${status.branch}'. ${error.message}`);
    return { came: 'all' };
  }
}

/**
 * Git carries a change across a file that differs only by merging, as `switch -m` does.
 * The result belongs to the new branch.
 */
function wasMerged(changes: TreeChange[], changed: RepoPath[]): boolean {
  const carried = new Set(changed);
  return changes.some(({ path }) => carried.has(path));
}
