// The other tools that write hooks: husky, lefthook, simple-git-hooks and Git LFS.
import path from 'node:path';
import type { Repo } from '../../git/repo.ts';
import { findProgram } from '../../system/commands.ts';
import { isFile, listFolder, readJson } from '../../system/files.ts';
import type { Diagnosis } from '../../ui/diagnosis.ts';
import { readInstallRecord } from '../record.ts';
import { type HookFolder, readHook } from './folder.ts';

interface Manifest {
  scripts?: Record<string, unknown>;
  'simple-git-hooks'?: unknown;
}

/**
 * husky and lefthook write their hooks anew at every install. The guard hook, which then puts
 * gitsw's lines back, costs a shell at each write of the index, so only their users get it.
 */
export function hooksGetRewritten(repo: Repo, { kind }: HookFolder): boolean {
  if (kind === 'husky 9' || kind === 'shared') return kind === 'husky 9';
  return (
    hasLefthookConfig(repo) ||
    findProgram('lefthook') !== undefined ||
    JSON.stringify(readManifest(repo)).includes('lefthook')
  );
}

/** Whether gitsw's lines may be missing from the hook files: after another tool's run, on a branch, or in a new worktree. */
export function canLoseHookFiles(repo: Repo, folder: HookFolder): boolean {
  if (folder.kind !== 'private') return folder.kind !== 'off';
  const awaitsHusky = listFolder(repo.top).includes('.husky');
  return awaitsHusky || hooksGetRewritten(repo, folder) || usesSimpleGitHooks(repo);
}

export function hasLefthookConfig(repo: Repo): boolean {
  return listFolder(repo.top).some((name) => /^\.?lefthook(-local)?\.\w+$/.test(name));
}

/** The ways in which another tool and gitsw get in each other's way. Only the user can settle them. */
export function findClashes(repo: Repo, folder: HookFolder): Diagnosis[] {
  if (readInstallRecord(repo).configHooks) return [];
  const clashes: Diagnosis[] = [];
  if (usesSimpleGitHooks(repo) && !/simple-git-hooks.*gitsw install/.test(readScripts(repo))) {
    clashes.push({
      topic: 'hooks',
      text: "simple-git-hooks erases gitsw's hooks each time it runs, until the next git sw.",
      fix: 'Put this in the scripts of package.json: "prepare": "simple-git-hooks && gitsw install"',
    });
  }
  if (folder.kind === 'private' && lacksLfsCheckoutHook(folder)) {
    clashes.push({
      topic: 'hooks',
      text: "Git LFS found gitsw's hooks, and did not install its own post-checkout.",
      fix: 'Run: git lfs update --force && npx gitsw install',
    });
  }
  return clashes;
}

function lacksLfsCheckoutHook(folder: HookFolder): boolean {
  const hook = (name: string): string => readHook(path.join(folder.path, name)) ?? '';
  const usesLfs = hook('pre-push').includes('git lfs pre-push');
  return usesLfs && !/git[ -]lfs|lefthook/.test(hook('post-checkout'));
}

function usesSimpleGitHooks(repo: Repo): boolean {
  const hasConfig = readManifest(repo)['simple-git-hooks'] !== undefined;
  return hasConfig || readScripts(repo).includes('simple-git-hooks');
}

function readScripts(repo: Repo): string {
  return Object.values(readManifest(repo).scripts ?? {}).join('\n');
}

function readManifest(repo: Repo): Manifest {
  const file = path.join(repo.top, 'package.json');
  return (isFile(file) && readJson<Manifest>(file)) || {};
}
