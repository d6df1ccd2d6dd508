import { type ChildProcess, spawn, spawnSync, type StdioOptions } from 'node:child_process';
import fs from 'node:fs';
import type { Writable } from 'node:stream';
import { findGitProgram } from '../system/commands.ts';
import { Failure, hasCode, Interrupted, orNothing } from '../system/errors.ts';
import { openNameless } from '../system/files.ts';
import { clearInterrupt, watchInterrupts } from '../system/interrupt.ts';

export type Input = Buffer | string | Iterable<Buffer> | AsyncIterable<Buffer>;

export interface GitResult {
  code: number;
  stdout: Buffer;
  stderr: string;
  pid?: number;
}

export interface Launch {
  args: string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
}

export class NoGit extends Failure {}

const NO_GIT = 'git was not found on PATH.';
const GRACE_MS = 3000;

let foundGit: string | undefined;

export function gitProgram(): string {
  foundGit ??= findGitProgram();
  if (foundGit === undefined) throw new NoGit(NO_GIT);
  return foundGit;
}

function start({ args, cwd, env }: Launch, stdio: StdioOptions): ChildProcess {
  return spawn(gitProgram(), args, { argv0: 'git', cwd, env, stdio });
}

/** Blocks until git has ended, which spares setting up three streams. */
export async function runAlone(
  { args, cwd, env }: Launch,
  input: Buffer | string | undefined,
): Promise<GitResult> {
  const options = { argv0: 'git', cwd, env, input, maxBuffer: Infinity };
  const { status, signal, error, stdout, stderr, pid } = spawnSync(gitProgram(), args, options);
  // If git stops reading, its exit code tells why.
  if (error && !hasCode(error, 'EPIPE', 'EOF')) throw explained(error);
  return { code: await exitCode(status, signal), stdout, stderr: stderr.toString(), pid };
}

export async function runStreaming(
  launch: Launch,
  input: Input | undefined,
  onData?: (chunk: Buffer) => void,
): Promise<GitResult> {
  const child = start(launch, [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe']);
  const stdout: Buffer[] = [];
  let stderr = '';
  let ownFault: Error | undefined;
  const giveUp = (error: unknown): void => {
    ownFault ??= error as Error;
    child.kill();
  };
  child.stderr?.on('data', (chunk: Buffer) => (stderr += chunk.toString()));
  child.stdout?.on('data', (chunk: Buffer) => {
    try {
      if (onData) onData(chunk);
      else stdout.push(chunk);
    } catch (error) {
      giveUp(error);
    }
  });
  if (child.stdin && input !== undefined) feed(child.stdin, input).catch(giveUp);

  const code = await exitOrStop(child);
  if (ownFault) throw ownFault;
  return { code, stdout: Buffer.concat(stdout), stderr, pid: child.pid };
}

/**
 * For a query. Its output goes to a file in `folder`, since Node's pipes take longer to set up and
 * read than a quiet switch may.
 */
export async function runInBackground(launch: Launch, folder: string): Promise<GitResult> {
  const file = openNameless(folder);
  if (file === undefined) return runStreaming(launch, undefined);
  try {
    const code = await exitOf(start(launch, ['ignore', file, 'ignore']));
    const stdout = code === 0 ? orNothing(() => readFromStart(file)) : undefined;
    // A second run tells why git failed, and gets by without the file if the disk is full.
    return stdout ? { code, stdout, stderr: '' } : await runStreaming(launch, undefined);
  } finally {
    fs.closeSync(file);
  }
}

/** Some network and shared disks cannot tell the size of a file that has no name, or even read it. */
function readFromStart(descriptor: number): Buffer {
  const chunks: Buffer[] = [];
  for (let at = 0; ;) {
    const chunk = Buffer.allocUnsafe(1 << 16);
    const length = fs.readSync(descriptor, chunk, 0, chunk.length, at);
    if (length === 0) return Buffer.concat(chunks);
    chunks.push(chunk.subarray(0, length));
    at += length;
  }
}

/** Git gets gitsw's own stdin and stderr, and writes its stdout to the descriptor `output`. */
export function runAttached(launch: Launch, output: number): Promise<number> {
  return exitOf(start(launch, [0, output, 2]));
}

function exitOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(explained(error)));
    child.on('close', (code, signal) => resolve(exitCode(code, signal)));
  });
}

/** Git spins for ever on a Ctrl-C that comes while it sets up its own handler. */
async function exitOrStop(child: ChildProcess): Promise<number> {
  let timer: NodeJS.Timeout | undefined;
  let wasStopped = false;
  const stopWatching = watchInterrupts(() => {
    timer ??= setTimeout(() => (wasStopped = child.kill()), GRACE_MS);
  });
  try {
    const code = await exitOf(child);
    if (!wasStopped) return code;
    clearInterrupt();
    throw new Interrupted();
  } finally {
    stopWatching();
    clearTimeout(timer);
  }
}

async function exitCode(code: number | null, signal: NodeJS.Signals | null): Promise<number> {
  if (signal !== 'SIGINT') return code ?? (signal === 'SIGPIPE' ? 0 : 128);
  // The Ctrl-C that hit git is on its way to gitsw too, and must not count as a second interrupt.
  await new Promise((resolve) => setTimeout(resolve, 10));
  clearInterrupt();
  throw new Interrupted();
}

function explained(error: Error): Error {
  return hasCode(error, 'ENOENT') ? new NoGit(NO_GIT) : error;
}

async function feed(stdin: Writable, input: Input): Promise<void> {
  stdin.on('error', () => undefined);
  if (typeof input === 'string' || Buffer.isBuffer(input)) {
    stdin.end(input);
    return;
  }
  for await (const chunk of input) {
    if (stdin.destroyed) return;
    await new Promise((resolve) => stdin.write(chunk, resolve));
  }
  stdin.end();
}
