import path from 'node:path';
import { readText } from '../system/files.ts';
import { HEADS } from './branches.ts';
import { configFlag } from './config.ts';
import { type Repo, keepsRefsInFiles } from './repo.ts';

/**
 * Makes a test for the names of one branch. On a disk that ignores case, `git switch MAIN` finds
 * main's file, and HEAD then holds the name as it was typed.
 */
export async function namesOfBranch(
  repo: Repo,
  branch: string | null,
): Promise<(name: string | null) => boolean> {
  const ignoresCase = await configFlag(repo, 'core.ignorecase', { byDefault: false });
  return (name) => {
    if (name === null || branch === null) return false;
    if (name === branch) return true;
    const isAlike = ignoresCase && name.toLowerCase() === branch.toLowerCase();
    return isAlike && keepsRefsInFiles(repo) && !arePacked(repo, [name, branch]);
  };
}

/** Packed refs are told apart by case on any disk. */
function arePacked(repo: Repo, names: string[]): boolean {
  const packed = readText(path.join(repo.commonDir, 'packed-refs')) ?? '';
  return names.every((name) => packed.includes(` ${HEADS}${name}\n`));
}
