import type { Repo } from './repo.ts';
import { gitLines } from './run.ts';

export interface ReflogEntry {
  commit: string;
  time: number;
  subject: string;
}

/** Settings that would add lines to, or recode, what `git log` prints. */
export const PLAIN_LOG = ['log', '--walk-reflogs', '--no-show-signature', '--no-decorate', '--no-mailmap', '--encoding=UTF-8'];

/** Newest first. Empty where the ref has no reflog. */
export async function readReflog(repo: Repo, ref: string, count: number): Promise<ReflogEntry[]> {
  const args = [...PLAIN_LOG, `--max-count=${count}`, '--date=unix', '--format=%H %gd %gs', ref, '--'];
  return (await gitLines(repo, args, { expect: [128] })).map((line) => {
    const [, commit = '', seconds, subject = ''] = /^(\w+) \S*@\{(\d+)\} (.*)$/s.exec(line) ?? [];
    return { commit, time: Number(seconds) * 1000, subject };
  });
}

/** The two ends of a switch. Git never translates this subject. */
export function parseMove(subject: string): { from: string; to: string } | undefined {
  const [, from, to] = /^checkout: moving from ([^ ]+) to (.+)$/.exec(subject) ?? [];
  return from && to ? { from, to } : undefined;
}
