import fs from 'node:fs';
import path from 'node:path';
import { remove } from '../../system/files.ts';
import { quoted, type RepoPath } from '../paths.ts';
import type { Repo } from '../repo.ts';
import { FLUSHED, GitFailure, gitLines, type GitPlace, NO_HOOKS } from '../run.ts';
import type { TreeEntry } from './trees.ts';

export interface NewCommit {
  /** Without a ref, only the objects are written. */
  ref?: string;
  message: string;
  /** By default, now. */
  time?: number;
  /** Object ids, or positions in the list of commits being written. */
  parents: (string | number)[];
  /** The tree to start from, or null for an empty tree. By default, the first parent's tree. */
  tree?: string | null;
  /** A buffer is the content itself, and `{ file }` names a file that holds it. */
  files: Iterable<[RepoPath, TreeEntry | Buffer | { file: Buffer | string } | null]>;
}

export interface Import {
  /** Files whose bytes become blobs, for the commits to name by id. */
  blobs: (Buffer | string | { file: Buffer; start: number; size: number })[];
  commits: NewCommit[];
  /** Commits that are not known yet. The rest is written while they are waited for. */
  laterCommits?: Promise<NewCommit[]>;
}

type Piece = string | Buffer;

const SCRATCH_REF = 'refs/gitsw/scratch';
const CHUNK_SIZE = 1 << 20;

/**
 * Writes blobs, commits and refs in one process, and returns the commits' ids. fast-import reads
 * only the trees that change, needs no index and no identity, and signs nothing.
 */
export async function fastImport(
  place: GitPlace & { gitDir: string },
  content: Import,
  settings: string[],
): Promise<string[]> {
  const config = [...NO_HOOKS, 'core.ignoreCase=false', 'pack.compression=1', ...settings];
  const cheapPacking = ['--depth=0', '--big-file-threshold=16m'];
  const args = ['fast-import', '--quiet', '--done', '--force', ...cheapPacking];
  try {
    return await gitLines(place, args, { config, input: importStream(content) });
  } catch (error) {
    if (error instanceof GitFailure)
      remove(path.join(place.gitDir, `fast_import_crash_${error.pid}`));
    throw error;
  }
}

async function* importStream({ blobs, commits, laterCommits }: Import): AsyncGenerator<Buffer> {
  yield* inChunks(blobCommands(blobs));
  yield* inChunks(commitCommands(commits, 0));
  yield* inChunks(commitCommands((await laterCommits) ?? [], commits.length));
  // A branch that ends up reset to nothing is not written.
  yield Buffer.from(`reset ${SCRATCH_REF}\ndone\n`);
}

/** If a file changes meanwhile, another blob is stored, and the commit that names it fails. */
function* blobCommands(files: Import['blobs']): Generator<Piece> {
  for (const file of files) {
    yield 'blob\n';
    if (typeof file === 'string' || Buffer.isBuffer(file)) yield* fileData(file);
    else yield* data(Buffer.concat([...chunksOf(file.file, file.size, file.start)]));
  }
}

function* commitCommands(commits: NewCommit[], firstPosition: number): Generator<Piece> {
  for (const [offset, commit] of commits.entries()) {
    const { ref = SCRATCH_REF, message, time = Date.now(), parents, tree } = commit;
    const mark = nameOf(firstPosition + offset);
    yield `reset ${ref}\ncommit ${ref}\nmark ${mark}\n`;
    yield `committer gitsw <gitsw@localhost> ${Math.floor(time / 1000)} +0000\n`;
    yield* data(Buffer.from(`${message}\n`));
    for (const [order, parent] of parents.entries()) {
      yield `${order === 0 ? 'from' : 'merge'} ${nameOf(parent)}\n`;
    }
    if (tree === null) yield 'deleteall\n';
    if (tree) yield `M 040000 ${tree} ""\n`;
    yield* editCommands([...commit.files]);
    yield `\nget-mark ${mark}\n`;
  }
}

function* editCommands(edits: NewCommit['files']): Generator<Piece> {
  // Deletions come first, or deleting a file would take the folder that replaces it.
  for (const [file, content] of edits) if (content === null) yield `D ${quoted(file)}\n`;
  for (const [file, content] of edits) {
    if (content === null) continue;
    if ('oid' in content) {
      yield `M ${content.mode} ${content.oid} ${quoted(file)}\n`;
      continue;
    }
    yield `M 100644 inline ${quoted(file)}\n`;
    yield* Buffer.isBuffer(content) ? data(content) : fileData(content.file);
  }
}

function nameOf(commit: string | number): string {
  return typeof commit === 'number' ? `:${commit + 1}` : commit;
}

function data(content: Buffer): Piece[] {
  return [`data ${content.length}\n`, content, '\n'];
}

function* fileData(file: Buffer | string): Generator<Piece> {
  if (fs.lstatSync(file).isSymbolicLink()) return yield* data(fs.readlinkSync(file, 'buffer'));
  const size = fs.statSync(file).size;
  yield `data ${size}\n`;
  yield* chunksOf(file, size);
  yield '\n';
}

/** Exactly `size` bytes, even if the file has grown or shrunk since it was measured. */
export function* chunksOf(
  file: Buffer | string,
  size: number = fs.statSync(file).size,
  start: number = 0,
): Generator<Buffer> {
  const descriptor = fs.openSync(file, 'r');
  try {
    for (let at = 0; at < size; at += CHUNK_SIZE) {
      const chunk = Buffer.alloc(Math.min(CHUNK_SIZE, size - at));
      fs.readSync(descriptor, chunk, 0, chunk.length, start + at);
      yield chunk;
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

function* inChunks(pieces: Iterable<Piece>): Generator<Buffer> {
  let waiting: Buffer[] = [];
  let size = 0;
  for (const piece of pieces) {
    const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece;
    waiting.push(bytes);
    size += bytes.length;
    if (size < CHUNK_SIZE) continue;
    yield waiting.length === 1 ? bytes : Buffer.concat(waiting);
    waiting = [];
    size = 0;
  }
  if (size > 0) yield Buffer.concat(waiting);
}

/** An object id for each commit. */
type IdsOf<Commits> = { [Position in keyof Commits]: string };

/** Writes commits to the repository, with the bytes of the files in `blobs`, flushed to disk. */
export async function writeCommits<Commits extends NewCommit[]>(
  repo: Repo,
  commits: [...Commits],
  blobs: Import['blobs'] = [],
): Promise<IdsOf<Commits>> {
  return (await fastImport(repo, { blobs, commits }, FLUSHED)) as IdsOf<Commits>;
}
