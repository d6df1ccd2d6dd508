import fs from 'node:fs';
import { fromBytes, nulTerminated, quoted, type RepoPath, shownPath } from '../paths.ts';
import { asWorkTree, type Repo } from '../repo.ts';
import { asLines, FLUSHED, git, gitLines, type GitPlace, gitRecords, gitText } from '../run.ts';
import { configSection } from '../settings/config.ts';
import {
  type IndexEdits,
  listTracked,
  readIndex,
  withTemporaryIndex,
} from '../work-tree/index-entries.ts';

/** The files' ids after git's filters and line-end conversion. The list ends where a required filter fails. */
export async function hashFiltered(repo: Repo, files: RepoPath[]): Promise<string[]> {
  if (files.length === 0) return [];
  return gitLines(repo, ['hash-object', '--stdin-paths'], {
    input: asLines(files.map(quoted)),
    config: ['core.safecrlf=false'],
    expect: [128],
  });
}

/**
 * Stores files as `git add` would, and returns their ids. Unlike hash-object, this looks at the
 * staged version, which decides whether `text=auto` converts line ends.
 */
export async function storeAsAdded(repo: Repo, staged: IndexEdits): Promise<Map<RepoPath, string>> {
  const files = [...staged.keys()];
  if (files.length === 0) return new Map();
  return withTemporaryIndex(repo, staged, async (view) => {
    const args = ['update-index', '--add', '--replace', '-z', '--stdin'];
    const options = { config: FLUSHED, input: nulTerminated(files), expect: [128] };
    const { code } = await git(view, args, options);
    const added = code === 0 ? await readIndex(view, files) : [];
    return new Map([...added].map(([file, { oid }]) => [file, oid]));
  });
}

/** Passes a file through the filter of the path `as`, for what the filter does on the side. */
export async function runCleanFilter(repo: Repo, file: string, as: RepoPath): Promise<void> {
  await git(repo, ['hash-object', `--path=${shownPath(as)}`, '--', file]);
}

export async function readBlob(repo: GitPlace, name: string): Promise<Buffer | undefined> {
  const { code, stdout } = await git(repo, ['cat-file', 'blob', name], { expect: [128] });
  return code === 0 ? stdout : undefined;
}

/** Writes blobs to new files, never holding a whole blob in memory. Returns the missing blobs' ids. */
export async function extractBlobs(
  repo: GitPlace,
  blobs: { oid: string; file: string }[],
  permissions: number = 0o600,
): Promise<Set<string>> {
  const missing = new Set<string>();
  if (blobs.length === 0) return missing;
  let next = 0;
  let header = '';
  let open: { descriptor: number; left: number } | undefined;

  const startFile = (): void => {
    const blob = blobs[next++];
    const size = /^\w+ blob (\d+)$/.exec(header)?.[1];
    header = '';
    if (!blob) return;
    if (size === undefined) missing.add(blob.oid);
    else open = { descriptor: fs.openSync(blob.file, 'wx', permissions), left: Number(size) };
  };
  const onData = (chunk: Buffer): void => {
    for (let at = 0; at < chunk.length;) {
      if (!open) {
        const byte = chunk[at++] ?? 0;
        if (byte === 0x0a) startFile();
        else header += String.fromCharCode(byte);
      } else if (open.left > 0) {
        const length = Math.min(open.left, chunk.length - at);
        const written = fs.writeSync(open.descriptor, chunk, at, length);
        at += written;
        open.left -= written;
      } else {
        // The newline that follows each blob.
        at++;
        fs.closeSync(open.descriptor);
        open = undefined;
      }
    }
  };
  try {
    const input = asLines(blobs.map(({ oid }) => oid));
    await git(repo, ['cat-file', '--batch', '--buffer'], { input, onData });
  } finally {
    if (open) fs.closeSync(open.descriptor);
  }
  return missing;
}

/** Writes files under `folder` as a checkout would, through filters and line-end conversion. */
export async function checkOutInto(
  repo: Repo,
  folder: string,
  files: IndexEdits,
  changedAttributes: IndexEdits = new Map(),
): Promise<void> {
  if (files.size === 0) return;
  fs.mkdirSync(folder, { recursive: true });
  const options = { input: nulTerminated(files.keys()), env: { GITSW_WORK_TREE: repo.top } };
  if (changedAttributes.size === 0) {
    const args = ['checkout-index', `--prefix=${folder}/`, '-z', '--stdin'];
    await withTemporaryIndex(repo, files, (view) => git(view, args, options));
    return;
  }
  // Git prefers the work tree's .gitattributes to the index's, so it is shown an empty work tree.
  const attributes = await readIndex(repo, await listTracked(repo, [':(glob)**/.gitattributes']));
  const config = await filtersRunAtTop(repo);
  await withTemporaryIndex(repo, new Map([...attributes, ...changedAttributes, ...files]), (view) =>
    git(asWorkTree(view, folder), ['checkout-index', '-z', '--stdin'], { ...options, config }),
  );
}

/** Settings that make filters run in the real work tree, since a filter may be named by a relative path. */
async function filtersRunAtTop(repo: Repo): Promise<string[]> {
  const commands = new Map(
    (await configSection(repo, 'filter')).map(({ key, value }) => [key, value]),
  );
  const goThere = 'cd "$GITSW_WORK_TREE" || exit; GIT_WORK_TREE=$GITSW_WORK_TREE';
  return [...commands]
    .filter(([key, command]) => /\.(smudge|process)$/.test(key) && command !== '')
    .map(([key, command]) => `${key}=${goThere}; ${command}`);
}

/** The `filter` attribute of each file. */
export async function filtersOf(repo: Repo, files: RepoPath[]): Promise<Map<RepoPath, string>> {
  const filters = new Map<RepoPath, string>();
  if (files.length === 0) return filters;
  const input = nulTerminated(files);
  const records = await gitRecords(repo, ['check-attr', '-z', '--stdin', 'filter'], { input });
  for (let at = 0; at < records.length; at += 3) {
    const [file = '', , filter = ''] = records.slice(at, at + 3);
    filters.set(fromBytes(file), filter);
  }
  return filters;
}

export function writeBlob(repo: Repo, content: Buffer): Promise<string> {
  return gitText(repo, ['hash-object', '-w', '--stdin'], { input: content, config: FLUSHED });
}
