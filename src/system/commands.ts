import fs from 'node:fs';
import path from 'node:path';
import { Interrupted } from './errors.ts';
import { deferInterrupts, stopIfInterrupted } from './interrupt.ts';

/** Set for everything gitsw starts, so that the hooks these programs fire do nothing. */
export const RUNNING = { GITSW_RUNNING: '1' };

interface Launch {
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** A descriptor to read from, when there is a terminal. */
  input?: number;
  shell?: boolean;
}

/** Runs a program with its output shown live, on stderr since it is progress. Returns its exit code. */
export async function runLive(
  [program = '', ...args]: string[],
  { cwd, env, input, shell }: Launch,
): Promise<number> {
  const { execa } = await import('execa');
  // execa's types name only the descriptors 0 to 9, though it takes any.
  const stdin = (input ?? 'ignore') as 0 | 'ignore';
  const result = await deferInterrupts(() =>
    execa(program, args, {
      cwd,
      env: { ...env, ...RUNNING },
      extendEnv: false,
      stdio: [stdin, 2, 2],
      reject: false,
      shell,
    }),
  );
  stopIfInterrupted();
  if (result.signal === 'SIGINT') throw new Interrupted();
  return result.exitCode ?? 1;
}

/** The program's file. Relative PATH entries are passed over: they would find a branch's own files. */
export function findProgram(name: string): string | undefined {
  const endings =
    process.platform === 'win32' ? (process.env.PATHEXT ?? '.EXE;.CMD').split(';') : [''];
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder))
    .flatMap((folder) => endings.map((ending) => path.join(folder, name + ending)))
    .find(isExecutable);
}

export function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
