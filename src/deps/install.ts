import fs from 'node:fs';
import path from 'node:path';
import { foreignEnv, type Repo, worktreeData } from '../git/repo.ts';
import { findProgram, runLive } from '../system/commands.ts';
import { writeAtomically } from '../system/files.ts';
import { sha256 } from '../system/hash.ts';
import { Busy, withLock } from '../system/lock.ts';
import { gitswCommand } from '../ui/advice.ts';
import { done, error, info, warning } from '../ui/output.ts';
import { withKeyboard } from '../ui/terminal.ts';
import { shellWord } from '../ui/text.ts';
import { judge } from './judge.ts';
import { isJavaScript } from './managers.ts';
import type { Project } from './projects.ts';
import type { Finding } from './verdict/examine.ts';

/** A project, with what its verdict says of the install that it needs. */
type Installable = Project & Pick<Finding, 'remedy' | 'isOutOfStep'>;

/** As it would be typed at the top of the working tree. */
export function installCommand(project: Installable): string {
  const { folder } = project;
  const command = commandsOf(project)
    .map((words) => words.map(shellWord).join(' '))
    .join(' && ');
  if (folder === '.') return command;
  return `(cd ${shellWord(folder.startsWith('-') ? `./${folder}` : folder)} && ${command})`;
}

export function programOf({ manager }: Project): string | undefined {
  return findProgram(manager.install[0] ?? '');
}

/** Runs a project's install, reports how it went, and returns whether it worked. */
export async function installProject(repo: Repo, project: Installable): Promise<boolean> {
  const lock = worktreeData(repo, `installing-${(await sha256(project.lockFile)).slice(0, 12)}`);
  try {
    return await withLock(lock, 0, () => runInstall(repo, project), { isLongHeld: true });
  } catch (cause) {
    if (!(cause instanceof Busy)) throw cause;
    warning(`Another gitsw is installing ${project.lockFile} already.`);
    return false;
  }
}

async function runInstall(repo: Repo, project: Installable): Promise<boolean> {
  const [name] = project.manager.install;
  const program = programOf(project);
  if (program === undefined) {
    error(`${name} is not on PATH, so ${project.lockFile} was not installed.`);
    return false;
  }
  info(`Running ${installCommand(project)}`);
  const lock = fs.readFileSync(path.join(repo.top, project.lockFile));
  const run = (): Promise<number> => runManager(repo, project, program);
  const code = isJavaScript(project.manager)
    ? await (await import('./javascript/around-install.ts')).aroundInstall(repo, project, run)
    : await run();

  const isAsLocked = await putLockBack(repo, project, lock);
  const after = isAsLocked && code === 0 ? 'install' : 'failure';
  const [verdict] = await judge(repo, [project], { after });
  if (!isAsLocked) return false;
  if (code !== 0) {
    error(
      `${name} failed with exit code ${code}. To try the install again: ${gitswCommand('deps')}`,
    );
    return false;
  }
  done(`Installed the dependencies of ${project.lockFile}`);
  if (verdict?.residue) {
    warning(`${name} left this as it was, so it is not reported again: ${verdict.residue}`);
  }
  return true;
}

function commandsOf({ manager, remedy, isOutOfStep }: Installable): string[][] {
  if (isOutOfStep && manager.update) return [manager.update];
  const install = [...manager.install, ...(remedy?.arguments ?? [])];
  return remedy?.rebuilds && manager.rebuild ? [install, manager.rebuild] : [install];
}

/** Returns the exit code of the first command that fails, or 0. */
async function runManager(repo: Repo, project: Installable, program: string): Promise<number> {
  // Corepack would write its choice into package.json.
  const env: NodeJS.ProcessEnv = { ...(await foreignEnv(repo)), COREPACK_ENABLE_AUTO_PIN: '0' };
  for (const variable of project.remedy?.unset ?? []) delete env[variable];
  const cwd = path.join(repo.top, project.folder);
  for (const [, ...words] of commandsOf(project)) {
    const code = await withKeyboard((input) => {
      const unattended = input === undefined ? (project.manager.unattended ?? []) : [];
      return runLive([program, ...words, ...unattended], { cwd, env, input });
    });
    if (code !== 0) return code;
  }
  return 0;
}

/**
 * Yarn 1, for one, rewrites a newer yarn's lock file whatever its flags say. Returns whether what
 * was installed is what the file had locked.
 */
async function putLockBack(
  repo: Repo,
  { lockFile, manager }: Project,
  lock: Buffer,
): Promise<boolean> {
  const file = path.join(repo.top, lockFile);
  const now = fs.existsSync(file) ? fs.readFileSync(file) : Buffer.alloc(0);
  if (now.equals(lock)) return true;
  const copy = worktreeData(repo, `rewritten-${manager.lockFile}`);
  writeAtomically(copy, now);
  fs.writeFileSync(file, lock);

  const before = lock.toString().replaceAll('\r', '');
  const after = now.toString().replaceAll('\r', '');
  if (before === after) return true;
  if (await manager.keepsVersions?.(before, after)) {
    info(`The install adapted ${lockFile} to this system. gitsw has put the file back.`);
    return true;
  }
  error(`The install rewrote ${lockFile}, so this may be the wrong version of ${manager.name}.`);
  info(`gitsw has put the file back. The rewritten one is ${copy}`);
  return false;
}
