import fs from 'node:fs';
import path from 'node:path';
import { type Repo, foreignEnv, worktreeData } from '../git/repo.ts';
import { findProgram, runLive } from '../system/commands.ts';
import { writeAtomically } from '../system/files.ts';
import { gitswCommand } from '../ui/advice.ts';
import { done, error, info } from '../ui/output.ts';
import { withKeyboard } from '../ui/terminal.ts';
import { shellWord } from '../ui/text.ts';
import { judge } from './judge.ts';
import type { Project } from './projects.ts';

/** As it would be typed at the top of the work tree. */
export function installCommand({ folder, manager }: Project): string {
  const command = manager.install.join(' ');
  return folder === '.'
    ? command
    : `(cd ${shellWord(folder.startsWith('-') ? `./${folder}` : folder)} && ${command})`;
}

export function programOf({ manager }: Project): string | undefined {
  return findProgram(manager.install[0] ?? '');
}

/** Says how it went, and returns whether it worked. */
export async function installProject(repo: Repo, project: Project): Promise<boolean> {
  const [name, ...args] = project.manager.install;
  const program = programOf(project);
  if (program === undefined) {
    error(`${name} is not on PATH, so ${project.lockFile} was not installed.`);
    return false;
  }
  info(`Running ${installCommand(project)}`);
  const lockFile = path.join(repo.top, project.lockFile);
  const lock = fs.readFileSync(lockFile);
  // Corepack would write its choice into package.json.
  const env = { ...(await foreignEnv(repo)), COREPACK_ENABLE_AUTO_PIN: '0' };
  const code = await withKeyboard((input) =>
    runLive([program, ...args], { cwd: path.dirname(lockFile), env, input }),
  );

  if (!putLockBack(repo, project, lock)) return false;
  if (code !== 0) {
    error(
      `${name} failed with exit code ${code}, so the dependencies are still stale. Try again with: ${gitswCommand('deps')}`,
    );
    return false;
  }
  await judge(repo, [project], true);
  done(`Installed the dependencies of ${project.lockFile}`);
  return true;
}

/** Yarn 1, for one, rewrites a newer yarn's lock file whatever its flags say. Returns whether the file was left alone. */
function putLockBack(repo: Repo, project: Project, lock: Buffer): boolean {
  const file = path.join(repo.top, project.lockFile);
  const now = fs.existsSync(file) ? fs.readFileSync(file) : Buffer.alloc(0);
  if (now.equals(lock)) return true;
  const copy = worktreeData(repo, `rewritten-${project.manager.lockFile}`);
  writeAtomically(copy, now);
  fs.writeFileSync(file, lock);
  if (now.toString().replaceAll('\r', '') === lock.toString().replaceAll('\r', '')) return true;
  error(
    `The install rewrote ${project.lockFile}, so it may be the wrong version of ${project.manager.name}. The file has been put back; the rewritten one is ${copy}`,
  );
  return false;
}
