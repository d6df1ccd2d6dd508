// What `git rerere` remembers of the conflicts that an operation has open.
import fs from 'node:fs';
import path from 'node:path';
import { isFile, writeAtomically } from '../../system/files.ts';
import type { Repo } from '../repo.ts';
import type { OperationState } from './state.ts';

/** rerere's pictures of the open conflicts, by path under rr-cache. `git gc` expires them. */
export function readRerereImages(repo: Repo, { files }: OperationState): Map<string, Buffer> {
  const open = files.get('MERGE_RR')?.toString('latin1').split('\0') ?? [];
  const images = open.flatMap((record) => {
    const [, id, variant = ''] = /^([\da-f]+)(\.\d+)?\t/.exec(record) ?? [];
    return id === undefined ? [] : `${id}/preimage${variant}`;
  });
  const present = images.filter((name) => isFile(rerereFile(repo, name)));
  return new Map(present.map((name) => [name, fs.readFileSync(rerereFile(repo, name))]));
}

/** All worktrees share the cache, so nothing in it is replaced. */
export function addRerereImages(repo: Repo, images: Map<string, Buffer>): void {
  for (const [name, content] of images) {
    if (!isFile(rerereFile(repo, name))) writeAtomically(rerereFile(repo, name), content);
  }
}

function rerereFile(repo: Repo, name: string): string {
  return path.join(repo.commonDir, 'rr-cache', name);
}
