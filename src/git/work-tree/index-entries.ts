import fs from 'node:fs';
import path from 'node:path';
import {
  emptyTree,
  isEmptyBlob,
  sameEntry,
  splitRecord,
  SYMLINK,
  type TreeEntry,
} from '../objects/trees.ts';
import { requireFreeIndex } from '../operations/operations.ts';
import { ancestorsOf, narrowedTo, nulTerminated, onDisk, type RepoPath, TOP } from '../paths.ts';
import { asWorkTree, type Repo, withScratch } from '../repo.ts';
import { git, GitFailure, type GitOptions, gitPaths, gitRecords, NO_HOOKS } from '../run.ts';

export interface IndexEntry extends TreeEntry {
  intentToAdd?: true;
  assumeUnchanged?: true;
  skipWorktree?: true;
  /** For an unmerged path, its entries by stage. */
  stages?: Record<string, TreeEntry>;
}

export type IndexEdits = Map<RepoPath, IndexEntry | null>;

export function sameIndexEntry(a: IndexEntry | null, b: IndexEntry | null): boolean {
  if (a?.stages || b?.stages) return JSON.stringify(a?.stages) === JSON.stringify(b?.stages);
  return (
    sameEntry(a, b) &&
    a?.intentToAdd === b?.intentToAdd &&
    a?.assumeUnchanged === b?.assumeUnchanged &&
    a?.skipWorktree === b?.skipWorktree
  );
}

export async function readIndex(
  repo: Repo,
  files: readonly RepoPath[],
  options?: GitOptions,
): Promise<Map<RepoPath, IndexEntry>> {
  const entries = new Map<RepoPath, IndexEntry>();
  if (files.length === 0) return entries;
  const wanted = new Set(files);
  for (const record of await gitRecords(
    repo,
    ['ls-files', '--stage', '-v', '-z', ...narrowedTo(files)],
    options,
  )) {
    const [[tag = '', mode = '', oid = '', stage = ''], file] = splitRecord(record);
    if (!wanted.has(file)) continue;
    const entry: IndexEntry = { mode, oid };
    if (tag === 'h' || tag === 's') entry.assumeUnchanged = true;
    if (tag === 'S' || tag === 's') entry.skipWorktree = true;
    if (stage !== '0') entry.stages = { ...entries.get(file)?.stages, [stage]: { mode, oid } };
    entries.set(file, entry);
  }
  await markIntentToAdd(repo, entries, options);
  return entries;
}

/** Tracked files that match git pathspecs. */
export async function listTracked(repo: Repo, pathspecs: string[]): Promise<RepoPath[]> {
  // With --sparse, a sparse index is listed as it is instead of being expanded.
  return [...new Set(await gitPaths(repo, ['ls-files', '-z', '--sparse', '--', ...pathspecs]))];
}

/** The tracked files at `paths` or under them. */
export async function listTrackedAt(repo: Repo, paths: string[]): Promise<RepoPath[]> {
  const pathspecs = paths.map((file) => `:(literal)${file}`);
  return paths.length === 0 ? [] : listTracked(repo, pathspecs);
}

/** Those of `entries` that match pathspecs, which are relative to the user's folder. */
export function matchPathspecs(
  repo: Repo,
  entries: IndexEdits,
  pathspecs: string[],
): Promise<RepoPath[]> {
  return withTemporaryIndex(repo, entries, (options) =>
    gitPaths(repo, ['ls-files', '-z', '--full-name', '--', ...pathspecs], {
      ...options,
      cwd: repo.userFolder,
    }),
  );
}

/** `oidLength` is that of the repository's hash, since a removal is spelled with a null object id. */
export async function writeIndex(repo: Repo, edits: IndexEdits, oidLength: number): Promise<void> {
  if (edits.size === 0) return;
  // Removals come first: they clear every stage and flag, and make room where a file becomes a folder.
  const removals = [...edits.keys()].map((file) => `0 ${'0'.repeat(oidLength)}\t${file}`);
  const flagged = (flag: keyof IndexEntry): RepoPath[] =>
    [...edits].filter(([, entry]) => entry?.[flag]).map(([file]) => file);
  await editIndex(repo, ['update-index', '-z', '--index-info'], {
    input: nulTerminated([...removals, ...indexInfo(edits)]),
  });
  await addIntents(repo, edits, flagged('intentToAdd'));
  for (const [flag, option] of [
    ['assumeUnchanged', '--assume-unchanged'],
    ['skipWorktree', '--skip-worktree'],
  ] as const) {
    const files = flagged(flag);
    if (files.length > 0)
      await editIndex(repo, ['update-index', option, '-z', '--stdin'], {
        input: nulTerminated(files),
      });
  }
}

/** Brings the index's record of file times up to date, which plumbing commands rely on. */
export async function refreshIndex(repo: Repo): Promise<void> {
  await git(repo, ['update-index', '-q', '--unmerged', '--refresh'], {
    config: NO_HOOKS,
    expect: [1, 128],
  });
}

/** Lends `work` an index that holds only `entries`, as the options that make git use it. */
export function withTemporaryIndex<T>(
  repo: Repo,
  entries: IndexEdits,
  work: (options: GitOptions) => Promise<T>,
): Promise<T> {
  return withScratch(repo, async (folder) => {
    // A split index would leave its shared half behind in the git directory.
    const config = [
      ...NO_HOOKS,
      'core.splitIndex=false',
      'core.sparseCheckout=false',
      'core.fsmonitor=false',
      'core.safecrlf=false',
    ];
    const options = { env: { GIT_INDEX_FILE: path.join(folder, 'index') }, config };
    if (entries.size > 0)
      await git(repo, ['update-index', '-z', '--index-info'], {
        ...options,
        input: nulTerminated(indexInfo(entries)),
      });
    return work(options);
  });
}

function indexInfo(edits: IndexEdits): string[] {
  return [...edits].flatMap(([file, entry]) => {
    if (!entry || entry.intentToAdd) return [];
    return Object.entries(entry.stages ?? { 0: entry }).map(
      ([stage, { mode, oid }]) => `${mode} ${oid} ${stage}\t${file}`,
    );
  });
}

export async function editIndex(repo: Repo, args: string[], options: GitOptions): Promise<void> {
  for (let triesLeft = 3; ; triesLeft--) {
    try {
      await git(repo, args, { ...options, config: [...NO_HOOKS, 'core.ignoreStat=false'] });
      return;
    } catch (error) {
      if (triesLeft === 0 || !(error instanceof GitFailure) || !error.stderr.includes('index.lock'))
        throw error;
      await requireFreeIndex(repo);
    }
  }
}

/** `add -N` is the only way to set the flag. It needs a file, which the work tree may lack, so it gets stand-ins. */
async function addIntents(repo: Repo, edits: IndexEdits, files: RepoPath[]): Promise<void> {
  if (files.length === 0) return;
  await withScratch(repo, async (folder) => {
    for (const file of files) {
      const mode = edits.get(file)?.mode;
      fs.mkdirSync(onDisk(folder, ancestorsOf(file).at(-1) ?? TOP), { recursive: true });
      if (mode === SYMLINK) fs.symlinkSync('.', onDisk(folder, file));
      else fs.writeFileSync(onDisk(folder, file), '', { mode: mode === '100755' ? 0o755 : 0o644 });
    }
    const args = [
      'add',
      '--intent-to-add',
      '--force',
      '--sparse',
      '--pathspec-from-file=-',
      '--pathspec-file-nul',
    ];
    await editIndex(repo, args, {
      ...asWorkTree(repo, folder),
      input: nulTerminated(files.map((file) => `:(literal)${file}`)),
    });
  });
}

/** ls-files shows an intent to add as an empty file. Only a diff can be told to leave it out. */
async function markIntentToAdd(
  repo: Repo,
  entries: Map<RepoPath, IndexEntry>,
  options?: GitOptions,
): Promise<void> {
  const empty = [...entries].filter(([, entry]) => isEmptyBlob(entry.oid) && !entry.stages);
  if (empty.length === 0) return;
  const query = [
    'diff-index',
    '--cached',
    '--ita-invisible-in-index',
    '--name-only',
    '-z',
    await emptyTree(repo),
  ];
  const staged = new Set(
    await gitRecords(repo, [...query, ...narrowedTo(empty.map(([file]) => file))], options),
  );
  for (const [file, entry] of empty) if (!staged.has(file)) entry.intentToAdd = true;
}
