import { asLines, type GitPlace, gitText } from '../run.ts';

/** The bytes on disk of all that these commits reach. What they share counts once. */
export async function diskUsageOf(place: GitPlace, commits: string[]): Promise<number> {
  const query = ['rev-list', '--objects', '--disk-usage', '--stdin'];
  return Number(await gitText(place, query, { input: asLines(commits) }));
}
