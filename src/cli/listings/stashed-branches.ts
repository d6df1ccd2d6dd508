import { listBranches } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { describeSummary, summarizeStashes, type Summary } from '../../stash/store/summaries.ts';
import { listOthersStashes } from '../../state/others-stashes.ts';
import {
  branchNameOf,
  DETACHED,
  listBranchLinks,
  listOwnedStashes,
  type Stash,
} from '../../state/ownership.ts';
import { readState } from '../../state/state-file.ts';
import { visitTime } from '../../state/state.ts';
import { colorsFor, print, printJson, STDOUT } from '../../ui/output.ts';
import { age, counted, printable } from '../../ui/text.ts';
import { tallyWork, usersNote } from './stash-row.ts';

interface Row {
  branch: string;
  state: 'present' | 'missing' | 'orphaned' | 'detached' | 'others';
  /** Newest first, and then the pauses. */
  stashes: Stash[];
  /** The stashes that git or a client made on the branch. */
  others: Stash[];
  isCurrent: boolean;
  time: number;
}

export async function printStashedBranches(repo: Repo, { json }: { json: boolean }): Promise<void> {
  const rows = (await listRows(repo)).sort((a, b) => b.time - a.time);
  // A program that reads the JSON takes each row for a branch with work of gitsw's.
  if (json) return printJson(rows.filter(({ state }) => state !== 'others').map(jsonOf));
  if (rows.length === 0) return print('No branches with stashed changes.');

  const newest = rows.flatMap((row) => newestOf(row) ?? []);
  const summaries = await summarizeStashes(repo, newest);
  print('Branches with stashed changes:', '', ...rows.map((row) => formatRow(row, summaries)));
}

async function listRows(repo: Repo): Promise<Row[]> {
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
      others: [],
      isCurrent: branch === current && kind !== 'orphaned',
      time: visitTime(state.branches.get(branch)) ?? fallbackTime,
    };
    rows.set(`${kind} ${branch}`, row);
    return row;
  };

  for (const stash of stashes) {
    const { branch, madeOn, time } = stash;
    const withoutBranch = madeOn === DETACHED ? 'detached' : 'orphaned';
    const hasBranch = branch !== null && branches.has(branch);
    rowFor(branchNameOf(stash), hasBranch ? 'present' : withoutBranch, time).stashes.push(stash);
  }

  const listed = new Set(stashes.map(({ oid }) => oid));
  const recorded = [...state.branches].map(([branch, { stash_id: oid }]) => ({ branch, oid }));
  for (const { branch, oid } of [...links, ...recorded]) {
    const isMissing = oid && !listed.has(oid) && !rows.has(`present ${branch}`);
    if (isMissing && branches.has(branch)) rowFor(branch, 'missing', Date.now());
  }

  for (const stash of await listOthersStashes(repo)) {
    const { branch, time } = stash;
    if (branch === null || !branches.has(branch)) continue;
    (rows.get(`present ${branch}`) ?? rowFor(branch, 'others', time)).others.push(stash);
  }
  return [...rows.values()];
}

function jsonOf({ branch, isCurrent, state, stashes, others, time }: Row): object {
  return {
    branch,
    current: isCurrent,
    state,
    stashes: stashes.map(({ id }) => id),
    paused: tallyWork(stashes).paused.length > 0,
    others: others.length > 0 ? others.map(({ oid }) => oid) : undefined,
    lastVisited: new Date(time).toISOString(),
  };
}

function newestOf({ stashes, others }: Row): Stash | undefined {
  return stashes[0] ?? others[0];
}

/** Scripts read the Rust tool's form of the line, so the detail comes after it. */
function formatRow(row: Row, summaries: Map<string, Summary>): string {
  const { bold, green, yellow, dim } = colorsFor(STDOUT);
  const branch = printable(row.branch);
  const name = row.isCurrent ? `* ${bold(green(branch))}` : `  ${branch}`;
  const work = row.state === 'present' ? describeWork(row) : yellow(describeWork(row));
  const line = `${name} (${work}, ${dim(`last visited ${age(row.time)}`)})`;

  const newest = newestOf(row);
  const summary = summaries.get(newest?.id ?? '');
  if (!newest || !summary) return line;
  const note = usersNote(newest) && `${newest.note}: `;
  return `${line} ${printable(note + describeSummary(summary))}${dim(`, stashed ${age(newest.time)}`)}`;
}

function describeWork({ state, stashes, others }: Row): string {
  const foreign =
    others.length > 0 ? [`${counted(others.length, 'stash', 'stashes')} not made by gitsw`] : [];
  if (state === 'others') return foreign.join();
  const { count, paused } = tallyWork(stashes);
  const stashed = `${count > 1 ? `${count} stashes` : 'stash'} ${state}`;
  const pauses = paused.map(
    (operation) => `${operation} paused${state === 'present' ? '' : `, ${state}`}`,
  );
  return [...(count > 0 || paused.length === 0 ? [stashed] : []), ...pauses, ...foreign].join(', ');
}
