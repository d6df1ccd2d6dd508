import { plainEntry, sameEntry } from '../../git/objects/trees.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { matchPathspecs } from '../../git/work-tree/index-entries.ts';
import type { Head } from '../../git/work-tree/status.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { someOf } from '../../ui/text.ts';
import { capture } from '../files/capture.ts';
import { describeInUse, findFilesInUse } from '../files/in-use.ts';
import { describeObstacles, findObstaclesTo } from '../files/obstacles.ts';
import { describeRewrite, rewrite } from '../files/rewrite.ts';
import { backUp } from '../put-away/put-away.ts';
import { filterPaths, mapPaths, matchesIndex, pathsWhere } from '../snapshot.ts';
import { describeMissingFilter } from '../store/raw-files.ts';
import { loadSnapshot } from '../store/storage.ts';

/** Writes a stash's version of some files to the work tree. The index and the stash stay as they are. */
export async function copyOut(
  repo: Repo,
  head: Head,
  [stash, autostash]: [Stash, ...Stash[]],
  pathspecs: string[],
): Promise<RepoPath[]> {
  const snapshot = await loadSnapshot(repo, stash);
  const setAside = autostash ? (await loadSnapshot(repo, autostash)).paths : [];
  const paths = new Map([...setAside, ...snapshot.paths]);
  const versions = mapPaths(paths, ({ work }) => plainEntry(work));
  const files = await matchPathspecs(repo, versions, pathspecs);
  if (files.length === 0)
    throw new Failure(
      `The stash has no file that matches ${someOf(pathspecs)}. See what it has with: ${gitswCommand(`stash show ${stash.id}`)}`,
    );
  const isChosen = new Set(files);
  const chosen = filterPaths(paths, (_, file) => isChosen.has(file));
  const missingFilter = await describeMissingFilter(repo, { ...snapshot, paths: chosen });
  if (missingFilter !== undefined) throw cannotCopy(missingFilter);
  const current = await capture(repo, head.commit ?? stash.parents[0], files);
  const target = mapPaths(current.paths, ({ index }, file) => ({
    index,
    work: paths.get(file)?.work ?? null,
  }));

  const edited = pathsWhere(
    current.paths,
    (state, file) =>
      state.work && !matchesIndex(state) && !sameEntry(state.work, target.get(file)?.work ?? null),
  );
  if (edited.length > 0) {
    throw new Failure(
      `That would overwrite your changes to ${someOf(edited.map(shownPath))}. Nothing was changed. Stash or commit them first.`,
    );
  }
  const obstacles = findObstaclesTo(repo, current, target);
  if (obstacles.length > 0) throw cannotCopy(describeObstacles(obstacles, 'file'));
  const inUse = findFilesInUse(repo, files, []);
  if (inUse.length > 0) throw cannotCopy(describeInUse(inUse));

  await backUp(repo, current, files, head.branch);
  const desired = { paths: target, folders: new Map<RepoPath, number>() };
  const change = describeRewrite(current, desired);
  await rewrite(repo, current, desired, { kind: 'copy', change });
  return files;
}

function cannotCopy(reason: string): Failure {
  return new Failure(`Cannot copy: ${reason}. Nothing was changed.`);
}
