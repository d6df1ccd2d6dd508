import { listBranches } from '../git/branches.ts';
import type { Repo } from '../git/repo.ts';
import { DETACHED, listBranchLinks, listOwnedStashes } from '../state/ownership.ts';
import { readState } from '../state/state-file.ts';
import { visitTime } from '../state/state.ts';
import { STDOUT, colorsFor, print, printJson } from '../ui/output.ts';
import { age, printable } from '../ui/text.ts';

interface Row {
  branch: string;
  state: 'present' | 'missing' | 'orphaned' | 'detached';
  /** Newest first. */
  stashes: string[];
  /** The operations among them. */
  paused: string[];
  time: number;
}

export async function printStashedBranches(repo: Repo, { json }: { json: boolean }): Promise<void> {
  const state = await readState(repo);
  const [stashes, links, { names, current }] = await Promise.all([
    listOwnedStashes(repo, state),
    listBranchLinks(repo),
    listBranches(repo),
  ]);
  const branches = new Set(names);
  const rows = new Map<string, Row>();
  const rowFor = (branch: string, kind: Row['state'], fallbackTime: number): Row => {
    const row = rows.get(`${kind} ${branch}`) ?? {
      branch,
      state: kind,
      stashes: [],
      paused: [],
      time: visitTime(state.branches.get(branch)) ?? fallbackTime,
    };
    rows.set(`${kind} ${branch}`, row);
    return row;
  };
  for (const { branch, madeOn, id, time, operation } of stashes) {
    const withoutBranch = madeOn === DETACHED ? 'detached' : 'orphaned';
    const hasBranch = branch !== null && branches.has(branch);
    const row = rowFor(branch ?? madeOn, hasBranch ? 'present' : withoutBranch, time);
    row.stashes.push(id);
    if (operation !== undefined) row.paused.push(operation);
  }
  const listed = new Set(stashes.map(({ oid }) => oid));
  for (const { branch, oid } of [
    ...links,
    ...[...state.branches].map(([name, record]) => ({ branch: name, oid: record.stash_id })),
  ]) {
    if (oid && !listed.has(oid) && branches.has(branch) && !rows.has(`present ${branch}`))
      rowFor(branch, 'missing', Date.now());
  }

  const sorted = [...rows.values()].sort((a, b) => b.time - a.time);
  const isCurrent = (row: Row): boolean => row.branch === current && row.state !== 'orphaned';
  if (json)
    return printJson(
      sorted.map((row) => ({
        branch: row.branch,
        current: isCurrent(row),
        state: row.state,
        stashes: row.stashes,
        paused: row.paused.length > 0,
        lastVisited: new Date(row.time).toISOString(),
      })),
    );
  if (sorted.length === 0) return print('No branches with stashed changes.');
  const { bold, green, yellow, dim } = colorsFor(STDOUT);
  const line = (row: Row): string => {
    const what = describeWork(row);
    const name = isCurrent(row)
      ? `* ${bold(green(printable(row.branch)))}`
      : `  ${printable(row.branch)}`;
    return `${name} (${row.state === 'present' ? what : yellow(what)}, ${dim(`last visited ${age(row.time)}`)})`;
  };
  print('Branches with stashed changes:', '', ...sorted.map(line));
}

function describeWork({ state, stashes, paused }: Row): string {
  const count = stashes.length - paused.length;
  const stashed = `${count > 1 ? `${count} stashes` : 'stash'} ${state}`;
  const pauses = paused.map(
    (operation) => `${operation} paused${state === 'present' ? '' : `, ${state}`}`,
  );
  return [...(count > 0 || paused.length === 0 ? [stashed] : []), ...pauses].join(', ');
}
