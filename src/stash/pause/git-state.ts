// The last step of a pause and of a resume, once the files are in place. Recovery may repeat either.
import { parentsOf } from '../../git/history/commit-diffs.ts';
import { areWhole, typesOf } from '../../git/objects/packs.ts';
import {
  addRerereImages,
  isPartOf,
  type OperationState,
  readOperationState,
  writeOperationState,
} from '../../git/operations/state.ts';
import { findMovedSubmodules, moveSubmodule } from '../../git/operations/submodules.ts';
import type { RepoPath } from '../../git/paths.ts';
import { setRef } from '../../git/refs/refs.ts';
import type { Repo } from '../../git/repo.ts';
import { type Stages, writeResolved } from '../../git/work-tree/index-entries.ts';
import { readHead } from '../../git/work-tree/status.ts';
import { isPause, isStashShaped, type Stash } from '../../state/ownership.ts';
import { info, warning } from '../../ui/output.ts';
import { filterPaths } from '../snapshot.ts';
import { reviveLfsContent, unpackRecord } from '../store/kept-commits.ts';
import { hasRecord, recordRef } from '../store/records.ts';
import { loadOperation, operationInNote, type SavedOperation } from './saved-operation.ts';

const NO_STATE: OperationState = { files: new Map(), refs: new Map() };

/** Does nothing for a stash that is not a pause. */
export async function clearGitState(repo: Repo, pause: Stash): Promise<void> {
  if (!isPause(pause)) return;
  const saved = await loadOperation(repo, pause);
  if (await isUndisturbed(repo, saved)) await writeOperationState(repo, NO_STATE);
}

/** Returns false if git has gone on to something else meanwhile. Only a pause has state to restore. */
export async function restoreGitState(repo: Repo, pause: Stash): Promise<boolean> {
  if (!isPause(pause)) return true;
  const saved = await loadOperation(repo, pause);
  if (!(await isUndisturbed(repo, saved))) return false;
  await reviveCommits(repo, pause, saved);
  if (saved.origHead !== undefined) await setRef(repo, 'ORIG_HEAD', saved.origHead);
  addRerereImages(repo, saved.rerere);
  await writeResolved(repo, await withPresentSides(repo, saved.resolved));
  await writeOperationState(repo, saved.state);
  await putSubmodulesBack(repo, saved);
  return true;
}

export async function reviveCommits(
  repo: Repo,
  { id }: Stash,
  { commits }: SavedOperation,
): Promise<void> {
  if (!(await areWhole(repo, commits))) await unpackRecord(repo, recordRef(id));
  await reviveLfsContent(repo, recordRef(id));
}

/** The stash, and for a pause any stash in which git set the user's changes aside before the operation. */
export async function withAutostash(repo: Repo, stash: Stash): Promise<[Stash, ...Stash[]]> {
  if (!hasRecord(repo, stash) || !operationInNote(stash)) return [stash];
  const saved = await loadOperation(repo, stash).catch(() => undefined);
  const inFile = ['rebase-merge', 'rebase-apply'].map((folder) =>
    saved?.state.files.get(`${folder}/autostash`),
  );
  const oid = inFile.find(Boolean)?.toString().trim() ?? saved?.state.refs.get('MERGE_AUTOSTASH');
  if (!saved || oid === undefined) return [stash];

  await reviveCommits(repo, stash, saved);
  const parents = (await parentsOf(repo, [oid])).get(oid) ?? [];
  return isStashShaped(parents)
    ? [stash, { ...stash, id: oid, oid, parents, operation: undefined }]
    : [stash];
}

/** The next `git add` would record whatever commit another branch has left a submodule at. */
async function putSubmodulesBack(repo: Repo, { submodules }: SavedOperation): Promise<void> {
  for (const submodule of await findMovedSubmodules(repo, submodules)) {
    const place = `the submodule ${submodule.path} back at ${submodule.commit.slice(0, 10)}`;
    if (await moveSubmodule(repo, submodule)) info(`Put ${place}.`);
    else warning(`Could not put ${place}, where the operation had it.`);
  }
}

/** After a kill, the user may have worked on before gitsw ran again. */
async function isUndisturbed(repo: Repo, { head, state }: SavedOperation): Promise<boolean> {
  const now = await readHead(repo);
  if (now.branch !== head.branch || now.commit !== head.commit) return false;
  const present = await readOperationState(repo);
  const refs = [...present.refs].filter(([name]) => state.refs.has(name) || name.endsWith('_HEAD'));
  return isPartOf({ ...present, refs: new Map(refs) }, state);
}

/** The base of a criss-cross merge is in no commit, so `git gc` may have taken it. */
async function withPresentSides(
  repo: Repo,
  resolved: Map<RepoPath, Stages>,
): Promise<Map<RepoPath, Stages>> {
  const idsOf = (stages: Stages): string[] => Object.values(stages).map(({ oid }) => oid);
  const present = await typesOf(repo, [...resolved.values()].flatMap(idsOf));
  return filterPaths(resolved, (stages) => idsOf(stages).every((oid) => present.has(oid)));
}
