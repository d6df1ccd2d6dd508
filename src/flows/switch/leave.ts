import { SUBMODULE } from '../../git/objects/trees.ts';
import type { Repo } from '../../git/repo.ts';
import { type Head, headLabel, readHead, readStatus } from '../../git/work-tree/status.ts';
import { readJournal, startMove } from '../../state/journal.ts';
import { type Change, isAtOrigin, type Move, plainMove } from '../../state/log/action.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { clearInterrupt, stopIfInterrupted } from '../../system/interrupt.ts';
import { done } from '../../ui/output.ts';
import { forEachKind } from '../kept/kinds.ts';
import { describeUpstream } from '../undo/branches.ts';
import { reverseChanges } from '../undo/reverse.ts';
import { withoutAlwaysModified } from './always-modified.ts';
import { checkOut } from './check-out.ts';
import { type Plan, putsWorkAway } from './plan/plan.ts';
import { mentionSubmodulesBehind } from './submodules.ts';
import { isAtTarget, type Target } from './target/target.ts';

/** Puts the changes away and switches. If HEAD does not move, puts them back. Returns the move. */
export async function leave(repo: Repo, plan: Plan): Promise<Move> {
  const { status, target, changes } = plan;
  const move = intendedMove(plan);
  startMove(repo, move, await changesToBranch(repo, target));

  let stashes: Stash[];
  try {
    stashes = await forEachKind((kind) => kind.putAway?.(repo, plan));
    stopIfInterrupted();
    move.to = await moveHead(repo, plan);
  } catch (error) {
    clearInterrupt();
    const canGiveBack = !readJournal(repo).rewrite && isAtOrigin(await readHead(repo), move);
    if (canGiveBack) await reverseChanges(repo, { unattended: true });
    throw error;
  }

  done(`Switched to '${target.name}'`);
  await forEachKind((kind) => kind.afterLeaving?.(repo, plan, stashes));
  if (changes.some(({ after }) => after?.mode === SUBMODULE)) {
    await mentionSubmodulesBehind(repo, status, await readStatus(repo, { untracked: false }));
  }
  return move;
}

function intendedMove(plan: Plan): Move {
  const { status, target, left, reached, handling, gitFlags } = plan;
  return {
    ...plainMove(status, target),
    left,
    reached,
    came: whatComesAlong(plan),
    brings: handling === 'merge',
    resumes: target.resumes,
    gitFlags,
  };
}

/** What git will do to the branch itself, where the switch creates or resets it. */
async function changesToBranch(repo: Repo, { name, commit, creation }: Target): Promise<Change[]> {
  if (!creation) return [];
  const ref: Change = {
    type: 'ref',
    branch: name,
    before: creation.replaces ?? null,
    after: commit,
  };
  return creation.replaces === undefined ? [ref] : [ref, await describeUpstream(repo, name)];
}

function whatComesAlong({ status, handling, work, leavesUntracked }: Plan): Move['came'] {
  const { inUse = [] } = work;
  if (handling === 'bring' || inUse.some((file) => status.changed.includes(file))) return 'all';
  return leavesUntracked || inUse.length > 0 ? 'untracked' : 'nothing';
}

async function moveHead(repo: Repo, plan: Plan): Promise<Head> {
  const { status, target, handling } = plan;
  const isRewritten = new Set(plan.changes.map(({ path }) => path));
  const cleaned = putsWorkAway(plan)
    ? plan.work.changed.filter((file) => isRewritten.has(file))
    : [];
  const head = await withoutAlwaysModified(repo, status.commit ?? '', cleaned, () =>
    checkOut(repo, plan),
  );
  if (isAtTarget(head, target)) return head;
  stopIfInterrupted();
  throw new Failure(
    `Git did not switch to '${target.name}'. ` +
      `You are still on '${headLabel(status)}', with your changes.`,
    handling === 'bring' ? 'To leave them on this branch instead, add --stash.' : undefined,
  );
}
