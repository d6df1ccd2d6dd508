// The branch picker: its rows, and what is read for the row under the cursor.
import type { Wanted } from '../../flows/switch/target/target.ts';
import { shownPath } from '../../git/paths.ts';
import {
  type BranchDetails,
  countApart,
  readBranchDetails,
  summarizeTip,
} from '../../git/refs/branch-details.ts';
import { expandShorthand, HEADS, REMOTES } from '../../git/refs/branches.ts';
import { type DefaultBranch, findDefaultBranch } from '../../git/refs/default-branch.ts';
import { listRefs } from '../../git/refs/refs.ts';
import { listRemoteBranches, type RemoteBranch, remoteName } from '../../git/refs/remotes.ts';
import type { Repo } from '../../git/repo.ts';
import { currentBranch } from '../../git/work-tree/status.ts';
import { summarizeStashes } from '../../stash/store/summaries.ts';
import { listOwnedStashes, type Stash } from '../../state/ownership.ts';
import { readState } from '../../state/state-file.ts';
import { listVisits, type Visit } from '../../state/visits.ts';
import { Failure, UsageError } from '../../system/errors.ts';
import { groupBy } from '../../system/group-by.ts';
import { pick } from '../../ui/picker.ts';
import type { BranchPreview, Preview } from '../../ui/picker/preview.ts';
import type { PickerRow } from '../../ui/picker/rows.ts';
import { canAsk } from '../../ui/terminal.ts';
import { tallyWork } from '../listings/stash-row.ts';

interface Row extends PickerRow {
  details?: BranchDetails;
  remote?: RemoteBranch;
}

/**
 * The picker opens as if `query` had been typed. With `pulling`, where nobody can be asked,
 * the current branch is meant.
 */
export async function pickBranch(
  repo: Repo,
  { pulling, query }: { pulling: boolean; query: string },
): Promise<Wanted> {
  if (!canAsk()) {
    const name = pulling && query === '' ? await currentBranch(repo) : null;
    if (name === null)
      throw new UsageError(
        'The picker needs a terminal. Name a branch, as in: git sw <branch>, or list them with -r.',
      );
    return { name };
  }
  const { rows, previous } = await listRows(repo);
  if (rows.every(({ isCurrent }) => isCurrent))
    throw new Failure('There is no other branch. Create one with: git sw -c <branch>');

  const start =
    rows.find(({ name, remote, isCurrent }) => name === previous && !remote && !isCurrent) ??
    rows.find(({ isCurrent }) => !isCurrent);
  const describe = async (shown: Row[]): Promise<void> => {
    const details = await readBranchDetails(repo, shown.map(refOf));
    for (const row of shown) row.details = details.get(refOf(row));
  };
  const { name, remote } = await pick({ rows, start, query, describe, preview: previewer(repo) });
  return remote ? { name: remote.name, fetched: remote } : { name };
}

/** Visited branches come first, the latest on top, then the other local ones, then the remotes'. */
async function listRows(repo: Repo): Promise<{ rows: Row[]; previous?: string }> {
  // With thousands of branches, git lists them while this process reads the visits.
  const listing = listRefs(repo, ['refname:lstrip=2', 'HEAD'], [HEADS], {
    backgroundIn: repo.gitDir,
  });
  const [branches, remotes, previous, [work, visits]] = await Promise.all([
    listing,
    listRemoteBranches(repo),
    expandShorthand(repo, '@{-1}'),
    readWorkAndVisits(repo),
  ]);

  const local = new Map<string, Row>();
  for (const [name = '', mark] of branches)
    local.set(name, { name, isCurrent: mark === '*', ...work.get(name) });

  const visited: Row[] = [];
  for (const { branch, time } of visits) {
    const row = local.get(branch);
    if (!row) continue;
    row.visited = time;
    visited.push(row);
  }
  const unvisited = [...local.values()].filter((row) => row.visited === undefined);
  const onlyRemote = remotes
    .filter(({ name }) => !local.has(name))
    .map((remote) => ({ name: remoteName(remote), remote }));
  return { rows: [...visited, ...unvisited, ...onlyRemote], previous };
}

async function readWorkAndVisits(repo: Repo): Promise<[Map<string, Partial<Row>>, Visit[]]> {
  const state = await readState(repo);
  const stashes = await listOwnedStashes(repo, state);
  return Promise.all([describeWork(repo, stashes), listVisits(repo, state)]);
}

/** By branch. A row is also found by the files that wait on its branch. */
async function describeWork(repo: Repo, stashes: Stash[]): Promise<Map<string, Partial<Row>>> {
  const summaries = await summarizeStashes(repo, stashes);
  const work = new Map<string, Partial<Row>>();
  for (const [branch, own] of groupBy(stashes, ({ branch }) => branch)) {
    if (branch === null) continue;
    const { count, paused } = tallyWork(own);
    const files = own.flatMap(({ id }) => summaries.get(id)?.files.map(shownPath) ?? []);
    work.set(branch, { hasStash: count > 0, paused: paused[0], keywords: [...new Set(files)] });
  }
  return work;
}

/** Nothing is read before the first preview is asked for, so the picker opens no later. */
function previewer(repo: Repo): (row: Row) => Promise<Preview> {
  let defaultBranch: Promise<DefaultBranch | undefined> | undefined;
  return async (row) => {
    defaultBranch ??= findDefaultBranch(repo);
    const [commit, distances] = await Promise.all([
      summarizeTip(repo, refOf(row)),
      defaultBranch.then((found) => distancesOf(repo, row, found)),
    ]);
    return { commit, distances, waitingFiles: row.keywords ?? [], paused: row.paused };
  };
}

async function distancesOf(
  repo: Repo,
  row: Row,
  defaultBranch: DefaultBranch | undefined,
): Promise<BranchPreview['distances']> {
  const { details } = row;
  const ref = refOf(row);
  const fromUpstream = details?.upstream
    ? [{ from: details.upstream, ahead: details.ahead, behind: details.behind }]
    : [];
  const base = defaultBranch?.tips[0]?.ref ?? ref;
  const from = base.slice(base.startsWith(HEADS) ? HEADS.length : REMOTES.length);
  if (base === ref || from === details?.upstream) return fromUpstream;
  return [...fromUpstream, { from, ...(await countApart(repo, ref, base)) }];
}

function refOf({ name, remote }: Row): string {
  return remote?.ref ?? HEADS + name;
}
