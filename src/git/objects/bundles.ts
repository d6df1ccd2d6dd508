import fs from 'node:fs';
import type { RepoPath } from '../paths.ts';
import type { Repo } from '../repo.ts';
import { asLines, FLUSHED, git, gitLines, gitPaths, gitText } from '../run.ts';
import { chunksOf } from './fast-import.ts';
import { writePack } from './packs.ts';

// Bundles, as gitformat-bundle describes them, and what one brings to a repository.

export interface BundleHeader {
  /** The commits that a repository must have to read the bundle. */
  prerequisites: string[];
  /** Each ref's object id, by its full name. */
  refs: Map<string, string>;
}

const MOST_HEADER_BYTES = 4 << 20;

/**
 * Leaves out what a remote has. `git bundle create` takes only refs that exist, and would drop a
 * branch whose commits are all pushed, so the header is written here.
 */
export async function writeBundle(
  repo: Repo,
  file: string,
  refs: BundleHeader['refs'],
): Promise<void> {
  const tips = [...refs.values()];
  const walk = ['rev-list', '--boundary', '--stdin', '--not', '--remotes'];
  const walked = await gitLines(repo, walk, { input: asLines(tips) });
  const prerequisites = walked.filter((line) => line.startsWith('-')).map((line) => line.slice(1));

  const isSha256 = tips[0]?.length === 64;
  const header = asLines([
    isSha256 ? '# v3 git bundle\n@object-format=sha256' : '# v2 git bundle',
    ...prerequisites.map((commit) => `-${commit} `),
    ...[...refs].map(([ref, commit]) => `${commit} ${ref}`),
    '',
  ]);
  await writePack(repo, file, tips, prerequisites, header);
}

/** Undefined for a file that is no bundle. A header that is cut short has no refs. */
export function readBundleHeader(file: string): BundleHeader | undefined {
  const size = Math.min(fs.statSync(file).size, MOST_HEADER_BYTES);
  const start = Buffer.concat([...chunksOf(file, size)]).toString('latin1');
  if (!/^# v\d git bundle\n/.test(start)) return undefined;

  const header = start.slice(0, start.indexOf('\n\n') + 1);
  const refs = [...header.matchAll(/^([\da-f]{40,64}) (.+)$/gm)];
  return {
    prerequisites: header.match(/(?<=^-)[\da-f]{40,64}/gm) ?? [],
    refs: new Map(refs.map(([, oid = '', ref = '']) => [ref, oid])),
  };
}

/** Adds a bundle's objects to the repository, and writes no ref. */
export async function unbundle(repo: Repo, file: string): Promise<void> {
  await git(repo, ['bundle', 'unbundle', file], { config: FLUSHED, env: { LC_ALL: 'C' } });
}

export async function hasUnpushedCommits(repo: Repo, tip: string): Promise<boolean> {
  return (await gitText(repo, ['rev-list', '-1', tip, '--not', '--remotes'])) !== '';
}

/** The size of each of these objects that is there and is a blob, by the name that it was asked for. */
export async function blobSizes(repo: Repo, names: string[]): Promise<Map<string, number>> {
  const args = ['cat-file', '--batch-check=%(objecttype) %(objectsize)'];
  const lines = await gitLines(repo, args, { input: asLines(names) });
  const sizes = new Map<string, number>();
  for (const [position, name] of names.entries()) {
    const [type, size] = lines[position]?.split(' ') ?? [];
    if (type === 'blob') sizes.set(name, Number(size));
  }
  return sizes;
}

/** Whether the commit shares history with any ref here, or there is no history to share. */
export async function isRelated(repo: Repo, commit: string): Promise<boolean> {
  const walked = await gitLines(repo, ['rev-list', '--boundary', commit, '--not', '--all']);
  if (walked.length === 0 || walked.some((line) => line.startsWith('-'))) return true;
  return (await gitText(repo, ['rev-list', '--all', '-1'])) === '';
}

/** The paths that are added by those commits behind `tips` that no ref here reaches. */
export async function pathsInNewCommits(repo: Repo, tips: string[]): Promise<RepoPath[]> {
  const walk = ['rev-list', '--stdin', '--not', '--all'];
  const commits = await gitLines(repo, walk, { input: asLines(tips) });
  const options = ['-r', '-c', '--root', '--no-renames', '--diff-filter=A'];
  const args = ['diff-tree', '--stdin', ...options, '--no-commit-id', '--name-only', '-z'];
  return gitPaths(repo, args, { input: asLines(commits) });
}
