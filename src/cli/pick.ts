import type { Wanted } from '../flows/switch/target/target.ts';
import {
  type BranchDetails,
  expandShorthand,
  HEADS,
  readBranchDetails,
} from '../git/refs/branches.ts';
import { listRefs } from '../git/refs/refs.ts';
import { listRemoteBranches, type RemoteBranch, remoteName } from '../git/refs/remotes.ts';
import type { Repo } from '../git/repo.ts';
import { currentBranch } from '../git/work-tree/status.ts';
import { isPause, listOwnedStashes, type Stash } from '../state/ownership.ts';
import { readState } from '../state/state-file.ts';
import { listVisits, type Visit } from '../state/visits.ts';
import { Failure, UsageError } from '../system/errors.ts';
import { pick } from '../ui/picker.ts';
import type { Preview } from '../ui/picker/preview.ts';
import type { PickerRow } from '../ui/picker/rows.ts';
import { canAsk } from '../ui/terminal.ts';
import { previewer, waitingFilesByBranch } from './pick-preview.ts';

interface Row extends PickerRow {
  details?: BranchDetails;
  remote?: RemoteBranch;
}

interface PickRequest {
  /** Where nobody can be asked, `git sw -p` means the current branch. */
  pulling: boolean;
  /** The picker opens as if this had been typed. */
  query?: string;
}

export async function pickBranch(
  repo: Repo,
  { pulling, query = '' }: PickRequest,
): Promise<Wanted> {
  if (!canAsk()) {
    const name = pulling && query === '' ? await currentBranch(repo) : null;
    if (name === null)
      throw new UsageError(
        'The picker needs a terminal. Name a branch, as in: git sw <branch>, or list them with -r.',
      );
    return { name };
  }
  const { rows, stashes, previous } = await listRows(repo);
  if (rows.every(({ isCurrent }) => isCurrent))
    throw new Failure('There is no other branch. Create one with: git sw -c <branch>');

  const start =
    rows.find(({ name, remote, isCurrent }) => name === previous && !remote && !isCurrent) ??
    rows.find(({ isCurrent }) => !isCurrent);
  const describe = async (shown: Row[]): Promise<void> => {
    const details = await readBranchDetails(repo, shown.map(refOf));
    for (const row of shown) row.details = details.get(refOf(row));
  };
  const readPreview = previewer(repo, stashes);
  const preview = (row: Row): Promise<Preview> => readPreview({ ...row, ref: refOf(row) });
  const { name, remote } = await pick({ rows, start, query, describe, preview });
  return remote ? { name: remote.name, fetched: remote } : { name };
}

/** Visited branches come first, the latest on top, then the other local ones, then the remotes'. */
async function listRows(repo: Repo): Promise<{ rows: Row[]; stashes: Stash[]; previous?: string }> {
  // With thousands of branches, git lists them while this process reads the visits.
  const listing = listRefs(repo, ['refname:lstrip=2', 'HEAD'], [HEADS], {
    backgroundIn: repo.gitDir,
  });
  const [branches, remotes, previous, { visits, stashes, waitingFiles }] = await Promise.all([
    listing,
    listRemoteBranches(repo),
    expandShorthand(repo, '@{-1}'),
    readVisitsAndWork(repo),
  ]);

  const local = new Map<string, Row>();
  for (const [name = '', mark] of branches) local.set(name, { name, isCurrent: mark === '*' });
  for (const stash of stashes) {
    const row = local.get(stash.branch ?? '');
    if (!row) continue;
    row[isPause(stash) ? 'isPaused' : 'hasStash'] = true;
    row.keywords = waitingFiles.get(row.name);
  }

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
  return { rows: [...visited, ...unvisited, ...onlyRemote], stashes, previous };
}

async function readVisitsAndWork(
  repo: Repo,
): Promise<{ visits: Visit[]; stashes: Stash[]; waitingFiles: Map<string, string[]> }> {
  const state = await readState(repo);
  const stashes = await listOwnedStashes(repo, state);
  const [waitingFiles, visits] = await Promise.all([
    waitingFilesByBranch(repo, stashes),
    listVisits(repo, state),
  ]);
  return { visits, stashes, waitingFiles };
}

function refOf({ name, remote }: Row): string {
  return remote?.ref ?? HEADS + name;
}
