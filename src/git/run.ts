import { RUNNING } from '../system/commands.ts';
import { Failure } from '../system/errors.ts';
import { debug } from '../ui/output.ts';
import { type RepoPath, fromBytes } from './paths.ts';
import {
  type GitResult,
  type Input,
  type Launch,
  runAlone,
  runAttached,
  runInBackground,
  runStreaming,
} from './process.ts';

/** Where git runs: a repository, or just a folder while looking for one. */
export interface GitPlace {
  top: string;
  env: NodeJS.ProcessEnv;
}

export interface GitOptions {
  input?: Input;
  /** Exit codes that are answers, not faults. */
  expect?: number[];
  config?: string[];
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  /** Takes the output piece by piece, when it may be too large to hold. */
  onData?: (chunk: Buffer) => void;
  /** Starts a query at once, for a caller that has other things to do meanwhile. Its output waits in this folder. */
  backgroundIn?: string;
}

type GitCall = [place: GitPlace, args: string[], options?: GitOptions];

export class GitFailure extends Failure {
  constructor(
    command: string,
    readonly stderr: string,
    readonly pid?: number,
  ) {
    const lines = stderr.trim().split(/\s*\n\s*/);
    super(`git ${command} failed: ${lines.slice(0, 4).join(' ') || 'it gave no reason.'}`);
  }
}

let callsUnderWay = 0;

/** Plumbing: silent, with nobody's hooks, and taking no lock that it can do without. */
export async function git(
  place: GitPlace,
  args: string[],
  options: GitOptions = {},
): Promise<GitResult> {
  const { input, expect = [], config = [], onData, backgroundIn } = options;
  const env = { ...place.env, ...RUNNING, GIT_OPTIONAL_LOCKS: '0', ...options.env };
  const launch = {
    args: [...config.flatMap((setting) => ['-c', setting]), ...args],
    cwd: options.cwd ?? place.top,
    env,
  };
  debug(`git ${args.join(' ')}`);
  callsUnderWay++;
  try {
    const result = await (backgroundIn === undefined
      ? runInTurn(launch, input, onData)
      : runInBackground(launch, backgroundIn));
    if (result.code !== 0 && !expect.includes(result.code))
      throw failureIn(place, new GitFailure(args[0] ?? '', result.stderr, result.pid));
    return result;
  } finally {
    callsUnderWay--;
  }
}

function failureIn({ env }: GitPlace, failure: GitFailure): GitFailure {
  const isInStore = env.GIT_DIR?.endsWith('gitsw-store') ?? false;
  const hint = "If gitsw's private store is damaged, this repairs it: git sw doctor --fix";
  return isInStore ? Object.assign(failure, { hint }) : failure;
}

async function runInTurn(
  launch: Launch,
  input: Input | undefined,
  onData: GitOptions['onData'],
): Promise<GitResult> {
  // Waiting a turn lets signals in, and lets calls that are to run together be counted.
  await new Promise(setImmediate);
  const canWait =
    callsUnderWay === 1 &&
    !onData &&
    (input === undefined || typeof input === 'string' || Buffer.isBuffer(input));
  return canWait ? runAlone(launch, input) : runStreaming(launch, input, onData);
}

/** For the calls that write refs or an index, which would fire these hooks. From git 2.54, config can define hooks too. */
export const NO_HOOKS = [
  'core.hooksPath=/dev/null',
  'hook.reference-transaction.enabled=false',
  'hook.post-index-change.enabled=false',
];

/** For the calls that write objects. By default git leaves loose ones to the system, to write when it likes. */
export const FLUSHED = ['core.fsync=objects', 'core.fsyncMethod=batch'];

export async function gitText(...call: GitCall): Promise<string> {
  return (await git(...call)).stdout.toString().replace(/\n$/, '');
}

export async function gitLines(...call: GitCall): Promise<string[]> {
  const text = await gitText(...call);
  return text === '' ? [] : text.split('\n');
}

/** NUL-terminated records, one character per byte (see RepoPath). */
export async function gitRecords(...call: GitCall): Promise<string[]> {
  return (await git(...call)).stdout.toString('latin1').split('\0').slice(0, -1);
}

/** For a command that lists nothing but paths. */
export async function gitPaths(...call: GitCall): Promise<RepoPath[]> {
  return (await gitRecords(...call)).map(fromBytes);
}

/** Input for a command that reads by the line. */
export function asLines(lines: string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}

/** The result of `work`, or undefined if a git in it fails. */
export function unlessGitFails<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: unknown) => {
    if (error instanceof GitFailure) return undefined;
    throw error;
  });
}

/** The environment without the variables whose names pass the test. */
export function envWithout(
  env: NodeJS.ProcessEnv,
  isDropped: (name: string) => boolean,
): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !isDropped(name)));
}

/** Porcelain, as if the user had typed it: other people's hooks run, and the output is shown. Only `data` goes to stdout. */
export function gitLive(
  place: GitPlace,
  args: string[],
  { cwd = place.top, data = false }: { cwd?: string; data?: boolean } = {},
): Promise<number> {
  debug(`git ${args.join(' ')}`);
  return runAttached({ args, cwd, env: { ...place.env, ...RUNNING } }, data ? 1 : 2);
}
