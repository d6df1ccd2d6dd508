import path from 'node:path';
import type { IndexEntry } from '../git/index-entries.ts';
import type { RepoPath } from '../git/paths.ts';
import { type Repo, worktreeData } from '../git/repo.ts';
import { readJson, writeJson } from '../system/files.ts';

export interface FileSwap {
  path: RepoPath;
  /** The stamps of the file that goes and of the one that comes; empty where there is none. */
  oldStamp: string;
  newStamp: string;
}

/** All that is needed to take a swap back, written before the first file moves. */
export interface SwapPlan {
  head: string;
  files: FileSwap[];
  index: { path: RepoPath; before: IndexEntry | null; after: IndexEntry | null }[];
  /** The folders that were there before, with their permissions. */
  folders: [RepoPath, number][];
}

export function swapFolder(repo: Repo): string {
  return worktreeData(repo, 'swap');
}

/** Where the file at a position of the plan waits: the one moved aside, or the one to come. */
export function waitingFile(repo: Repo, side: 'old' | 'new', position: number): string {
  return path.join(swapFolder(repo), `${side}-${position}`);
}

export function writeSwapPlan(repo: Repo, plan: SwapPlan): void {
  writeJson(path.join(swapFolder(repo), 'plan.json'), plan);
}

export function readSwapPlan(repo: Repo): SwapPlan | undefined {
  return readJson<SwapPlan>(path.join(swapFolder(repo), 'plan.json'));
}
