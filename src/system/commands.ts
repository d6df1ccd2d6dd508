import fs from 'node:fs';
import path from 'node:path';
import { Failure, Interrupted } from './errors.ts';
import { isInside, realPathOf } from './files.ts';
import { deferInterrupts, stopIfInterrupted } from './interrupt.ts';

/** Set for everything gitsw starts, so that the hooks these programs fire do nothing. */
export const RUNNING = { GITSW_RUNNING: '1' };

/** Keeps a script such as npm.cmd from taking a branch's `node.exe` for Node. */
const NOT_FROM_CURRENT_FOLDER = process.platform === 'win32' && {
  NoDefaultCurrentDirectoryInExePath: '1',
};

interface Launch {
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** A descriptor to read from, when there is a terminal. */
  input?: number;
  shell?: boolean;
}

/** Runs a program with its output shown live, on stderr since it is progress. Returns its exit code. */
export async function runLive(
  [command = '', ...args]: string[],
  { cwd, env, input, shell }: Launch,
): Promise<number> {
  const program = shell || path.isAbsolute(command) ? command : findProgram(command);
  if (program === undefined) throw new Failure(`${command} was not found on PATH.`);
  const { execa } = await import('execa');
  // execa's types name only the descriptors 0 to 9, though it takes any.
  const stdin = (input ?? 'ignore') as 0 | 'ignore';
  const result = await deferInterrupts(() =>
    execa(program, args, {
      cwd,
      env: { ...env, ...RUNNING, ...(!shell && NOT_FROM_CURRENT_FOLDER) },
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

/**
 * The program's file, by which it must be started: given a bare name, Windows looks in the current
 * folder first. Relative PATH entries and the work tree are passed over, as they hold a branch's files.
 */
export function findProgram(
  name: string,
  endings: string[] = programEndings(),
): string | undefined {
  return (process.env.PATH ?? '/usr/bin:/bin')
    .split(path.delimiter)
    .map((folder) => folder.replace(/^"(.*)"$/, '$1'))
    .filter((folder) => path.isAbsolute(folder))
    .flatMap((folder) => endings.map((ending) => path.join(folder, name + ending)))
    .find((file) => isExecutable(file) && !isInWorkTree(file));
}

/** On Windows only git.exe will do, since Node starts a .cmd file only through a shell. */
export function findGitProgram(): string | undefined {
  return findProgram('git', process.platform === 'win32' ? ['.exe'] : ['']);
}

function programEndings(): string[] {
  return process.platform === 'win32' ? (process.env.PATHEXT ?? '.EXE;.CMD').split(';') : [''];
}

function isInWorkTree(file: string): boolean {
  const top = surroundingWorkTree();
  const home = process.env.HOME || process.env.USERPROFILE || path.sep;
  // A repository of dotfiles spans the home folder, and with it the user's own programs.
  if (top === undefined || isInside(top, realPathOf(home))) return false;
  return [path.dirname(file), file].some((place) => isInside(top, realPathOf(place)));
}

/** The work tree is found without git, since it decides which git may be run. */
export function surroundingWorkTree(): string | undefined {
  if (process.env.GIT_WORK_TREE) return realPathOf(process.env.GIT_WORK_TREE);
  let folder = process.cwd();
  while (!fs.existsSync(path.join(folder, '.git'))) {
    if (folder === path.dirname(folder)) return undefined;
    folder = path.dirname(folder);
  }
  return realPathOf(folder);
}

export function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
