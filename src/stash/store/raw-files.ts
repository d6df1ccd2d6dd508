// Files that git's filters or line-end conversion change on their way into the repository.
import path from 'node:path';
import { blobHasher } from '../../git/objects/blob-id.ts';
import { checkOutInto, filtersOf } from '../../git/objects/blobs.ts';
import { plainEntry, sameEntry } from '../../git/objects/trees.ts';
import { onDisk, type RepoPath, shownPath } from '../../git/paths.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import { unlessGitFails } from '../../git/run.ts';
import { configSection } from '../../git/settings/config.ts';
import type { IndexEdits } from '../../git/work-tree/index-entries.ts';
import { someOf } from '../../ui/text.ts';
import { ABSENT, pathsWhere, type Snapshot, stagedEntry, type WorkEntry } from '../snapshot.ts';

/** The files whose bytes on disk must be kept, because a checkout would not give them back. */
export async function findIrreproducible(
  repo: Repo,
  { base, paths }: Snapshot,
): Promise<RepoPath[]> {
  const converted = convertedAmong(paths);
  if (converted.length === 0) return [];
  const filters = await filtersOf(repo, converted);
  const unreliable = await unreliableFilters(repo, [...paths.keys()]);
  const candidates = converted.filter((file) => !unreliable.has(filters.get(file) ?? ''));

  const hash = await blobHasher(base);
  const reproduced = await withScratch(repo, async (folder) => {
    const entries = new Map(
      candidates.map((file) => [file, plainEntry(paths.get(file)?.work ?? null)]),
    );
    if (!(await tryCheckOut(repo, folder, entries))) return new Set();
    const comesBack = (file: RepoPath): boolean =>
      hash(onDisk(folder, file)) === paths.get(file)?.work?.raw;
    return new Set(candidates.filter(comesBack));
  });
  return converted.filter((file) => !reproduced.has(file));
}

/**
 * Writes into `folder` the Git LFS files that are staged in one version and on disk in another.
 * Only Git LFS holds the staged version, until it prunes. Returns the copy of each.
 */
export async function copyStagedLfsFiles(
  repo: Repo,
  paths: Snapshot['paths'],
  folder: string,
): Promise<Map<RepoPath, { file: Buffer }>> {
  const copies = new Map<RepoPath, { file: Buffer }>();
  for (const file of await stagedOnlyLfsFiles(repo, paths)) {
    const staged = new Map([[file, stagedEntry(paths.get(file) ?? ABSENT)]]);
    if (await tryCheckOut(repo, folder, staged)) copies.set(file, { file: onDisk(folder, file) });
  }
  return copies;
}

export async function stagedOnlyLfsFiles(
  repo: Repo,
  paths: Snapshot['paths'],
): Promise<RepoPath[]> {
  if (!(await configuredFilters(repo)).has('lfs')) return [];
  const stagedOnly = pathsWhere(paths, (entry) => {
    const staged = stagedEntry(entry);
    return staged && !sameEntry(staged, entry.base) && !sameEntry(staged, entry.work);
  });
  return pathsWhere(await filtersOf(repo, stagedOnly), (filter) => filter === 'lfs');
}

/** Why stashed files cannot be written now. Without its filter, a file's plain text has no guard. */
export async function describeMissingFilter(
  repo: Repo,
  { paths }: Snapshot,
): Promise<string | undefined> {
  const filters = await filtersOf(repo, convertedAmong(paths));
  const configured = await configuredFilters(repo);
  const missing = pathsWhere(filters, (filter) => isNamedFilter(filter) && !configured.has(filter));
  if (!missing[0]) return undefined;
  const files = someOf(missing.map(shownPath));
  return `${files} went through the filter ${filters.get(missing[0])}, which is locked or no longer set up`;
}

export function isConverted(work: WorkEntry | null): boolean {
  return work?.raw !== undefined && work.raw !== work.oid;
}

function convertedAmong(paths: Snapshot['paths']): RepoPath[] {
  return pathsWhere(paths, ({ work }) => isConverted(work));
}

export function isNamedFilter(attribute: string): boolean {
  return !['unspecified', 'unset', 'set'].includes(attribute);
}

/** The commands of each filter, by its name. */
async function configuredFilters(repo: Repo): Promise<Map<string, string>> {
  const commands = new Map<string, string>();
  for (const { key, value } of await configSection(repo, 'filter')) {
    const name = /^filter\.(.+)\.(clean|smudge|process)$/s.exec(key)?.[1];
    if (name !== undefined && value !== '')
      commands.set(name, `${commands.get(name) ?? ''} ${value}`);
  }
  return commands;
}

/** Git LFS prunes what no commit holds, and a filter's own script may be among the stashed files. */
async function unreliableFilters(repo: Repo, stashed: RepoPath[]): Promise<Set<string>> {
  const names = new Set(stashed.map((file) => path.posix.basename(shownPath(file))));
  const usesStashedFile = (command: string): boolean =>
    command.split(/[\s/'"=<]+/).some((word) => names.has(word));
  const scripted = [...(await configuredFilters(repo))].filter(([, command]) =>
    usesStashedFile(command),
  );
  return new Set(['lfs', ...scripted.map(([name]) => name)]);
}

async function tryCheckOut(repo: Repo, folder: string, files: IndexEdits): Promise<boolean> {
  const succeeded = checkOutInto(repo, folder, files).then(() => true);
  return (await unlessGitFails(succeeded)) ?? false;
}
