import { requireConfig } from '../../config/config.ts';
import { existingBranches } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { currentBranch } from '../../git/work-tree/status.ts';
import { listOwnedStashes } from '../../state/ownership.ts';
import { readState } from '../../state/state-file.ts';
import type { State } from '../../state/state.ts';
import { listVisits, type Visit } from '../../state/visits.ts';
import { groupBy } from '../../system/group-by.ts';
import { colorsFor, print, printJson, STDOUT } from '../../ui/output.ts';
import { age, printable } from '../../ui/text.ts';
import { tallyWork } from './stash-row.ts';

/** The latest visits to branches that still exist. */
export async function listRecent(repo: Repo, count: number, state?: State): Promise<Visit[]> {
  const visits = await listVisits(repo, state ?? (await readState(repo)));
  const firstExisting = async (among: Visit[]): Promise<Visit[]> => {
    const visited = among.map(({ branch }) => branch);
    const names = await existingBranches(repo, visited);
    return among.filter(({ branch }) => names.has(branch)).slice(0, count);
  };
  // Nearly always, enough of the latest visits are to branches that still exist.
  const rows = await firstExisting(visits.slice(0, count * 2));
  return rows.length < count && visits.length > count * 2 ? firstExisting(visits) : rows;
}

export async function printRecent(
  repo: Repo,
  { limit, json }: { limit?: number; json: boolean },
): Promise<void> {
  const state = await readState(repo);
  const [config, stashes, current] = await Promise.all([
    requireConfig(repo),
    listOwnedStashes(repo, state),
    currentBranch(repo),
  ]);
  const visits = await listRecent(repo, limit ?? config.recentLimit, state);
  const work = groupBy(stashes, ({ branch }) => branch);
  const rows = visits.map(({ branch, time }) => {
    const { count, paused } = tallyWork(work.get(branch) ?? []);
    return {
      branch,
      current: branch === current,
      stash: count > 0,
      paused: paused.length > 0,
      lastVisited: new Date(time).toISOString(),
    };
  });
  if (json) return printJson(rows);
  if (rows.length === 0) return print('No recent branches tracked yet.');

  const { bold, green, yellow, dim } = colorsFor(STDOUT);
  const lines = rows.map(({ branch, current, stash, paused, lastVisited }, position) => {
    const parts = [
      current ? '*' : ' ',
      dim(`[${position + 1}]`),
      current ? bold(green(printable(branch))) : printable(branch),
      stash && yellow('[stash]'),
      paused && yellow('[paused]'),
      dim(`(${age(Date.parse(lastVisited))})`),
    ];
    return parts.filter(Boolean).join(' ');
  });
  print('Recent branches:', '', ...lines);
}
