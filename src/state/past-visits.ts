import { isFullId, parseMove, readReflog } from '../git/refs/reflog.ts';
import type { Repo } from '../git/repo.ts';

const ENTRIES_READ = 2000;

/** When each name was last switched to or from, by HEAD's reflog, latest first. The names may not be branches any more. */
export async function readPastVisits(repo: Repo): Promise<Map<string, number>> {
  const visits = new Map<string, number>();
  for (const { subject, time } of await readReflog(repo, 'HEAD', ENTRIES_READ)) {
    const move = parseMove(subject);
    for (const name of move ? [move.to, move.from] : []) {
      // Git records whole seconds, so the order within one is kept in the milliseconds.
      if (!visits.has(name) && !isFullId(name)) visits.set(name, time - visits.size);
    }
  }
  return visits;
}
