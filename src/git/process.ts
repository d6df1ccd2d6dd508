import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import type { Writable } from 'node:stream';
import { Failure, Interrupted, hasCode } from '../system/errors.ts';
import { openNameless } from '../system/files.ts';
import { clearInterrupt } from '../system/interrupt.ts';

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

/** Blocks until git has ended, which spares setting up three streams. */
export async function runAlone(
  { args, cwd, env }: Launch,
  input: Buffer | string | undefined,
): Promise<GitResult> {
  const { status, signal, error, stdout, stderr, pid } = spawnSync('git', args, {
    cwd,
    env,
    input,
    maxBuffer: Infinity,
  });
  // If git stops reading, its exit code tells why.
  if (error && !hasCode(error, 'EPIPE', 'EOF')) throw explained(error);
  return { code: await exitCode(status, signal), stdout, stderr: stderr.toString(), pid };
}

export async function runStreaming(
  { args, cwd, env }: Launch,
  input: Input | undefined,
  onData?: (chunk: Buffer) => void,
): Promise<GitResult> {
  const child = spawn('git', args, {
    cwd,
    env,
    stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
  });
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

  const code = await exitOf(child);
  if (ownFault) throw ownFault;
  return { code, stdout: Buffer.concat(stdout), stderr, pid: child.pid };
}

/** For a query. Its output goes to a file in `folder`, since Node's pipes take longer to set up and read than a quiet switch may. */
export async function runInBackground(launch: Launch, folder: string): Promise<GitResult> {
  const file = openNameless(folder);
  if (file === undefined) return runStreaming(launch, undefined);
  try {
    const code = await exitOf(
      spawn('git', launch.args, {
        cwd: launch.cwd,
        env: launch.env,
        stdio: ['ignore', file, 'ignore'],
      }),
    );
    // The second run tells why, and gets by without the file if the disk is full.
    if (code !== 0) return await runStreaming(launch, undefined);
    const stdout = Buffer.alloc(fs.fstatSync(file).size);
    for (let at = 0; at < stdout.length;)
      at += fs.readSync(file, stdout, at, stdout.length - at, at);
    return { code, stdout, stderr: '' };
  } finally {
    fs.closeSync(file);
  }
}

/** With our own input and stderr, and its stdout at the descriptor `output`. */
export function runAttached({ args, cwd, env }: Launch, output: number): Promise<number> {
  return exitOf(spawn('git', args, { cwd, env, stdio: [0, output, 2] }));
}

function exitOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(explained(error)));
    child.on('close', (code, signal) => resolve(exitCode(code, signal)));
  });
}

async function exitCode(code: number | null, signal: NodeJS.Signals | null): Promise<number> {
  if (signal !== 'SIGINT') return code ?? (signal === 'SIGPIPE' ? 0 : 128);
  // The same Ctrl-C is on its way to us, and must not stop the clean-up as a second one.
  await new Promise((resolve) => setTimeout(resolve, 10));
  clearInterrupt();
  throw new Interrupted();
}

function explained(error: Error): Error {
  return hasCode(error, 'ENOENT') ? new NoGit('git was not found on PATH.') : error;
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
