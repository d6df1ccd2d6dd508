import { runGitSwitch } from '../../git/refs/branches.ts';
import { parseMove, readHeadLogEnd } from '../../git/refs/reflog.ts';
import { fetchRefspec, isFetchedByDefault } from '../../git/refs/remotes.ts';
import { type Repo, withEnv } from '../../git/repo.ts';
import { addConfig, forgetGitConfig, removeConfig } from '../../git/settings/config.ts';
import { branchInHeadFile, type Head, readHead } from '../../git/work-tree/status.ts';
import { keepBranchTips } from '../../stash/store/kept-commits.ts';
import { writeLastMove } from '../../state/last-move.ts';
import { Interrupted } from '../../system/errors.ts';
import { interruptLater } from '../../system/interrupt.ts';
import { isQuiet } from '../../ui/output.ts';
import type { Plan } from './plan/plan.ts';
import { markAsRequest } from './target/pull-request.ts';
import type { Target } from './target/target.ts';

const TRACKING_FLAGS = { direct: '--track', inherit: '--track=inherit', none: '--no-track' };

/**
 * Runs `git switch`, and returns HEAD. A failing hook makes git exit 1 although it has switched.
 */
export async function checkOut(
  repo: Repo,
  { status, target, gitFlags, left }: Plan,
): Promise<Head> {
  const { track, request, replaces } = target.creation ?? {};
  if (replaces !== undefined && replaces !== target.commit) {
    await keepBranchTips(repo, [{ branch: target.name, commit: replaces }], 'replaced');
  }
  if (request && replaces === undefined) await markAsRequest(repo, request);
  const needsRefspec = track && !(await isFetchedByDefault(repo, track));
  const refspec = needsRefspec && ([`remote.${track.remote}.fetch`, fetchRefspec(track)] as const);
  if (refspec) await addConfig(repo, ...refspec);

  // Git warns of commits left behind on a detached HEAD, which must not be silenced.
  const isDetached = status.branch === null && status.commit !== null;
  const quiet = isDetached && left === null && !isQuiet() ? [] : ['--quiet'];
  // After a rebase or a bisect the reflog would name a commit, and `git sw -` could not go back.
  const reached = target.branch ?? target.revision ?? target.commit;
  const reflogLine = { GIT_REFLOG_ACTION: `checkout: moving from ${left} to ${reached}` };
  const place = isDetached && left !== null ? withEnv(repo, reflogLine) : repo;
  const head = await switchAndLook(place, status, [...quiet, ...gitFlags, ...argumentsFor(target)]);
  if (target.creation) forgetGitConfig(repo);
  if (refspec && head.branch !== target.branch) await removeConfig(repo, ...refspec);
  return head;
}

export function argumentsToReach({ branch, commit }: Head): string[] {
  if (branch !== null) return ['--no-guess', '--', branch];
  return commit === null ? ['--detach'] : ['--detach', commit];
}

export async function switchAndLook(repo: Repo, from: Head, args: string[]): Promise<Head> {
  await runGitSwitch(repo, args).catch((error: unknown) => {
    // Ctrl-C may have hit someone's post-checkout hook, by when git has switched.
    if (!(error instanceof Interrupted)) throw error;
    interruptLater();
  });
  const head = headByReflog(repo, from) ?? (await readHead(repo));
  const hasMoved = head.branch !== from.branch || head.commit !== from.commit;
  if (hasMoved) writeLastMove(repo, from.branch, head.branch);
  return head;
}

/** Saves starting a git, where the files show a switch from `from` and nothing after it. */
function headByReflog(repo: Repo, from: Head): Head | undefined {
  const branch = branchInHeadFile(repo);
  const [entry] = readHeadLogEnd(repo, 1) ?? [];
  const move = entry && parseMove(entry.subject);
  const isThatSwitch = branch !== from.branch && move?.from === from.branch && move.to === branch;
  return entry && branch && isThatSwitch ? { branch, commit: entry.commit } : undefined;
}

function argumentsFor(target: Target): string[] {
  const { name, revision, creation } = target;
  if (revision !== undefined) return ['--detach', '--', revision];
  if (!creation) return argumentsToReach(target);
  if (creation.isOrphan) return ['--orphan', name];

  const { track, request, tracking } = creation;
  const start = track?.ref ?? request?.commit ?? creation.startPoint;
  return [
    ...(tracking ? [TRACKING_FLAGS[tracking]] : []),
    creation.replaces === undefined ? '--create' : '--force-create',
    name,
    ...(start === undefined ? [] : ['--', start]),
  ];
}
