import fs from 'node:fs';
import path from 'node:path';
import type { Repo } from '../git/repo.ts';
import { readText, writeAtomically } from '../system/files.ts';
import { withLock, withLockIfFree } from '../system/lock.ts';
import { warning } from '../ui/output.ts';
import { isInHook } from '../ui/terminal.ts';
import { listOwnedStashes, workAmong } from './ownership.ts';
import { readPastVisits } from './past-visits.ts';
import { amendBranchRecord, emptyState, formatState, parseState, type State } from './state.ts';

/** The lock is held for moments, so a hook that has waited this long is holding up git for nothing. */
const PATIENCE_MS = { command: 30_000, hook: 4000 };

function stateFile(repo: Repo): string {
  return path.join(repo.commonDir, 'git-switch.json');
}

/** The state as it is on disk; undefined if the file is damaged. Changes nothing. */
export function peekState(repo: Repo): State | undefined {
  const text = readText(stateFile(repo));
  return text === undefined ? emptyState() : parseState(text);
}

export async function readState(repo: Repo): Promise<State> {
  return peekState(repo) ?? updateState(repo, (state) => state);
}

/** Its lock also covers gitsw's changes to the stash list, which all worktrees share. It is not re-entrant. */
export function updateState<T>(repo: Repo, change: (state: State) => T | Promise<T>): Promise<T> {
  const patienceMs = isInHook() ? PATIENCE_MS.hook : PATIENCE_MS.command;
  return withLock(`${stateFile(repo)}.lock`, patienceMs, async () => {
    const state = peekState(repo) ?? (await rebuild(repo));
    const result = await change(state);
    writeAtomically(stateFile(repo), formatState(state));
    return result;
  });
}

/** For the quiet entrance, which never waits or repairs. Writes, and returns true, if `change` does. */
export function updateStateAtOnce(repo: Repo, change: (state: State) => boolean): boolean {
  const isChanged = withLockIfFree(`${stateFile(repo)}.lock`, () => {
    const state = peekState(repo);
    if (!state || !change(state)) return false;
    writeAtomically(stateFile(repo), formatState(state));
    return true;
  });
  return isChanged ?? false;
}

async function rebuild(repo: Repo): Promise<State> {
  const state = emptyState();
  const [visits, stashes] = await Promise.all([
    readPastVisits(repo),
    listOwnedStashes(repo, state),
  ]);
  for (const [branch, time] of visits)
    amendBranchRecord(state, branch, { last_visited: new Date(time).toISOString() });
  for (const { branch, oid } of workAmong(stashes).toReversed())
    if (branch !== null) amendBranchRecord(state, branch, { stash_id: oid });
  const aside = `${stateFile(repo)}.damaged-${Date.now()}`;
  fs.renameSync(stateFile(repo), aside);
  warning(
    `git-switch.json was damaged, and has been rebuilt from git. No stash is affected. The old file is ${aside}`,
  );
  return state;
}
