// An export comes from outside, so nothing in it is believed until it has passed these checks.
import { parentsOf } from '../../git/history/commit-diffs.ts';
import { readBlob } from '../../git/objects/blobs.ts';
import {
  blobSizes,
  isRelated,
  pathsInNewCommits,
  readBundleHeader,
  unbundle,
} from '../../git/objects/bundles.ts';
import { areWhole, readShallow } from '../../git/objects/packs.ts';
import { emptyTree, readTree, SUBMODULE, SYMLINK } from '../../git/objects/trees.ts';
import { ancestorsOf, childOf, type RepoPath, shownPath } from '../../git/paths.ts';
import { isValidBranchName } from '../../git/refs/branches.ts';
import type { Repo } from '../../git/repo.ts';
import { GitFailure } from '../../git/run.ts';
import { readIndex } from '../../git/work-tree/index-entries.ts';
import { gitDirectoriesAbove, ownGitDirectories } from '../../stash/files/obstacles.ts';
import { isOneOf } from '../../stash/files/spelling.ts';
import { isWithinLimits, LIMITS_IN_WORDS } from '../../stash/work/limits.ts';
import { Failure } from '../../system/errors.ts';
import { FromNewerGitsw, parseStored } from '../../system/stored-file.ts';
import {
  blobsOfExported,
  bytesOfExported,
  type Export,
  EXPORT_DESCRIPTION,
  EXPORT_FORMAT,
  EXPORT_REF,
  type ExportedWork,
  staysInWorkTree,
} from './format.ts';

const DAMAGED = 'it is cut short or damaged';
const FOREIGN = 'it is from another project';
const MOST_DESCRIPTION_BYTES = 100_000_000;

export class ImportRefused extends Failure {
  constructor(reason: string, hint?: string) {
    super(`Cannot import that file: ${reason}. Nothing was changed.`, hint);
  }
}

/** Returns what the bundle holds, once all of it is checked. `view` must keep no new object. */
export async function inspectExport(view: Repo, bundle: string): Promise<Export> {
  const commit = await unpackExport(view, bundle);
  const contents = await readDescription(view, commit);
  if (!(await isRelated(view, commit))) throw new ImportRefused(FOREIGN);

  await requireSoundBranches(view, contents, commit);
  for (const work of contents.work) {
    await requireSoundFiles(view, work);
    await requirePathsInside(view, work);
  }
  return contents;
}

/** Returns the commit that describes the export. */
async function unpackExport(view: Repo, bundle: string): Promise<string> {
  const header = readBundleHeader(bundle);
  if (!header) throw new ImportRefused('it is not a git bundle');
  if (header.refs.size === 0) throw new ImportRefused(DAMAGED);
  const commit = header.refs.get(EXPORT_REF);
  if (commit === undefined) throw new ImportRefused('it is a bundle that gitsw did not export');

  const hasSameHash = commit.length === (await emptyTree(view)).length;
  if (!hasSameHash) throw new ImportRefused(FOREIGN);
  if (!(await areWhole(view, header.prerequisites))) {
    const fetch = readShallow(view).length > 0 ? 'git fetch --unshallow' : 'git fetch --all';
    throw new ImportRefused(
      `${FOREIGN}, or builds on commits that this clone lacks`,
      `If it is from this project, first run: ${fetch}`,
    );
  }
  await unbundle(view, bundle).catch((error: unknown) => {
    const isFaultOfFile = error instanceof GitFailure && !/No space|quota/.test(error.stderr);
    throw isFaultOfFile ? new ImportRefused(DAMAGED) : error;
  });
  if (!(await areWhole(view, [commit]))) throw new ImportRefused(DAMAGED);
  return commit;
}

async function readDescription(view: Repo, commit: string): Promise<Export> {
  const name = `${commit}:${EXPORT_DESCRIPTION}`;
  const size = (await blobSizes(view, [name])).get(name) ?? 0;
  if (size > MOST_DESCRIPTION_BYTES) throw new ImportRefused('it lists too many files');

  const text = (await readBlob(view, name))?.toString() ?? '';
  try {
    const contents = parseStored(text, EXPORT_FORMAT, 'The file');
    if (contents) return contents;
  } catch (error) {
    if (!(error instanceof FromNewerGitsw)) throw error;
    throw new ImportRefused('a newer gitsw wrote it', 'Upgrade gitsw here, and import it again.');
  }
  throw new ImportRefused(DAMAGED);
}

async function requireSoundBranches(view: Repo, contents: Export, commit: string): Promise<void> {
  const { branches, work } = contents;
  const names = new Set(branches.map(({ branch }) => branch));
  for (const name of names) {
    if (!(await isValidBranchName(view, name)))
      throw new ImportRefused(`'${name}' is not a valid branch name`);
  }

  // Only the parents of the export's commit are known to be commits, and to be whole.
  const parents = (await parentsOf(view, [commit])).get(commit) ?? [];
  const named = [...branches.map(({ commit }) => commit), ...work.map(({ base }) => base)];
  const isConsistent =
    names.size === branches.length &&
    work.every(({ branch }) => names.has(branch)) &&
    named.every((oid) => parents.includes(oid));
  if (!isConsistent) throw new ImportRefused(DAMAGED);

  refuseAnyOutside(await pathsInNewCommits(view, parents), (file) => !staysInWorkTree(file));
}

async function requireSoundFiles(view: Repo, work: ExportedWork): Promise<void> {
  const { branch, paths, folders } = work;
  const blobs = blobsOfExported(work);
  const sizes = await blobSizes(view, blobs);
  if (!isWithinLimits(Math.max(paths.length, folders.length), bytesOfExported(work, sizes)))
    throw new ImportRefused(`the work of '${branch}' is more than ${LIMITS_IN_WORDS}`);

  const isEachPathOnce = paths.length > 0 && new Map(paths).size === paths.length;
  if (!isEachPathOnce || sizes.size < blobs.length) throw new ImportRefused(DAMAGED);
}

async function requirePathsInside(view: Repo, work: ExportedWork): Promise<void> {
  const files = work.paths.map(([file]) => file);
  const folders = work.folders.map(([folder]) => folder);
  refuseAnyOutside([...files, ...folders], (file) => !staysInWorkTree(file));

  const isOwnGitDirectory = isOneOf(view, ownGitDirectories(view));
  refuseAnyOutside(
    [...files, ...folders],
    (file) => isOwnGitDirectory(file) || ancestorsOf(file).some(isOwnGitDirectory),
  );

  // A project may track a bare repository, as a fixture of its tests.
  const tracked = await readIndex(view, files);
  const untracked = files.filter((file) => !tracked.has(file));
  const isAroundFile = new Set(files.flatMap(ancestorsOf));
  const inEmptyFolders = folders
    .filter((folder) => !isAroundFile.has(folder))
    .map((folder) => childOf(folder, 'file'));
  refuseAnyOutside(gitDirectoriesAbove(view, [...untracked, ...inEmptyFolders]), () => true);

  const written = work.paths.filter(([, state]) => state.work).map(([file]) => file);
  const isDeadEnd = isOneOf(view, [...written, ...(await linksAbove(view, work, written))]);
  refuseAnyOutside(written, (file) => ancestorsOf(file).some(isDeadEnd));
}

/** The symbolic links and submodules that the work's commit has, and keeps, in place of these files' folders. */
async function linksAbove(
  view: Repo,
  { base, paths }: ExportedWork,
  files: RepoPath[],
): Promise<RepoPath[]> {
  const changed = new Map(paths);
  const committed = await readTree(view, base, [...new Set(files.flatMap(ancestorsOf))]);
  return [...committed]
    .filter(([file, { mode }]) => mode === SUBMODULE || (mode === SYMLINK && !changed.has(file)))
    .map(([file]) => file);
}

function refuseAnyOutside(files: RepoPath[], isOutside: (file: RepoPath) => boolean): void {
  const file = files.find(isOutside);
  if (file === undefined) return;
  const shown = shownPath(file).slice(0, 80);
  throw new ImportRefused(`the path '${shown}' leads out of the working tree or into a repository`);
}
