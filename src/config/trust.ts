import { type Repo, sharedData } from '../git/repo.ts';
import { readJson, writeJson } from '../system/files.ts';
import type { Settings } from './schema.ts';

/** The part of a config file that runs commands. It is approved as a whole, and stored as it was approved. */
export interface Powers {
  install: boolean;
  watch: { files: string[]; run: string }[];
}

export function powersOf({ install, watch = [] }: Partial<Settings>): Powers | undefined {
  const commands = watch.flatMap(({ files, run }) => (run === undefined ? [] : { files, run }));
  return install === 'always' || commands.length > 0
    ? { install: install === 'always', watch: commands }
    : undefined;
}

export function isTrusted(repo: Repo, powers: Powers): boolean {
  return readApproved(repo).some((approved) => JSON.stringify(approved) === JSON.stringify(powers));
}

/** Earlier approvals stay, since other branches still have the earlier config. */
export function approve(repo: Repo, powers: Powers): void {
  writeJson(trustFile(repo), { approved: [...readApproved(repo), powers] });
}

export function revokeAll(repo: Repo): void {
  writeJson(trustFile(repo), { approved: [] });
}

function readApproved(repo: Repo): Powers[] {
  const approved = readJson<{ approved?: unknown }>(trustFile(repo))?.approved;
  return Array.isArray(approved) ? (approved as Powers[]) : [];
}

function trustFile(repo: Repo): string {
  return sharedData(repo, 'trust.json');
}
