import path from 'node:path';
import type { Repo } from '../git/repo.ts';
import { readJson } from '../system/files.ts';
import { type HookFolder, readHook } from './hook-folder.ts';

export interface Clash {
  problem: string;
  fix: string;
}

interface Manifest {
  scripts?: Record<string, unknown>;
  'simple-git-hooks'?: unknown;
}

/** The ways in which another tool and gitsw get in each other's way, that only the user can settle. */
export function findClashes(repo: Repo, folder: HookFolder): Clash[] {
  const hook = (name: string): string => readHook(path.join(folder.path, name)) ?? '';
  const manifest = readJson<Manifest>(path.join(repo.top, 'package.json'));
  const scripts = Object.values(manifest?.scripts ?? {}).join('\n');
  const clashes: Clash[] = [];
  if ((manifest?.['simple-git-hooks'] !== undefined || scripts.includes('simple-git-hooks')) && !/simple-git-hooks.*gitsw install/.test(scripts)) {
    clashes.push({
      problem: "simple-git-hooks erases gitsw's hooks each time it runs, until the next git sw.",
      fix: 'Put this in the scripts of package.json: "prepare": "simple-git-hooks && gitsw install"',
    });
  }
  if (folder.kind === 'private' && hook('pre-push').includes('git lfs pre-push') && !/git[ -]lfs|lefthook/.test(hook('post-checkout'))) {
    clashes.push({ problem: "Git LFS found gitsw's hooks, and did not install its own post-checkout.", fix: 'Run: git lfs update --force && npx gitsw install' });
  }
  return clashes;
}
