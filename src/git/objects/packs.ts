import fs from 'node:fs';
import path from 'node:path';
import { readText, writeAtomically } from '../../system/files.ts';
import type { Repo } from '../repo.ts';
import { asLines, git, gitLines, type GitPlace, gitText } from '../run.ts';
import { chunksOf } from './fast-import.ts';

/** A graft can be taken away later, so what is kept goes by the commits' true parents. */
export const UNGRAFTED = { GIT_NO_REPLACE_OBJECTS: '1', GIT_GRAFT_FILE: '' };

const NO_FETCH = { GIT_NO_LAZY_FETCH: '1' };

/** Writes to `file` what the tips reach and the `bases` do not. A partial clone fetches nothing. */
export async function writePack(
  repo: Repo,
  file: string,
  tips: string[],
  bases: string[],
  header: string = '',
): Promise<void> {
  const input = revisionLines(tips, bases);
  const args = ['pack-objects', '--revs', '--stdout', '--quiet', '--missing=allow-any'];
  const descriptor = fs.openSync(file, 'wx', 0o600);
  try {
    fs.writeFileSync(descriptor, header);
    const onData = (chunk: Buffer): void => fs.writeFileSync(descriptor, chunk);
    await git(repo, args, { input, onData, env: UNGRAFTED });
  } finally {
    fs.closeSync(descriptor);
  }
}

export async function unpack(repo: Repo, file: string): Promise<void> {
  await git(repo, ['unpack-objects', '-q'], { input: chunksOf(file), env: NO_FETCH });
}

/** The commits that the tips reach and the `bases` do not. */
export function commitsBeyond(repo: Repo, tips: string[], bases: string[]): Promise<string[]> {
  const input = revisionLines(tips, bases);
  return gitLines(repo, ['rev-list', '--stdin'], { input, env: UNGRAFTED });
}

/** Whether the repository has all that these commits need. */
export async function areWhole(repo: Repo, commits: string[]): Promise<boolean> {
  const walk = ['rev-list', '--objects', '--quiet', '--missing=allow-promisor', '--stdin'];
  const options = { input: asLines(commits), env: { ...NO_FETCH, ...UNGRAFTED }, expect: [1, 128] };
  const { code } = await git(repo, [...walk, '--not', '--all'], options);
  // With allow-promisor, a partial clone passes over a tip that it lacks.
  return code === 0 && (await typesOf(repo, commits)).size === new Set(commits).size;
}

/** The type of each of these objects that is there, by its full id. */
export async function typesOf(repo: Repo, oids: string[]): Promise<Map<string, string>> {
  if (oids.length === 0) return new Map();
  const args = ['cat-file', '--batch-check=%(objectname) %(objecttype)'];
  const lines = await gitLines(repo, args, { input: asLines(oids), env: NO_FETCH, expect: [128] });
  const answers = lines.map((line) => line.split(' ') as [oid: string, type: string]);
  return new Map(answers.filter(([, type]) => type !== 'missing' && type !== 'ambiguous'));
}

/** The commits at which a shallow clone's history ends. */
export function readShallow(repo: Repo): string[] {
  return readText(path.join(repo.commonDir, 'shallow'))?.split('\n').filter(Boolean) ?? [];
}

/** Ends the history at each of `commits` whose parents are missing. `git gc` forgets an end that no ref reaches. */
export async function markShallow(repo: Repo, commits: string[]): Promise<void> {
  for (const commit of commits) {
    if (await areWhole(repo, [commit])) continue;
    writeAtomically(path.join(repo.commonDir, 'shallow'), asLines([...readShallow(repo), commit]));
  }
}

export function revisionLines(tips: string[], bases: string[]): string {
  return asLines([...tips, ...bases.map((base) => `^${base}`)]);
}

/** The bytes on disk of all that these commits reach. What they share counts once. */
export async function diskUsageOf(place: GitPlace, commits: string[]): Promise<number> {
  const query = ['rev-list', '--objects', '--disk-usage', '--stdin'];
  return Number(await gitText(place, query, { input: asLines(commits) }));
}
