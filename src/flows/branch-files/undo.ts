// Takes back `env copy`, `env reset`, and a `git clean` that removed per-branch files.
import { storePresentFiles } from '../../environment/files/store.ts';
import { type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { capture } from '../../stash/files/capture.ts';
import { databaseOf, partsOf } from '../../stash/files/databases.ts';
import { lookInto } from '../../stash/files/disk.ts';
import { type FileVersion, listFileVersions } from '../../stash/store/file-versions.ts';
import {
  type FileChanges,
  latestOf,
  withChanges,
  withoutOwn,
} from '../../stash/store/following.ts';
import { readFileOwner } from '../../state/file-owner.ts';
import type { ChangeOf } from '../../state/log/action.ts';
import { Failure } from '../../system/errors.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import { type ChangeType, Lapsed, NewerWork, requireEndOf } from '../undo/change-type.ts';
import { adoptVersion, requireNotInUse } from './edit.ts';

type BranchFilesChange = ChangeOf<'per-branch files'>;

export const BRANCH_FILES_CHANGE: ChangeType<BranchFilesChange> = {
  describe: (change) => `put back ${someOf(filesIn(change).map(shownPath))}`,

  needs: ({ version }) => [version],

  async check(repo, change, action, present) {
    requireEndOf(action, present);
    const { branch, commit } = present.status;
    const earlier = await findEarlierVersion(repo, change);
    if (commit === null) throw new Lapsed('HEAD has moved on since');
    if (readFileOwner(repo)?.set !== earlier.set) {
      throw new Failure(
        "Cannot undo: the per-branch files here are another branch's. Nothing was changed.",
        `To get this branch's: git sw ${shellWord(branch ?? earlier.branch)}`,
      );
    }

    // A log that a database has got since then holds newer rows.
    const files = [...new Set(filesIn(change).flatMap(partsOf))];
    requireNotInUse(repo, files);
    const left = new Map(change.files);
    const { paths } = await capture(repo, commit, files, { rawOnly: true });
    const edited = files.filter((file) => {
      const work = paths.get(file)?.work;
      return work && work.oid !== left.get(file);
    });
    if (edited.length > 0) throw new NewerWork(edited);
  },

  async reverse(repo, change) {
    const earlier = await findEarlierVersion(repo, change);
    const survey = await storePresentFiles(repo, { isFinal: true });
    const latest = survey && latestOf(survey.versions, earlier.set);
    if (!survey || !latest) throw new Lapsed('perBranch is no longer set');

    const databases = new Set(filesIn(change).map(databaseOf));
    const deletions = earlier.deleted.map((file) => [file, null] as const);
    const ownBefore: FileChanges = new Map(
      [...earlier.files, ...deletions].filter(([file]) => databases.has(databaseOf(file))),
    );
    const restored = withChanges(withoutOwn(latest, databases), ownBefore);
    await adoptVersion(repo, survey, { ...restored, sources: earlier.sources });
  },
};

/** The change that a git command has made by removing per-branch files, which were stored just before it. */
export async function findRemovedBranchFiles(repo: Repo): Promise<BranchFilesChange | undefined> {
  const { set = '', placed = [] } = readFileOwner(repo) ?? {};
  const look = lookInto(repo.top);
  const damaged = new Set(placed.flatMap(({ file }) => (look(file) ? [] : databaseOf(file))));
  if (damaged.size === 0) return undefined;

  const version = latestOf(await listFileVersions(repo), set)?.id;
  if (version === undefined) return undefined;
  const files = placed.filter(({ file }) => damaged.has(databaseOf(file)));
  return {
    type: 'per-branch files',
    version,
    files: files.map(({ file, work }) => [file, look(file) ? work.oid : null]),
  };
}

async function findEarlierVersion(repo: Repo, change: BranchFilesChange): Promise<FileVersion> {
  const earlier = (await listFileVersions(repo)).find(({ id }) => id === change.version);
  if (!earlier) throw new Lapsed('the earlier version has been erased', { isGone: true });
  return earlier;
}

function filesIn({ files }: BranchFilesChange): RepoPath[] {
  return files.map(([file]) => file);
}
