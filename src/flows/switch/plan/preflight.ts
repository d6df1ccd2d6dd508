import { blobHasher } from '../../../git/objects/blob-id.ts';
import { checkOutInto, filtersOf } from '../../../git/objects/blobs.ts';
import {
  diffTrees,
  emptyTree,
  readTree,
  SUBMODULE,
  type TreeChange,
} from '../../../git/objects/trees.ts';
import { fromBytes, onDisk, type RepoPath, shownPath } from '../../../git/paths.ts';
import { type Repo, withScratch } from '../../../git/repo.ts';
import { configSection } from '../../../git/settings/config.ts';
import { readIndex } from '../../../git/work-tree/index-entries.ts';
import type { Status } from '../../../git/work-tree/status.ts';
import { capture } from '../../../stash/files/capture.ts';
import { lookInto } from '../../../stash/files/disk.ts';
import { describeObstacles, findObstacles } from '../../../stash/files/obstacles.ts';
import {
  differsInCase,
  findOwningTwins,
  isOneOf,
  spellerOf,
} from '../../../stash/files/spelling.ts';
import { mayLoseContent } from '../../../stash/restore/plan.ts';
import { matchesIndex } from '../../../stash/snapshot.ts';
import { Failure } from '../../../system/errors.ts';
import { shellWord } from '../../../ui/text.ts';
import type { Target } from '../target/target.ts';

const MOST_HASHED_FILES = 20;
const MOST_HASHED_BYTES = 1 << 17;

export interface Preflight {
  /** The files that the switch rewrites. */
  changes: TreeChange[];
  /**
   * Rewritten files with edits that `git status` cannot see: text that a filter drops, or a name's
   * case.
   */
  hidden: RepoPath[];
}

/** Looks for whatever the switch would destroy. Changes nothing. */
export async function preflight(repo: Repo, status: Status, target: Target): Promise<Preflight> {
  const { name, creation } = target;
  const commit = creation?.isOrphan ? await emptyTree(repo) : target.commit;
  if (commit === null) return { changes: [], hidden: [] };
  const changes =
    status.commit === null
      ? [...(await readTree(repo, commit))].map(([path, after]) => ({ path, before: null, after }))
      : await diffTrees(repo, status.commit, commit);
  const isVisible = isOneOf(repo, [...status.changed, ...status.untracked]);
  const look = lookInto(repo.top);
  const unseen = changes.filter(
    ({ path }) => !isVisible(path) && look(path)?.isDirectory() === false,
  );
  const present = unseen.filter(({ before }) => before);
  const isLeaving = isOneOf(
    repo,
    changes.filter(({ before }) => before).map(({ path }) => path),
  );
  const taken = unseen.map(({ path }) => path).filter((file) => !isLeaving(file));
  // Git writes over a tracked file's twin, and loses nothing by it.
  const twins = await findOwningTwins(repo, taken);

  const arriving = changes
    .filter(({ after }) => after && after.mode !== SUBMODULE)
    .map(({ path }) => path);
  const obstacles = [
    ...taken.filter((file) => !twins.has(file)),
    ...findObstacles(repo, arriving, (file) => isVisible(file) || isLeaving(file)),
  ];
  if (obstacles.length > 0) {
    const named = obstacles.map((file) => {
      const nested = status.nestedRepositories.find((folder) => file.startsWith(folder));
      return nested === undefined ? file : fromBytes(`${nested}.git`);
    });
    throw new Failure(
      `Cannot switch to '${name}': ${describeObstacles(named, 'ignored file')}. Nothing was changed. Move it away first.`,
    );
  }
  const [hidden] = await Promise.all([
    findHiddenEdits(repo, status, present),
    requireFlaggedUnedited(repo, status, present, name),
  ]);
  const spell = spellerOf(repo);
  const renamed = present
    .map(({ path }) => path)
    .filter((file) => differsInCase(file, spell(file)));
  return { changes, hidden: [...new Set([...hidden, ...renamed])] };
}

async function requireFlaggedUnedited(
  repo: Repo,
  { commit }: Status,
  present: TreeChange[],
  target: string,
): Promise<void> {
  if (commit === null) return;
  const index = await readIndex(repo, await withoutPlainlyUnedited(repo, present));
  const flagged = [...index].filter(([, entry]) => entry.assumeUnchanged ?? entry.skipWorktree);
  if (flagged.length === 0) return;
  const { paths } = await capture(
    repo,
    commit,
    flagged.map(([path]) => path),
  );
  for (const [file, state] of paths) {
    if (matchesIndex(state)) continue;
    const flag = state.index?.assumeUnchanged ? 'assume-unchanged' : 'skip-worktree';
    throw new Failure(
      `Cannot switch to '${target}': ${shownPath(file)} is marked ${flag}, has edits, and differs there. Nothing was changed. ` +
        `To let it be stashed: git update-index --no-${flag} -- ${shellWord(shownPath(file))}`,
    );
  }
}

/** Hashing a few small files is quicker than having git read a large index. */
async function withoutPlainlyUnedited(repo: Repo, present: TreeChange[]): Promise<RepoPath[]> {
  const look = lookInto(repo.top);
  const isSmall = ({ path }: TreeChange): boolean => {
    const stats = look(path);
    return stats !== undefined && stats.isFile() && stats.size <= MOST_HASHED_BYTES;
  };
  const sample = present[0]?.before?.oid;
  const areFew = present.length <= MOST_HASHED_FILES && present.every(isSmall);
  if (sample === undefined || !areFew) return present.map(({ path }) => path);

  const hash = await blobHasher(sample);
  const isAsCommitted = ({ path, before }: TreeChange): boolean => {
    try {
      return hash(onDisk(repo.top, path), { isLink: false }) === before?.oid;
    } catch {
      return false;
    }
  };
  return present.filter((change) => !isAsCommitted(change)).map(({ path }) => path);
}

async function findHiddenEdits(
  repo: Repo,
  { commit }: Status,
  present: TreeChange[],
): Promise<RepoPath[]> {
  const hasFilters = (await configSection(repo, 'filter')).some(({ key }) =>
    /^filter\.(?!lfs\.).+\.(clean|process)$/.test(key),
  );
  if (!hasFilters || commit === null || present.length === 0) return [];
  const filters = await filtersOf(
    repo,
    present.map(({ path }) => path),
  );
  const look = lookInto(repo.top);
  const filtered = present.filter(
    ({ path }) => mayLoseContent(filters.get(path) ?? '') && look(path)?.isFile(),
  );
  return withScratch(repo, async (folder) => {
    await checkOutInto(
      repo,
      folder,
      new Map(filtered.map(({ path, before }) => [path, before])),
      new Map(),
    );
    const hash = await blobHasher(commit);
    return filtered
      .map(({ path }) => path)
      .filter(
        (file) =>
          hash(onDisk(folder, file), { isLink: false }) !==
          hash(onDisk(repo.top, file), { isLink: false }),
      );
  });
}
