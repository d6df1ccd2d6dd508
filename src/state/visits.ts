import { listBranches } from '../git/refs/branches.ts';
import type { Repo } from '../git/repo.ts';
import { readStashList } from '../git/stashes/list.ts';
import { listBranchLinks, ownedAmong, removeBranchLinks, workAmong } from './ownership.ts';
import { readPastVisits } from './past-visits.ts';
import { readPauses } from './pauses.ts';
import { peekState, updateState } from './state-file.ts';
import { amendBranchRecord, stampBranches, type State, visitTime } from './state.ts';

export interface Visit {
  branch: string;
  time: number;
}

export interface RecordedVisit {
  state: State;
  /** The stashes that waited for the branch arrived at, and have been popped or dropped with git. */
  gone: string[];
}

export async function recordVisit(
  repo: Repo,
  from: string | null,
  to: string | null,
  lockHash: string | null,
): Promise<RecordedVisit> {
  return updateState(repo, async (state) => {
    stampBranches(state, from, to, lockHash);
    return { state, gone: to === null ? [] : await forgetGoneStashes(repo, state, to) };
  });
}

/** Returns those that had not been applied. */
async function forgetGoneStashes(repo: Repo, state: State, to: string): Promise<string[]> {
  const links = await listBranchLinks(repo);
  const linked = links.filter(({ branch }) => branch === to).map(({ oid }) => oid);
  const newest = state.branches.get(to)?.stash_id;
  const expected = new Set(newest ? [newest, ...linked] : linked);
  if (expected.size === 0) return [];

  const list = [...(await readStashList(repo)), ...readPauses(repo)];
  const own = (await ownedAmong(repo, list, state)).filter(({ branch }) => branch === to);
  await removeBranchLinks(
    repo,
    ({ branch, oid }) => branch === to && !own.some((stash) => stash.oid === oid),
  );
  amendBranchRecord(state, to, { stash_id: workAmong(own)[0]?.oid ?? null });
  const listed = new Set(list.map(({ oid }) => oid));
  return [...expected].filter((oid) => !listed.has(oid) && !state.applied.has(oid));
}

/** Takes over the visits that HEAD's reflog knows of, so that the listings are useful from the first day. */
export async function importPastVisits(repo: Repo): Promise<void> {
  const [visits, { names }] = await Promise.all([readPastVisits(repo), listBranches(repo)]);
  const known = peekState(repo)?.branches;
  const missing = names.filter((branch) => visits.has(branch) && !known?.has(branch));
  if (missing.length === 0) return;
  await updateState(repo, (state) => {
    for (const branch of missing)
      amendBranchRecord(state, branch, {
        last_visited: new Date(visits.get(branch) ?? 0).toISOString(),
      });
  });
}

/** Latest first. Some may be to branches that are gone. */
export async function listVisits(repo: Repo, state: State): Promise<Visit[]> {
  if (state.branches.size === 0)
    return [...(await readPastVisits(repo))].map(([branch, time]) => ({ branch, time }));
  const visits: Visit[] = [];
  state.branches.forEach((record, branch) => {
    const time = visitTime(record) ?? 0;
    if (time > 0) visits.push({ branch, time });
  });
  return visits.sort((a, b) => b.time - a.time);
}
