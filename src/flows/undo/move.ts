import { loadConfig } from '../../config/config.ts';
import { requireNoOperation } from '../../git/operations/operations.ts';
import type { RepoPath } from '../../git/paths.ts';
import { findBranch } from '../../git/refs/branches.ts';
import { type Repo, withEnv } from '../../git/repo.ts';
import { type Head, headLabel, readHead } from '../../git/work-tree/status.ts';
import { findAlwaysModified } from '../../stash/files/always-modified.ts';
import { capture } from '../../stash/files/capture.ts';
import { reviveBranchTips } from '../../stash/store/kept-commits.ts';
import { selectWork } from '../../stash/work/selection.ts';
import {
  changesOf,
  isAtOrigin,
  type Move,
  movesItsBranch,
  pathsOf,
  plainMove,
} from '../../state/log/action.ts';
import { readLog } from '../../state/log/log.ts';
import { Failure } from '../../system/errors.ts';
import { forEachKind, undoOf } from '../kept/kinds.ts';
import { withoutAlwaysModified } from '../switch/always-modified.ts';
import { argumentsToReach, switchAndLook } from '../switch/check-out.ts';
import { requireNotElsewhere } from '../switch/target/target.ts';
import { type ChangeType, NewerWork, requireBranch, requireEndOf } from './change-type.ts';

// Taking HEAD back.

export const MOVE_CHANGE: ChangeType<Move> = {
  describe: (move, action) => {
    if (movesItsBranch(move) && changesOf(action, 'ref').length === 0)
      return `put '${move.from.branch}' back at ${move.from.commit?.slice(0, 10)}`;
    const [origin, here] = [labelLeft(move), labelReached(move)];
    return origin === here ? `stay on '${here}'` : `go back from '${here}' to '${origin}'`;
  },

  sayUndone: (move, { command }) =>
    command === 'switch'
      ? `Back on '${labelLeft(move)}', as before the switch to '${labelReached(move)}'.`
      : `Undid the ${command}. You are on '${labelLeft(move)}', at ${move.from.commit?.slice(0, 10)}.`,

  async check(repo, move, action, present) {
    requireBranch(move.from, present);
    if (!move.resumes) await requireNoOperation(repo);
    for (const { restored } of changesOf(action, 'files'))
      if (restored) await undoOf(restored.stash).requireAsRestored?.(repo, restored.stash);
    requireEndOf(action, present, { exactly: movesItsBranch(move) });

    const origin = move.from.branch === null ? undefined : await findBranch(repo, move.from.branch);
    if (origin) requireNotElsewhere(origin, present.status);
    const config = await loadConfig(repo);
    const { changed, untracked } = await selectWork(repo, present.status, config);
    const unexpected = { nothing: [...changed, ...untracked], untracked: changed, all: [] };
    const written = new Set(changesOf(action, 'files').flatMap(pathsOf));
    const newer = unexpected[move.came].filter((file) => !written.has(file));
    await requireNoNewerWork(repo, present.status, newer);
    const back = await wayBack(repo, move);
    await forEachKind((kind) => kind.prepare?.(repo, back, config));
  },

  async reverse(repo, move) {
    const head = await readHead(repo);
    if (isAtOrigin(head, move)) return;
    const flags = ['--quiet', ...(move.gitFlags ?? [])];
    const args = [...flags, ...(await wayTo(repo, head, move))];
    // Git would log a switch from the branch to itself, and `git switch -` would then go nowhere.
    const place = withEnv(repo, movesItsBranch(move) ? { GIT_REFLOG_ACTION: 'gitsw: undo' } : {});
    const back = await withoutAlwaysModified(repo, head.commit ?? '', undefined, () =>
      switchAndLook(place, head, args),
    );
    if (isAtOrigin(back, move)) return;
    throw new Failure(
      `Git would not switch back to '${headLabel(move.from)}', ` +
        `so you are still on '${headLabel(head)}'.`,
    );
  },
};

export function labelReached({ reached, to }: Move): string {
  return reached ?? headLabel(to);
}

function labelLeft({ left, from }: Move): string {
  return left ?? headLabel(from);
}

async function requireNoNewerWork(repo: Repo, { commit }: Head, files: RepoPath[]): Promise<void> {
  if (files.length === 0) return;
  const isNoWork = new Set(
    commit === null
      ? []
      : await findAlwaysModified(repo, await capture(repo, commit, files), files),
  );
  const newer = files.filter((file) => !isNoWork.has(file));
  if (newer.length > 0) throw new NewerWork(newer);
}

/** The arguments for `git switch` that lead from `head` to where the move began. */
async function wayTo(repo: Repo, head: Head, move: Move): Promise<string[]> {
  const { branch, commit } = move.from;
  if (!movesItsBranch(move) || branch === null || commit === null)
    return argumentsToReach(move.from);
  if (head.commit !== move.to.commit) throw new Failure(`'${branch}' has newer commits.`);
  await reviveBranchTips(repo, [{ branch, commit }]);
  return ['--force-create', branch, commit];
}

/** The move in reverse, for kept things to follow. A detached HEAD had those of the branch before it. */
export async function wayBack(repo: Repo, move: Move): Promise<Move> {
  const earlier = move.left === null ? lastBranchBefore(repo) : null;
  const isStillThere = earlier !== null && (await findBranch(repo, earlier)) !== undefined;
  return plainMove(
    { ...move.to, branch: move.reached },
    { ...move.from, branch: isStillThere ? earlier : move.left },
  );
}

/** The branch from which HEAD was last detached. */
function lastBranchBefore(repo: Repo): string | null {
  for (const entry of readLog(repo)) {
    const detaching = changesOf(entry, 'move').find(({ left, reached }) => left && !reached);
    if (detaching) return detaching.left;
  }
  return null;
}
