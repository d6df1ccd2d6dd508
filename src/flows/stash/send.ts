// Making work wait for another branch than the one that it was made on.
import { type RepoPath, shownPath } from '../../git/paths.ts';
import { type Branch, findBranch } from '../../git/refs/branches.ts';
import { listRemoteBranches, remoteName } from '../../git/refs/remotes.ts';
import { openWorktree, type Repo, withoutTrace } from '../../git/repo.ts';
import { readStatus } from '../../git/work-tree/status.ts';
import { capture } from '../../stash/files/capture.ts';
import { predictConflictsOf } from '../../stash/restore/merge.ts';
import type { PathState, Snapshot } from '../../stash/snapshot.ts';
import { handOver } from '../../stash/store/catalog.ts';
import { findStash } from '../../stash/store/find.ts';
import { loadSnapshot, unconvertedFiles } from '../../stash/store/storage.ts';
import { logChanges, startAction } from '../../state/journal.ts';
import { branchNameOf, type Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { realPathOf } from '../../system/files.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info, warning } from '../../ui/output.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import { requireSendable } from '../pause/stash-commands.ts';
import { listWaiting } from '../work/restore-waiting.ts';

/** `git sw stash move`: work that is stashed already waits for another branch. No file is touched. */
export function sendStash(repo: Repo, name: string, to: string): Promise<void> {
  return exclusively(repo, async () => {
    const recipient = await requireRecipient(repo, to);
    const stash = await findStash(repo, name, { listedOnly: true });
    requireSendable(stash);
    if (stash.branch === recipient.name) return info(`That stash waits for '${to}' already.`);
    startAction(repo, 'stash move');
    logChanges(repo, { type: 'handover', stash });
    await handOver(repo, stash, recipient.name);
    done(`The stashed changes of '${branchNameOf(stash)}' now wait for '${recipient.name}'.`);
    await warnOfConflicts(repo, stash, recipient);
  });
}

export async function requireRecipient(repo: Repo, name: string): Promise<Branch> {
  const branch = await findBranch(repo, name);
  if (branch?.standsFor !== undefined) return requireRecipient(repo, branch.standsFor);
  if (branch) return branch;
  const [remote] = await listRemoteBranches(repo, name);
  const words = remote ? [name, remoteName(remote)] : [name];
  throw new Failure(
    `Branch '${name}' not found. To make it: git branch ${words.map(shellWord).join(' ')}`,
  );
}

export async function saySent(repo: Repo, stash: Stash, recipient: Branch): Promise<void> {
  const { name, worktree } = recipient;
  const where = worktree === undefined ? '' : `, in ${worktree}`;
  done(`Stashed changes for '${name}'. To restore them${where}: git sw ${shellWord(name)}`);
  await warnOfConflicts(repo, stash, recipient);
}

async function warnOfConflicts(repo: Repo, stash: Stash, recipient: Branch): Promise<void> {
  const snapshot = await loadSnapshot(repo, stash);
  const conflicts = await withoutTrace(repo, async (view) => {
    const there = await workInWorktree(view, snapshot, recipient);
    const beside = new Map([...(await otherWaitingWork(view, stash, recipient)), ...there.paths]);
    return predictConflictsOf(view, snapshot, recipient.commit, { ...there, beside });
  });
  if (conflicts.length === 0) return;
  const files = someOf(conflicts.map(shownPath));
  const undo = gitswCommand('undo');
  warning(`They will conflict with '${recipient.name}' in ${files}. To take them back: ${undo}`);
}

async function otherWaitingWork(
  repo: Repo,
  sent: Stash,
  { name }: Branch,
): Promise<[RepoPath, PathState][]> {
  const others = (await listWaiting(repo, name)).filter(({ id }) => id !== sent.id);
  const snapshots = await Promise.all(others.map((stash) => loadSnapshot(repo, stash)));
  return snapshots.flatMap(({ paths }) => [...paths]);
}

/** The uncommitted changes that the recipient's worktree has to the same files. It is only read. */
async function workInWorktree(
  view: Repo,
  sent: Snapshot,
  { worktree, commit }: Branch,
): Promise<{ paths: Snapshot['paths']; unstored?: Buffer[] }> {
  const opened = worktree === undefined ? undefined : openWorktree(realPathOf(worktree));
  if (!opened) return { paths: new Map() };
  const env = { ...opened.env, GIT_OBJECT_DIRECTORY: view.env.GIT_OBJECT_DIRECTORY };
  const there = { ...opened, env };

  const { changed, untracked } = await readStatus(there);
  const shared = [...changed, ...untracked].filter((file) => sent.paths.has(file));
  const { paths } = await capture(there, commit, shared);
  return { paths, unstored: unconvertedFiles(there, paths) };
}
