import fs from 'node:fs';
import path from 'node:path';
import { remove } from '../system/files.ts';
import { type RepoPath, onDisk, quoted } from './paths.ts';
import type { Repo } from './repo.ts';
import { GitFailure, NO_HOOKS, gitLines } from './run.ts';
import type { TreeEntry } from './trees.ts';

export interface NewCommit {
  /** Without one, only the objects are written. */
  ref?: string;
  message: string;
  /** Object ids, or positions in the list of commits being written. */
  parents: (string | number)[];
  /** The tree to start from; by default that of the first parent. */
  tree?: string;
  files: Iterable<[RepoPath, TreeEntry | Buffer | null]>;
}

/** An object id for each commit. */
type IdsOf<Commits> = { [Position in keyof Commits]: string };

const SCRATCH_REF = 'refs/gitsw/scratch';
const CHUNK_SIZE = 1 << 20;

/**
 * Stores the raw bytes of `storedFiles`, writes the commits and sets their refs, all in one process
 * and flushed to disk. fast-import reads only the trees that change, needs no index and no identity,
 * and signs nothing.
 */
export async function writeCommits<Commits extends NewCommit[]>(
  repo: Repo,
  commits: [...Commits],
  storedFiles: RepoPath[] = [],
): Promise<IdsOf<Commits>> {
  const config = [
    ...NO_HOOKS,
    'core.ignoreCase=false',
    'core.fsync=objects',
    'core.fsyncMethod=batch',
    'pack.compression=1',
  ];
  const args = [
    'fast-import',
    '--quiet',
    '--done',
    '--force',
    '--depth=0',
    '--big-file-threshold=16m',
  ];
  try {
    const input = inChunks(importStream(repo, commits, storedFiles));
    return (await gitLines(repo, args, { config, input })) as IdsOf<Commits>;
  } catch (error) {
    if (error instanceof GitFailure)
      remove(path.join(repo.gitDir, `fast_import_crash_${error.pid}`));
    throw error;
  }
}

function* importStream(
  repo: Repo,
  commits: NewCommit[],
  storedFiles: RepoPath[],
): Generator<string | Buffer> {
  for (const file of storedFiles) yield* blobCommand(onDisk(repo.top, file));
  const name = (parent: string | number): string =>
    typeof parent === 'number' ? `:${parent + 1}` : parent;
  for (const [
    position,
    { ref = SCRATCH_REF, message, parents, tree, files },
  ] of commits.entries()) {
    yield `reset ${ref}\ncommit ${ref}\nmark ${name(position)}\ncommitter gitsw <gitsw@localhost> ${Math.floor(Date.now() / 1000)} +0000\n`;
    yield* data(Buffer.from(`${message}\n`));
    yield parents
      .map((parent, order) => `${order === 0 ? 'from' : 'merge'} ${name(parent)}\n`)
      .join('');
    if (tree) yield `M 040000 ${tree} ""\n`;
    const edits = [...files];
    // Deletions come first, or deleting a file would take the folder that replaces it.
    for (const [file, content] of edits) if (content === null) yield `D ${quoted(file)}\n`;
    for (const [file, content] of edits) {
      if (Buffer.isBuffer(content)) yield* [`M 100644 inline ${quoted(file)}\n`, ...data(content)];
      else if (content) yield `M ${content.mode} ${content.oid} ${quoted(file)}\n`;
    }
    yield `\nget-mark ${name(position)}\n`;
  }
  // A branch that ends up reset to nothing is not written.
  yield `reset ${SCRATCH_REF}\ndone\n`;
}

function data(content: Buffer): (string | Buffer)[] {
  return [`data ${content.length}\n`, content, '\n'];
}

/** If the file changes meanwhile, another blob than the expected one is stored, and the commit that names it fails. */
function* blobCommand(file: Buffer): Generator<string | Buffer> {
  yield 'blob\n';
  if (fs.lstatSync(file).isSymbolicLink()) return yield* data(fs.readlinkSync(file, 'buffer'));
  const descriptor = fs.openSync(file, 'r');
  try {
    const { size } = fs.fstatSync(descriptor);
    yield `data ${size}\n`;
    for (let at = 0; at < size; at += CHUNK_SIZE) {
      const chunk = Buffer.alloc(Math.min(CHUNK_SIZE, size - at));
      fs.readSync(descriptor, chunk, 0, chunk.length, at);
      yield chunk;
    }
    yield '\n';
  } finally {
    fs.closeSync(descriptor);
  }
}

function* inChunks(pieces: Iterable<string | Buffer>): Generator<Buffer> {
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
  yield Buffer.concat(waiting);
}
