import * as v from 'valibot';
import type { TreeChange } from '../../git/objects/trees.ts';
import { ancestorsOf, type RepoPath, shownPath } from '../../git/paths.ts';
import { type Repo, worktreeData } from '../../git/repo.ts';
import { excludesFileOnBranch, ignoredBy, isIgnoreFile } from '../../git/work-tree/ignore.ts';
import { type Head, readStatus, type Status } from '../../git/work-tree/status.ts';
import { readFileOwner } from '../../state/file-owner.ts';
import type { Stash } from '../../state/ownership.ts';
import { REPO_PATH } from '../../state/shapes.ts';
import { readStored, storedFormat, writeStored } from '../../system/stored-file.ts';
import { warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';
import { partsOf } from '../files/databases.ts';
import { lookInto } from '../files/disk.ts';
import type { Work } from './selection.ts';

/** More files are named than usual, since any one of them may be a secret. */
const MOST_NAMED = 10;

const FORMAT = storedFormat({ version: 1, schema: v.object({ paths: v.array(REPO_PATH) }) });

/**
 * The paths that are untracked here, but ignored on a branch that was left, as `node_modules` is on
 * a commit older than its rule.
 * They are not this branch's work: stashing them would take them from the other branch.
 */
export function readIgnoredElsewhere(repo: Repo): RepoPath[] {
  // A per-branch file is a secret even on a branch that lacks its ignore rule.
  const { files = [], held = [] } = readFileOwner(repo) ?? {};
  return [...readList(repo), ...files, ...held.flatMap(({ file }) => partsOf(file))];
}

function readList(repo: Repo): RepoPath[] {
  return readStored(listFile(repo), FORMAT)?.paths ?? [];
}

export function addIgnoredElsewhere(repo: Repo, paths: RepoPath[]): void {
  if (paths.length === 0) return;
  const look = lookInto(repo.top);
  const present = [...new Set([...readList(repo), ...paths])].filter((file) => look(file));
  writeStored(listFile(repo), FORMAT, { paths: present });
}

/** After a switch from `from`: notes the files that its rules ignored, and the new branch's do not. */
export async function noteNoLongerIgnored(
  repo: Repo,
  from: Head,
  changes: TreeChange[],
  readNow: () => Promise<Status>,
): Promise<void> {
  const excludesFile = await excludesFileOnBranch(repo, from.branch);
  const rulesDiffer = excludesFile !== undefined || changes.some(({ path }) => isIgnoreFile(path));
  if (from.commit === null || !rulesDiffer) return;
  const { untracked } = await readNow();
  noteExposed(repo, await ignoredBy(repo, [from.commit], untracked, excludesFile));
}

/** After `work` went into `stashes`: notes the files that were ignored by a rule in that work. */
export async function noteExposedFiles(repo: Repo, work: Work, stashes: Stash[]): Promise<void> {
  if (![...work.changed, ...work.untracked].some(isIgnoreFile)) return;
  const { untracked } = await readStatus(repo);
  const trees = stashes.map(({ oid, parents }) => [oid, ...parents.slice(2)]);
  for (const ofStash of trees) noteExposed(repo, await ignoredBy(repo, ofStash, untracked));
}

function noteExposed(repo: Repo, exposed: RepoPath[]): void {
  if (exposed.length === 0) return;
  addIgnoredElsewhere(repo, exposed);
  warning(
    `No longer ignored: ${someOf(exposed.map(shownPath), MOST_NAMED)}. ` +
      "The rule is not in force here, so take care with 'git add'.",
  );
}

/** Tests for being one of `paths`, or under one. */
export function within(paths: RepoPath[]): (file: RepoPath) => boolean {
  const known = new Set(paths);
  return (file) =>
    known.size > 0 && (known.has(file) || ancestorsOf(file).some((folder) => known.has(folder)));
}

function listFile(repo: Repo): string {
  return worktreeData(repo, 'guests.json');
}
