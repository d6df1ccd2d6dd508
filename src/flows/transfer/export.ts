import fs from 'node:fs';
import path from 'node:path';
import { writeBundle } from '../../git/objects/bundles.ts';
import { writeCommits } from '../../git/objects/fast-import.ts';
import { mergeBases } from '../../git/objects/trees.ts';
import { type RepoPath, toRepoPath } from '../../git/paths.ts';
import { HEADS, listWorktrees } from '../../git/refs/branches.ts';
import { findDefaultBranch } from '../../git/refs/default-branch.ts';
import { type Repo, withoutTrace, withScratch } from '../../git/repo.ts';
import { ignoredNow } from '../../git/work-tree/ignore.ts';
import { isWithinLimits, LIMITS_IN_WORDS } from '../../stash/work/limits.ts';
import { copyBlobs } from '../../stash/store/records.ts';
import { Failure } from '../../system/errors.ts';
import { isInside, realPathOf } from '../../system/files.ts';
import { toStored } from '../../system/stored-file.ts';
import { done, info, warning } from '../../ui/output.ts';
import { sayIfSlow } from '../../ui/progress.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import { deliverBundle, type Destination, findDestination } from './bundle-file.ts';
import { collectExport } from './collect.ts';
import {
  blobsOfExported,
  bytesOfExported,
  type Export,
  EXPORT_DESCRIPTION,
  EXPORT_FORMAT,
  EXPORT_REF,
} from './format.ts';

/** Writes the waiting work, and the present work, of `names` or of every branch. Changes nothing here. */
export async function exportWork(repo: Repo, typed: string, names: string[]): Promise<void> {
  const destination = findDestination(repo, typed);
  const inWorkTree = pathInWorkTree(repo, destination);

  const { branches } = await withScratch(repo, async (scratch) => {
    const bundle = path.join(scratch, 'bundle');
    const build = async (view: Repo): Promise<Export> => {
      const contents = await collectExport(view, names, inWorkTree);
      await writeExport(view, contents, bundle);
      return contents;
    };
    const contents = await sayIfSlow('Writing the bundle...', () =>
      exclusively(repo, () => withoutTrace(repo, build)),
    );
    // The reader may be slow, so the lock is not held for it.
    await deliverBundle(bundle, destination);
    return contents;
  });

  done(`Exported ${someOf(branches.map(({ branch }) => `'${branch}'`))}.`);
  info('An export holds no per-branch files, past work or paused operations.');
  if ((await listWorktrees(repo)).length > 1)
    info('Nor does it hold the uncommitted changes in other worktrees.');
  if (inWorkTree && (await ignoredNow(repo, [inWorkTree])).length === 0)
    warning(`${typed} is in the working tree, so the next switch will stash it. Move it out.`);
  if (destination.file !== undefined)
    info(`In the other clone, run: git sw stash import ${shellWord(path.basename(typed))}`);
}

function pathInWorkTree(repo: Repo, { file }: Destination): RepoPath | undefined {
  const top = realPathOf(repo.top);
  if (file === undefined || !isInside(top, file)) return undefined;
  if (isInside(realPathOf(repo.commonDir), file)) return undefined;
  return toRepoPath(path.relative(top, file).split(path.sep).join('/'));
}

async function writeExport(view: Repo, contents: Export, bundle: string): Promise<void> {
  const { branches, work } = contents;
  const tips = [...branches.map(({ commit }) => commit), ...work.map(({ base }) => base)];
  const parents = [...new Set([...tips, ...(await proofOfProject(view, tips))])];

  const [commit] = await withScratch(view, async (scratch) => {
    const copies = await copyBlobs(view, scratch, work.flatMap(blobsOfExported));
    requireImportable(contents, copies);
    const description = Buffer.from(JSON.stringify(toStored(EXPORT_FORMAT, contents)));
    const files = new Map<RepoPath, Buffer | { file: string }>();
    files.set(toRepoPath(EXPORT_DESCRIPTION), description);
    for (const [oid, file] of copies) files.set(toRepoPath(`blobs/${oid}`), { file });
    return writeCommits(view, [{ message: 'gitsw export', parents, tree: null, files }]);
  });

  const heads = branches.map(({ branch, commit }): [string, string] => [HEADS + branch, commit]);
  await writeBundle(view, bundle, new Map([...heads, [EXPORT_REF, commit]]));
}

/** An import knows its project by shared history, which a branch made with `--orphan` does not have. */
async function proofOfProject(repo: Repo, tips: string[]): Promise<string[]> {
  const commit = (await findDefaultBranch(repo))?.tips.at(-1)?.commit;
  const isNeeded = commit !== undefined && (await mergeBases(repo, [commit, ...tips])).length === 0;
  return isNeeded ? [commit] : [];
}

/** A backup that cannot be read back must fail now, while the work is still here. */
function requireImportable({ work }: Export, copies: Map<string, string>): void {
  const sizes = new Map([...copies].map(([oid, file]) => [oid, fs.statSync(file).size]));
  for (const piece of work) {
    const { branch, paths } = piece;
    if (!isWithinLimits(paths.length, bytesOfExported(piece, sizes)))
      throw new Failure(`The work of '${branch}' is more than ${LIMITS_IN_WORDS}.`);
    if (blobsOfExported(piece).some((oid) => !copies.has(oid)))
      throw new Failure(`A file of '${branch}' changed meanwhile, or is missing. Try again.`);
  }
}
