import fs from 'node:fs';
import path from 'node:path';
import { readText } from '../../system/files.ts';
import { keepsRefsInFiles, type Repo } from '../repo.ts';
import { gitLines, type GitOptions } from '../run.ts';

export interface ReflogEntry {
  commit: string;
  time: number;
  subject: string;
}

/** Lists a reflog, whatever settings would add lines to the output or recode it. */
export const PLAIN_LOG = [
  'log',
  '--walk-reflogs',
  '--no-show-signature',
  '--no-decorate',
  '--no-mailmap',
  '--encoding=UTF-8',
];

/** Newest first. Empty where the ref has no reflog. */
export async function readReflog(repo: Repo, ref: string, count: number): Promise<ReflogEntry[]> {
  const isInFile = ref === 'HEAD' && keepsRefsInFiles(repo);
  const fromFile = isInFile ? readHeadLogEnd(repo, count) : undefined;
  if (fromFile) return fromFile;
  return askForEntries(repo, [`--max-count=${count}`, ref], { expect: [128] });
}

/** By name, newest first. A branch without a reflog has no entries. */
export async function readBranchReflogs(
  repo: Repo,
  names: string[],
): Promise<Map<string, ReflogEntry[]>> {
  if (keepsRefsInFiles(repo)) {
    const textOf = (name: string): string =>
      readText(path.join(repo.commonDir, 'logs', 'refs', 'heads', name)) ?? '';
    return new Map(names.map((name) => [name, parseLines(textOf(name).split('\n')).reverse()]));
  }

  const reflogs = new Map(names.map((name): [string, ReflogEntry[]] => [name, []]));
  if (names.length === 0) return reflogs;
  const input = names.map((name) => `refs/heads/${name}\n`).join('');
  for (const entry of await askForEntries(repo, ['--ignore-missing', '--stdin'], { input }))
    reflogs.get(entry.ref.slice('refs/heads/'.length))?.push(entry);
  return reflogs;
}

async function askForEntries(
  repo: Repo,
  selection: string[],
  options: GitOptions,
): Promise<(ReflogEntry & { ref: string })[]> {
  const args = [...PLAIN_LOG, '--date=unix', '--format=%H %gD %gs', ...selection, '--'];
  return (await gitLines(repo, args, options)).map((line) => {
    const [, commit = '', ref = '', seconds, subject = ''] =
      /^(\w+) ([^ ]*)@\{(\d+)\} (.*)$/s.exec(line) ?? [];
    return { ref, commit, time: Number(seconds) * 1000, subject };
  });
}

/** A reftable repository has no such file. */
export function headLogFile(repo: Repo): string {
  return path.join(repo.gitDir, 'logs', 'HEAD');
}

/** The two ends of a switch. Git never translates the subjects that are parsed here. */
export function parseMove(subject: string): { from: string; to: string } | undefined {
  const [, from, to] = /^checkout: moving from ([^ ]+) to (.+)$/.exec(subject) ?? [];
  return from && to ? { from, to } : undefined;
}

/** The branch that an end of a switch names. Null for a detached HEAD, which git writes as its commit. */
export function branchAtEnd(end: string): string | null {
  return isFullId(end) ? null : end;
}

export function isFullId(text: string): boolean {
  return /^[\da-f]{40,}$/.test(text);
}

/** The start point of a branch that was created, or reset as by `git switch -C`. */
export function parseStartPoint(subject: string): string | undefined {
  return /^branch: (?:Created from|Reset to) (.*)/.exec(subject)?.[1];
}

/** The branch that `git branch -m` renamed, or `git branch -c` copied. */
export function parseOldName(subject: string, verb: 'renamed' | 'copied'): string | undefined {
  const [, done, name] = /^Branch: (\w+) refs\/heads\/([^ ]+) to /.exec(subject) ?? [];
  return done === verb ? name : undefined;
}

/** Whether the entry is a branch's first under any name: the branch was created, or copied from another. */
export function isBirth(subject: string): boolean {
  return /^(Branch: copied |branch: Created from )/.test(subject);
}

/** Newest first. Undefined where the end of the file does not plainly hold that many entries. */
export function readHeadLogEnd(repo: Repo, count: number): ReflogEntry[] | undefined {
  const file = headLogFile(repo);
  const size = fs.statSync(file, { throwIfNoEntry: false })?.size;
  if (size === undefined) return [];
  const descriptor = fs.openSync(file, 'r');
  const end = Buffer.alloc(Math.min(size, 4096));
  fs.readSync(descriptor, end, 0, end.length, size - end.length);
  fs.closeSync(descriptor);
  const lines = end
    .toString()
    .split('\n')
    .slice(end.length < size ? 1 : 0, -1)
    .slice(-count)
    .reverse();
  const entries = parseLines(lines);
  return entries.length === count ? entries : undefined;
}

function parseLines(lines: string[]): ReflogEntry[] {
  return lines.flatMap((line) => {
    const [, commit, seconds, subject = ''] =
      /^\w+ (\w+) [^\t]*> (\d+) \S+(?:\t(.*))?$/s.exec(line) ?? [];
    return commit === undefined ? [] : { commit, time: Number(seconds) * 1000, subject };
  });
}
