import { countApart, summarizeTip } from '../git/history/graph.ts';
import { shownPath } from '../git/paths.ts';
import { type BranchDetails, HEADS, REMOTES } from '../git/refs/branches.ts';
import { type DefaultBranch, findDefaultBranch } from '../git/refs/default-branch.ts';
import type { Repo } from '../git/repo.ts';
import { summarizeStashes } from '../stash/store/summaries.ts';
import { isPause, type Stash } from '../state/ownership.ts';
import type { BranchPreview, Preview } from '../ui/picker/preview.ts';

interface Previewed {
  ref: string;
  details?: BranchDetails;
  /** The files that wait on the branch. */
  keywords?: string[];
}

/** Nothing is read before the first preview is asked for, so the picker opens no later. */
export function previewer(repo: Repo, stashes: Stash[]): (row: Previewed) => Promise<Preview> {
  let defaultBranch: Promise<DefaultBranch | undefined> | undefined;
  return async (row) => {
    defaultBranch ??= findDefaultBranch(repo);
    const own = stashes.filter(({ branch }) => branch !== null && HEADS + branch === row.ref);
    const [commit, distances] = await Promise.all([
      summarizeTip(repo, row.ref),
      defaultBranch.then((found) => distancesOf(repo, row, found)),
    ]);
    return {
      commit,
      distances,
      waitingFiles: row.keywords ?? [],
      paused: own.find(isPause)?.operation,
    };
  };
}

async function distancesOf(
  repo: Repo,
  { ref, details }: Previewed,
  defaultBranch: DefaultBranch | undefined,
): Promise<BranchPreview['distances']> {
  const fromUpstream = details?.upstream
    ? [{ from: details.upstream, ahead: details.ahead, behind: details.behind }]
    : [];
  const base = defaultBranch?.tips[0]?.ref ?? ref;
  const from = base.slice(base.startsWith(HEADS) ? HEADS.length : REMOTES.length);
  if (base === ref || from === details?.upstream) return fromUpstream;
  return [...fromUpstream, { from, ...(await countApart(repo, ref, base)) }];
}

export async function waitingFilesByBranch(
  repo: Repo,
  stashes: Stash[],
): Promise<Map<string, string[]>> {
  const summaries = await summarizeStashes(repo, stashes);
  const files = new Map<string, string[]>();
  for (const { id, branch } of stashes) {
    if (branch === null) continue;
    const own = summaries.get(id)?.files.map(shownPath) ?? [];
    files.set(branch, [...new Set([...(files.get(branch) ?? []), ...own])]);
  }
  return files;
}
