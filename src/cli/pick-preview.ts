import { type BranchDetails, HEADS, REMOTES } from '../git/branches.ts';
import { type DefaultBranch, findDefaultBranch } from '../git/default-branch.ts';
import { countApart, summarizeTip } from '../git/graph.ts';
import { shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { loadSnapshot } from '../stash/store/storage.ts';
import { type Stash, isPause } from '../state/ownership.ts';
import type { Preview } from '../ui/picker-preview.ts';

interface Previewed {
  ref: string;
  details?: BranchDetails;
}

/** Nothing is read before the first preview is asked for, so the picker opens no later. */
export function previewer(repo: Repo, stashes: Stash[]): (row: Previewed) => Promise<Preview> {
  let defaultBranch: Promise<DefaultBranch | undefined> | undefined;
  return async (row) => {
    defaultBranch ??= findDefaultBranch(repo);
    const own = stashes.filter(({ branch }) => branch !== null && HEADS + branch === row.ref);
    const [commit, distances, waitingFiles] = await Promise.all([
      summarizeTip(repo, row.ref),
      defaultBranch.then((found) => distancesOf(repo, row, found)),
      filesIn(repo, own),
    ]);
    return { commit, distances, waitingFiles, paused: own.find(isPause)?.operation };
  };
}

async function distancesOf(
  repo: Repo,
  { ref, details }: Previewed,
  defaultBranch: DefaultBranch | undefined,
): Promise<Preview['distances']> {
  const fromUpstream = details?.upstream
    ? [{ from: details.upstream, ahead: details.ahead, behind: details.behind }]
    : [];
  const base = defaultBranch?.tips[0]?.ref ?? ref;
  const from = base.slice(base.startsWith(HEADS) ? HEADS.length : REMOTES.length);
  if (base === ref || from === details?.upstream) return fromUpstream;
  return [...fromUpstream, { from, ...(await countApart(repo, ref, base)) }];
}

async function filesIn(repo: Repo, stashes: Stash[]): Promise<string[]> {
  // A stash that cannot be read must not hide the rest of the preview.
  const snapshots = await Promise.all(
    stashes.map((stash) => loadSnapshot(repo, stash).catch(() => undefined)),
  );
  const files = snapshots.flatMap((snapshot) => [...(snapshot?.paths.keys() ?? [])]);
  return [...new Set(files)].map(shownPath);
}
