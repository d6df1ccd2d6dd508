import path from 'node:path';
import type { Repo } from '../git/repo.ts';
import { findProgram } from '../system/commands.ts';
import { isFile, listFolder, readJson } from '../system/files.ts';
import { type HookFolder, readHook } from './hook-folder.ts';

export interface Clash {
  problem: string;
  fix: string;
}

interface Manifest {
  scripts?: Record<string, unknown>;
  'simple-git-hooks'?: unknown;
}

/** husky and lefthook write their hooks anew at every install. The guard against that costs a shell at each write of the index, so only they get it. */
export function hooksGetRewritten(repo: Repo, { kind }: HookFolder): boolean {
  if (kind === 'husky 9' || kind === 'shared') return kind === 'husky 9';
  return (
    hasLefthookConfig(repo) ||
    findProgram('lefthook') !== undefined ||
    JSON.stringify(readManifest(repo) ?? {}).includes('lefthook')
  );
}

export function hasLefthookConfig(repo: Repo): boolean {
  return listFolder(repo.top).some((name) => /^\.?lefthook(-local)?\.\w+$/.test(name));
}

/** The ways in which another tool and gitsw get in each other's way, that only the user can settle. */
export function findClashes(repo: Repo, folder: HookFolder): Clash[] {
  const hook = (name: string): string => readHook(path.join(folder.path, name)) ?? '';
  const manifest = readManifest(repo);
  const scripts = Object.values(manifest?.scripts ?? {}).join('\n');
  const clashes: Clash[] = [];
  if (
    (manifest?.['simple-git-hooks'] !== undefined || scripts.includes('simple-git-hooks')) &&
    !/simple-git-hooks.*gitsw install/.test(scripts)
  ) {
    clashes.push({
      problem: "simple-git-hooks erases gitsw's hooks each time it runs, until the next git sw.",
      fix: 'Put this in the scripts of package.json: "prepare": "simple-git-hooks && gitsw install"',
    });
  }
  if (
    folder.kind === 'private' &&
    hook('pre-push').includes('git lfs pre-push') &&
    !/git[ -]lfs|lefthook/.test(hook('post-checkout'))
  ) {
    clashes.push({
      problem: "Git LFS found gitsw's hooks, and did not install its own post-checkout.",
      fix: 'Run: git lfs update --force && npx gitsw install',
    });
  }
  return clashes;
}

function readManifest(repo: Repo): Manifest | undefined {
  const file = path.join(repo.top, 'package.json');
  return isFile(file) ? readJson<Manifest>(file) : undefined;
}
