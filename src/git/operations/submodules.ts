// Where the submodules stand. A submodule's conflict is resolved by checking out a commit in it.
import fs from 'node:fs';
import path from 'node:path';
import { splitRecord, SUBMODULE } from '../objects/trees.ts';
import { shownPath } from '../paths.ts';
import { HEADS } from '../refs/branches.ts';
import type { Repo } from '../repo.ts';
import { envWithout, git, gitLines, type GitPlace, gitRecords, gitText, NO_HOOKS } from '../run.ts';

export interface SubmoduleHead {
  path: string;
  commit: string;
  branch: string | null;
}

/** Variables that would lead git back to the superproject. */
const OF_THE_SUPERPROJECT = /^GIT_(DIR|COMMON_DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY)$/;

/** Submodules that are not checked out are left out. */
export async function readSubmoduleHeads(repo: Repo): Promise<SubmoduleHead[]> {
  if (!fs.existsSync(path.join(repo.top, '.gitmodules'))) return [];
  const records = await gitRecords(repo, ['ls-files', '--stage', '-z']);
  const links = records.filter((record) => record.startsWith(SUBMODULE));
  const heads: SubmoduleHead[] = [];
  for (const folder of new Set(links.map((record) => shownPath(splitRecord(record)[1])))) {
    const head = await readHeadIn(repo, folder);
    if (head) heads.push(head);
  }
  return heads;
}

/** Those of `heads` whose submodule is now checked out at another commit. */
export async function findMovedSubmodules(
  repo: Repo,
  heads: SubmoduleHead[],
): Promise<SubmoduleHead[]> {
  const moved: SubmoduleHead[] = [];
  for (const head of heads) {
    const now = await readHeadIn(repo, head.path);
    if (now && now.commit !== head.commit) moved.push(head);
  }
  return moved;
}

/** Whether uncommitted changes in the submodule are to files that going to `head` would rewrite. */
export async function hasChangesInTheWay(repo: Repo, head: SubmoduleHead): Promise<boolean> {
  const diff = ['diff', '--name-only', '--no-renames', '-z'];
  const changedSince = (...commits: string[]): Promise<string[]> =>
    gitRecords(inside(repo, head.path), [...diff, ...commits, '--'], { expect: [128] });
  const rewritten = new Set(await changedSince('HEAD', head.commit));
  return (await changedSince('HEAD')).some((file) => rewritten.has(file));
}

/** Checks out the commit, on its branch if the branch is still there. Returns whether git managed. */
export async function moveSubmodule(repo: Repo, head: SubmoduleHead): Promise<boolean> {
  const place = inside(repo, head.path);
  const tipQuery = ['rev-parse', '--quiet', '--verify', `${HEADS}${head.branch}`];
  const tip = head.branch !== null && (await gitText(place, tipQuery, { expect: [1] }));
  const target =
    head.branch && tip === head.commit ? ['--', head.branch] : ['--detach', head.commit];
  const args = ['switch', '--quiet', '--no-overwrite-ignore', ...target];
  return (await git(place, args, { config: NO_HOOKS, expect: [1, 128] })).code === 0;
}

async function readHeadIn(repo: Repo, folder: string): Promise<SubmoduleHead | undefined> {
  if (!fs.existsSync(path.join(repo.top, folder, '.git'))) return undefined;
  const query = ['rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD'];
  const [commit, ref] = await gitLines(inside(repo, folder), query, { expect: [128] });
  if (commit === undefined || ref === undefined) return undefined;
  return { path: folder, commit, branch: ref.startsWith(HEADS) ? ref.slice(HEADS.length) : null };
}

function inside({ top, env }: Repo, folder: string): GitPlace {
  const own = envWithout(env, (name) => OF_THE_SUPERPROJECT.test(name));
  return { top: path.join(top, folder), env: own };
}
