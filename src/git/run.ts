import { type ChildProcess, spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import { RUNNING } from '../system/commands.ts';
import { Failure, Interrupted, hasCode } from '../system/errors.ts';
import { clearInterrupt } from '../system/interrupt.ts';
import { debug } from '../ui/output.ts';

/** Where git runs: a repository, or just a folder while looking for one. */
export interface Place {
  top: string;
  env: NodeJS.ProcessEnv;
}

export interface GitOptions {
  input?: Buffer | string | Iterable<Buffer>;
  /** Exit codes that are answers, not faults. */
  expect?: number[];
  config?: string[];
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  /** Takes the output piece by piece, when it may be too large to hold. */
  onData?: (chunk: Buffer) => void;
}

export interface GitResult {
  code: number;
  stdout: Buffer;
  stderr: string;
}

export class NoGit extends Failure {}

export class GitFailure extends Failure {
  constructor(
    command: string,
    readonly stderr: string,
    readonly pid?: number,
  ) {
    super(`git ${command} failed: ${stderr.trim().split(/\s*\n\s*/).slice(0, 4).join(' ') || 'it gave no reason.'}`);
  }
}

/** Plumbing: silent, with nobody's hooks, and taking no lock that it can do without. */
export async function git(place: Place, args: string[], options: GitOptions = {}): Promise<GitResult> {
  const { input, expect = [], config = [], onData } = options;
  const settings = config.flatMap((setting) => ['-c', setting]);
  const env = { ...place.env, ...RUNNING, GIT_OPTIONAL_LOCKS: '0', ...options.env };
  debug(`git ${args.join(' ')}`);
  const child = spawn('git', [...settings, ...args], {
    cwd: options.cwd ?? place.top,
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
  if (code !== 0 && !expect.includes(code)) throw new GitFailure(args[0] ?? '', stderr, child.pid);
  return { code, stdout: Buffer.concat(stdout), stderr };
}

/** For the calls that write refs or an index, which would fire reference-transaction and post-index-change. */
export const NO_HOOKS = 'core.hooksPath=/dev/null';

export async function gitText(place: Place, args: string[], options?: GitOptions): Promise<string> {
  return (await git(place, args, options)).stdout.toString().replace(/\n$/, '');
}

export async function gitLines(place: Place, args: string[], options?: GitOptions): Promise<string[]> {
  const text = await gitText(place, args, options);
  return text === '' ? [] : text.split('\n');
}

/** NUL-terminated records, one character per byte (see RepoPath). */
export async function gitRecords(place: Place, args: string[], options?: GitOptions): Promise<string[]> {
  return (await git(place, args, options)).stdout.toString('latin1').split('\0').slice(0, -1);
}

/** Porcelain, as if the user had typed it: other people's hooks run, and the output is theirs to see. */
export function gitLive(place: Place, args: string[], options: Pick<GitOptions, 'cwd' | 'env'> & { data?: boolean } = {}): Promise<number> {
  debug(`git ${args.join(' ')}`);
  const env = { ...place.env, ...RUNNING, ...options.env };
  return exitOf(spawn('git', args, { cwd: options.cwd ?? place.top, env, stdio: [0, options.data ? 1 : 2, 2] }));
}

function exitOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(hasCode(error, 'ENOENT') ? new NoGit('git was not found on PATH.') : error));
    child.on('close', (code, signal) => {
      if (signal !== 'SIGINT') return resolve(code ?? (signal === 'SIGPIPE' ? 0 : 128));
      clearInterrupt();
      reject(new Interrupted());
    });
  });
}

async function feed(stdin: Writable, input: NonNullable<GitOptions['input']>): Promise<void> {
  // If git stops reading, its exit code tells why.
  stdin.on('error', () => undefined);
  if (typeof input === 'string' || Buffer.isBuffer(input)) {
    stdin.end(input);
    return;
  }
  for (const chunk of input) {
    if (stdin.destroyed) return;
    await new Promise((resolve) => stdin.write(chunk, resolve));
  }
  stdin.end();
}
