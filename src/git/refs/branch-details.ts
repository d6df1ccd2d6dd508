// What the picker shows of a branch. Git runs in the background, so that keys are still read.
import type { Repo } from '../repo.ts';
import { gitText } from '../run.ts';
import { listRefs } from './refs.ts';

export interface BranchDetails {
  subject: string;
  upstream: string | null;
  ahead: number;
  behind: number;
  worktree?: string;
}

interface CommitSummary {
  shortId: string;
  subject: string;
  author: string;
  time: number;
}

/** By full ref name. Counting commits is slow, so ask only for the refs on show. */
export async function readBranchDetails(
  repo: Repo,
  refs: string[],
): Promise<Map<string, BranchDetails>> {
  if (refs.length === 0) return new Map();
  const fields = ['refname', 'upstream:short', 'worktreepath', 'contents:subject'];
  const options = { env: { LC_ALL: 'C' }, backgroundIn: repo.gitDir };
  const records = await listRefs(repo, [...fields, 'upstream:track,nobracket'], refs, options);
  const count = (track: string, word: string): number =>
    Number(new RegExp(`${word} (\\d+)`).exec(track)?.[1] ?? 0);
  return new Map(
    records.map(([ref = '', upstream, worktree, subject = '', track = '']) => [
      ref,
      {
        subject,
        upstream: upstream || null,
        ahead: count(track, 'ahead'),
        behind: count(track, 'behind'),
        worktree: worktree || undefined,
      },
    ]),
  );
}

export async function countApart(
  repo: Repo,
  ref: string,
  other: string,
): Promise<{ ahead: number; behind: number }> {
  const args = ['rev-list', '--left-right', '--count', `${ref}...${other}`, '--'];
  const counts = await gitText(repo, args, { backgroundIn: repo.gitDir });
  const [ahead = 0, behind = 0] = counts.split('\t').map(Number);
  return { ahead, behind };
}

export async function summarizeTip(repo: Repo, ref: string): Promise<CommitSummary | undefined> {
  const fields = ['objectname:short', 'contents:subject', 'authorname', 'committerdate:unix'];
  const [record] = await listRefs(repo, fields, [ref], { backgroundIn: repo.gitDir });
  if (!record) return undefined;
  const [shortId = '', subject = '', author = '', seconds] = record;
  return { shortId, subject, author, time: Number(seconds) * 1000 };
}
