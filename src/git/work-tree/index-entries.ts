import fs from 'node:fs';
import path from 'node:path';
import {
  emptyTree,
  isEmptyBlob,
  plainEntry,
  sameEntry,
  splitRecord,
  SYMLINK,
  type TreeEntry,
} from '../objects/trees.ts';
import { requireFreeIndex } from '../operations/operations.ts';
import {
  ancestorsOf,
  fromBytes,
  narrowedTo,
  nulTerminated,
  onDisk,
  type RepoPath,
  TOP,
} from '../paths.ts';
import { asWorkTree, type Repo, withEnv, withScratch, withSettings } from '../repo.ts';
import { git, GitFailure, gitPaths, gitRecords, NO_HOOKS } from '../run.ts';

/** The sides of a conflict, by stage. */
export type Stages = Record<string, TreeEntry>;

export interface IndexEntry extends TreeEntry {
  intentToAdd?: true;
  assumeUnchanged?: true;
  skipWorktree?: true;
  /** For an unmerged path, its entries by stage. */
  stages?: Stages;
}

export type IndexEdits = Map<RepoPath, IndexEntry | null>;

const INDEX_INFO = ['update-index', '-z', '--index-info'];
const FLAG_OPTIONS = [
  ['assumeUnchanged', '--assume-unchanged'],
  ['skipWorktree', '--skip-worktree'],
] as const;
const TEMPORARY_INDEX_SETTINGS = [
  // A split index would leave its shared half behind in the git directory.
  'core.splitIndex=false',
  'core.sparseCheckout=false',
  'core.fsmonitor=false',
  'core.safecrlf=false',
];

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
): Promise<Map<RepoPath, IndexEntry>> {
  const entries = new Map<RepoPath, IndexEntry>();
  if (files.length === 0) return entries;
  const wanted = new Set(files);
  const query = ['ls-files', '--stage', '-v', '-z', ...narrowedTo(files)];
  for (const record of await gitRecords(repo, query)) {
    const [[tag = '', mode = '', oid = '', stage = ''], file] = splitRecord(record);
    if (!wanted.has(file)) continue;
    const entry: IndexEntry = { mode, oid };
    if (tag === 'h' || tag === 's') entry.assumeUnchanged = true;
    if (tag === 'S' || tag === 's') entry.skipWorktree = true;
    if (stage !== '0') entry.stages = { ...entries.get(file)?.stages, [stage]: { mode, oid } };
    entries.set(file, entry);
  }
  await markIntentToAdd(repo, entries);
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
  const query = ['ls-files', '-z', '--full-name', '--', ...pathspecs];
  return withTemporaryIndex(repo, entries, (view) =>
    gitPaths(view, query, { cwd: repo.userFolder }),
  );
}

/** `oidLength` is that of the repository's hash, since a removal is spelled with a null object id. */
export async function writeIndex(repo: Repo, edits: IndexEdits, oidLength: number): Promise<void> {
  if (edits.size === 0) return;
  // Removals come first: they clear every stage and flag, and make room where a file becomes a folder.
  const removals = [...edits.keys()].map((file) => removalInfo(file, oidLength));
  await editIndex(repo, INDEX_INFO, [...removals, ...indexInfo(edits)]);
  const flagged = (flag: keyof IndexEntry): RepoPath[] =>
    [...edits].filter(([, entry]) => entry?.[flag]).map(([file]) => file);
  await addIntents(repo, edits, flagged('intentToAdd'));
  for (const [flag, option] of FLAG_OPTIONS)
    await editIndex(repo, ['update-index', option, '-z', '--stdin'], flagged(flag));
}

/** The sides of the conflicts that are resolved, from which `git checkout -m` makes them again. */
export async function readResolved(repo: Repo): Promise<Map<RepoPath, Stages>> {
  return parseStages(await gitRecords(repo, ['ls-files', '--resolve-undo', '-z']));
}

/** No command writes the sides of a resolved conflict. Git notes them when an entry replaces them. */
export async function writeResolved(repo: Repo, resolved: Map<RepoPath, Stages>): Promise<void> {
  const entries = await readIndex(repo, [...resolved.keys()]);
  const lines = [...resolved].flatMap(([file, stages]) => {
    const entry = entries.get(file) ?? null;
    const [anySide] = Object.values(stages);
    if (!anySide || !sameIndexEntry(entry, plainEntry(entry))) return [];
    const removal = removalInfo(file, anySide.oid.length);
    return [
      removal,
      ...entryInfo(file, { ...anySide, stages }),
      removal,
      ...entryInfo(file, entry),
    ];
  });
  await editIndex(repo, INDEX_INFO, lines);
}

/** Takes records such as `100644 <oid> <stage>\t<path>`. */
export function parseStages(records: string[]): Map<RepoPath, Stages> {
  const conflicts = new Map<RepoPath, Stages>();
  for (const [[mode = '', oid = '', stage = ''], file] of records.map(splitRecord))
    conflicts.set(file, { ...conflicts.get(file), [stage]: { mode, oid } });
  return conflicts;
}

/** Brings the index's record of file times up to date, which plumbing commands rely on. */
export async function refreshIndex(repo: Repo): Promise<void> {
  const args = ['update-index', '-q', '--unmerged', '--refresh'];
  await git(repo, args, { config: NO_HOOKS, expect: [1, 128] });
}

/** Runs `work` in a view of the repository whose index holds only `entries`. */
export function withTemporaryIndex<T>(
  repo: Repo,
  entries: IndexEdits,
  work: (view: Repo) => Promise<T>,
): Promise<T> {
  return withScratch(repo, async (folder) => {
    const indexed = withEnv(repo, { GIT_INDEX_FILE: path.join(folder, 'index') });
    const view = withSettings(indexed, [...NO_HOOKS, ...TEMPORARY_INDEX_SETTINGS]);
    if (entries.size > 0) await git(view, INDEX_INFO, { input: nulTerminated(indexInfo(entries)) });
    return work(view);
  });
}

function indexInfo(edits: IndexEdits): string[] {
  return [...edits].flatMap(([file, entry]) => entryInfo(file, entry));
}

function entryInfo(file: RepoPath, entry: IndexEntry | null): string[] {
  if (!entry || entry.intentToAdd) return [];
  const stages = Object.entries(entry.stages ?? { 0: entry });
  return stages.map(([stage, { mode, oid }]) => `${mode} ${oid} ${stage}\t${file}`);
}

function removalInfo(file: RepoPath, oidLength: number): string {
  return `0 ${'0'.repeat(oidLength)}\t${file}`;
}

/** Gives `records` to a command that writes the index, and waits for any editor that has it locked. */
async function editIndex(repo: Repo, args: string[], records: string[]): Promise<void> {
  if (records.length === 0) return;
  const options = { input: nulTerminated(records), config: [...NO_HOOKS, 'core.ignoreStat=false'] };
  for (let triesLeft = 3; ; triesLeft--) {
    try {
      await git(repo, args, options);
      return;
    } catch (error) {
      const isLocked = error instanceof GitFailure && error.stderr.includes('index.lock');
      if (triesLeft === 0 || !isLocked) throw error;
      await requireFreeIndex(repo);
    }
  }
}

/** `add -N` is the only way to record an intent to add. It needs a file, which the work tree may lack, so it gets stand-ins. */
async function addIntents(repo: Repo, edits: IndexEdits, files: RepoPath[]): Promise<void> {
  if (files.length === 0) return;
  await withScratch(repo, async (folder) => {
    for (const file of files) {
      const mode = edits.get(file)?.mode;
      fs.mkdirSync(onDisk(folder, ancestorsOf(file).at(-1) ?? TOP), { recursive: true });
      if (mode === SYMLINK) fs.symlinkSync('.', onDisk(folder, file));
      else fs.writeFileSync(onDisk(folder, file), '', { mode: mode === '100755' ? 0o755 : 0o644 });
    }
    const fromInput = ['--pathspec-from-file=-', '--pathspec-file-nul'];
    const args = ['add', '--intent-to-add', '--force', '--sparse', ...fromInput];
    const pathspecs = files.map((file) => `:(literal)${file}`);
    await editIndex(asWorkTree(repo, folder), args, pathspecs);
  });
}

/** ls-files shows an intent to add as an empty file. Only a diff can be told to leave it out. */
async function markIntentToAdd(repo: Repo, entries: Map<RepoPath, IndexEntry>): Promise<void> {
  const empty = [...entries].filter(([, entry]) => isEmptyBlob(entry.oid) && !entry.stages);
  if (empty.length === 0) return;
  const query = ['diff-index', '--cached', '--ita-invisible-in-index', '--name-only', '-z'];
  const pathspecs = narrowedTo(empty.map(([file]) => file));
  const staged = new Set(await gitRecords(repo, [...query, await emptyTree(repo), ...pathspecs]));
  for (const [file, entry] of empty) if (!staged.has(file)) entry.intentToAdd = true;
}

/** The files marked assume-unchanged. `git status` hides their edits, and a checkout overwrites them. */
export async function listAssumedUnchanged(repo: Repo): Promise<RepoPath[]> {
  const records = await gitRecords(repo, ['ls-files', '-v', '-z', '--sparse']);
  return records.filter((record) => record.startsWith('h ')).map((one) => fromBytes(one.slice(2)));
}
