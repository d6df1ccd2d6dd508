import type { Repo } from '../repo.ts';
import { type GitOptions, type GitPlace, NO_HOOKS, git, gitText } from '../run.ts';

/** The given format fields of each ref that matches a pattern. */
export async function listRefs(
  repo: GitPlace,
  fields: string[],
  patterns: string[],
  options?: GitOptions,
): Promise<string[][]> {
  const format = `${fields.map((field) => `%(${field})`).join('%00')}%00%00%01`;
  const listing = await gitText(repo, ['for-each-ref', `--format=${format}`, ...patterns], options);
  return `${listing}\n`
    .split('\0\0\x01\n')
    .slice(0, -1)
    .map((record) => record.split('\0'));
}

/** The object id of each ref that matches a pattern, by its full name. */
export async function readRefTips(
  repo: GitPlace,
  patterns: string[],
): Promise<Map<string, string>> {
  const refs = await listRefs(repo, ['refname', 'objectname'], patterns);
  return new Map(refs.map(([ref = '', oid = '']) => [ref, oid]));
}

export async function setRef(repo: Repo, ref: string, oid: string): Promise<void> {
  await git(repo, ['update-ref', ref, oid], { config: NO_HOOKS });
}

export function deleteRefs(repo: GitPlace, refs: string[], config?: string[]): Promise<void> {
  return updateRefs(repo, new Map(), refs, config);
}

/** Sets some refs and deletes others, all or none. */
export async function updateRefs(
  repo: GitPlace,
  set: Map<string, string>,
  deleted: string[],
  config: string[] = [],
): Promise<void> {
  const commands = [
    ...[...set].map(([ref, oid]) => `update ${ref} ${oid}\n`),
    ...deleted.map((ref) => `delete ${ref}\n`),
  ];
  if (commands.length === 0) return;
  await git(repo, ['update-ref', '--no-deref', '--stdin'], {
    config: [...NO_HOOKS, ...config],
    input: commands.join(''),
  });
}
