// Where a branch gets its per-branch files from on its first visit.
import { HEADS } from '../../git/refs/branches.ts';
import { findDefaultBranch } from '../../git/refs/default-branch.ts';
import {
  parseMove,
  parseOldName,
  parseStartPoint,
  readBranchReflogs,
  readReflog,
} from '../../git/refs/reflog.ts';
import { listRefs } from '../../git/refs/refs.ts';
import { listRemotes, readingsOf } from '../../git/refs/remotes.ts';
import type { Repo } from '../../git/repo.ts';
import { findDefaultFileSet, readFileSets } from '../../stash/branch-files/sets.ts';
import {
  latestOf,
  newFollower,
  type OwnFiles,
  resolveFiles,
} from '../../stash/branch-files/following.ts';

export interface FirstVisit {
  branch: string;
  set: string;
  /** The set of the files that are on the disk. */
  here: string;
  /** For a branch that does not exist yet, and so has no reflog. */
  start?: StartPoint;
}

/** What a branch was created from: the name as the user typed it, and the commit that the name meant then. */
export interface StartPoint {
  name: string;
  commit: string | null;
}

const MOST_REFLOG_ENTRIES = 1000;
const COMMIT_ID = /^[0-9a-f]{7,}$/;

/** The set to follow: the start point's, or else the default branch's. Without a known start point, the set on the disk. */
export async function findSource(
  repo: Repo,
  versions: OwnFiles[],
  visit: FirstVisit,
): Promise<string> {
  const { branch, here } = visit;
  const start = visit.start ?? (await readStartPoint(repo, branch));
  if (!start) return here;

  const sets = await readFileSets(repo);
  const setsOf = (branches: string[]): string[] =>
    branches
      .flatMap((name) => sets.get(name) ?? [])
      .filter((set) => set === here || latestOf(versions, set));
  const name = start.name.replace(/^(refs\/)?(heads|remotes)\//, '').replace(/(~|\^|@\{).*/, '');
  const onRemotes = readingsOf(name, await listRemotes(repo)).map((reading) => reading.name);
  const [named] = setsOf([name, ...onRemotes]);
  if (named !== undefined) return named;
  if (COMMIT_ID.test(name) || (visit.start && name === 'HEAD')) return here;

  // Such as a tag, `@{-1}`, a branch that has been renamed since, or another worktree's HEAD.
  const fallback = (await findDefaultFileSet(repo, versions)) ?? here;
  const atSameCommit = setsOf(await listBranchesAt(repo, start.commit));
  const likeliest = name === 'HEAD' ? here : fallback;
  return atSameCommit.includes(likeliest) ? likeliest : (atSameCommit[0] ?? fallback);
}

/** The first version of the branch's set. The default branch gets a copy, so that no topic's edits reach it. */
export async function firstVersion(
  repo: Repo,
  versions: OwnFiles[],
  { branch, set }: FirstVisit,
  source: string,
): Promise<OwnFiles> {
  const isDefault = (await findDefaultBranch(repo))?.name === branch;
  const copied = isDefault ? resolveFiles(versions, source) : undefined;
  if (!copied) return newFollower(versions, set, source);
  const { files, folders, covers } = copied;
  return { ...newFollower(versions, set), files, folders, covers };
}

async function readStartPoint(repo: Repo, branch: string): Promise<StartPoint | undefined> {
  const startIn = (subject: string): string | undefined => {
    const original = parseOldName(subject, 'copied');
    return original === undefined ? parseStartPoint(subject) : HEADS + original;
  };
  const reflog = (await readBranchReflogs(repo, [branch])).get(branch);
  const birth = reflog?.find(({ subject }) => startIn(subject));
  const name = birth && startIn(birth.subject);
  if (!birth || name === undefined) return undefined;
  if (!/^HEAD($|[~^])/.test(name)) return { name, commit: birth.commit };

  // `git switch -c` names no start point, but HEAD's reflog has the branch that it left.
  const arrival = (await readReflog(repo, 'HEAD', MOST_REFLOG_ENTRIES))
    .filter(({ commit, time }) => commit === birth.commit && Math.abs(time - birth.time) <= 1000)
    .flatMap(({ subject }) => parseMove(subject) ?? [])
    .findLast(({ to }) => to === branch);
  return { name: arrival?.from ?? name, commit: birth.commit };
}

async function listBranchesAt(repo: Repo, commit: string | null): Promise<string[]> {
  return (await listRefs(repo, ['objectname', 'refname'], [HEADS]))
    .filter(([tip]) => tip === commit)
    .map(([, ref = '']) => ref.slice(HEADS.length));
}
