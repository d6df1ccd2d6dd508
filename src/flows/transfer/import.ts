import path from 'node:path';
import { unbundle } from '../../git/objects/bundles.ts';
import { isAncestor, readTree } from '../../git/objects/trees.ts';
import { ancestorsOf, type RepoPath, toRepoPath } from '../../git/paths.ts';
import { type Branch, createBranches, HEADS, readAllBranches } from '../../git/refs/branches.ts';
import { listRemoteBranches } from '../../git/refs/remotes.ts';
import { type Repo, withoutTrace, withScratch } from '../../git/repo.ts';
import { appendConfig } from '../../git/settings/config.ts';
import { type Head, readHead } from '../../git/work-tree/status.ts';
import { capture } from '../../stash/files/capture.ts';
import { mapPaths, type PathState } from '../../stash/snapshot.ts';
import { addWaitingStash, listStashes } from '../../stash/store/catalog.ts';
import { loadSnapshot, storeSnapshot } from '../../stash/store/storage.ts';
import { logChanges, setChanges, startAction } from '../../state/journal.ts';
import type { Change } from '../../state/log/action.ts';
import { readState } from '../../state/state-file.ts';
import { sha256 } from '../../system/hash.ts';
import { stopIfInterrupted } from '../../system/interrupt.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { done, info, warning } from '../../ui/output.ts';
import { sayIfSlow } from '../../ui/progress.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import { listWaiting } from '../work/restore-waiting.ts';
import { receiveBundle } from './bundle-file.ts';
import type { Export, ExportedWork } from './format.ts';
import { ImportRefused, inspectExport } from './inspect.ts';

type Branches = Export['branches'];

/** Makes each piece of work in an export waiting work of its branch. Touches no file. */
export function importWork(repo: Repo, source: string): Promise<void> {
  return withScratch(repo, async (scratch) => {
    const bundle = path.join(scratch, 'bundle');
    await receiveBundle(repo, source, bundle);
    await sayIfSlow('Reading the bundle...', () =>
      exclusively(repo, () => importBundle(repo, bundle, source)),
    );
  });
}

async function importBundle(repo: Repo, bundle: string, source: string): Promise<void> {
  const [head, existing] = await Promise.all([readHead(repo), readAllBranches(repo)]);
  const { branches, fresh, behind } = await withoutTrace(repo, async (view) => {
    const { branches, work } = await inspectExport(view, bundle);
    const behind = await findBehind(view, branches, existing);
    return { branches, behind, fresh: await withoutKnown(view, work, head) };
  });
  const missing = branches.filter(({ branch }) => !existing.has(branch));
  requireRoomFor(missing, [...existing.keys()], head, source);
  stopIfInterrupted();

  const owners = [...new Set([...fresh.values()].map(({ branch }) => branch))];
  if (owners.length + missing.length + behind.length > 0) await unbundle(repo, bundle);
  startAction(repo, 'stash import');
  await addBranches(repo, missing);
  for (const branch of owners) {
    if ((await listWaiting(repo, branch)).length > 0)
      warning(`'${branch}' had waiting work already. Both wait now, and may conflict.`);
  }
  for (const [id, work] of fresh) await addWork(repo, id, work);

  for (const { branch, commit } of behind) {
    const merge = `git merge ${commit.slice(0, 12)}`;
    warning(`'${branch}' lacks commits that it has in the file. To add them, run there: ${merge}`);
  }
  sayImported(owners, missing, head);
}

/** The branches that exist here without all the commits that they have in the export. */
async function findBehind(
  view: Repo,
  branches: Branches,
  existing: Map<string, Branch>,
): Promise<Branches> {
  const behind: Branches = [];
  for (const { branch, commit } of branches) {
    const here = existing.get(branch)?.commit;
    if (here && !(await isAncestor(view, commit, here))) behind.push({ branch, commit });
  }
  return behind;
}

/** The work that this clone has not had yet, by id. */
async function withoutKnown(
  view: Repo,
  all: ExportedWork[],
  head: Head,
): Promise<Map<string, ExportedWork>> {
  const waiting = new Set<string>();
  for (const stash of await listStashes(view)) {
    // A kill may have left an imported stash without its branch. Adding it again links it.
    if (stash.branch === null) continue;
    const { base, paths } = await loadSnapshot(view, stash);
    waiting.add(stash.id).add(await idOf({ branch: stash.branch, base, paths }));
  }
  const { past } = await readState(view);

  const fresh = new Map<string, ExportedWork>();
  for (const work of all) {
    const id = await idOf(work);
    if (waiting.has(id) || (await idOfPresent(view, work, head)) === id) continue;
    if (past.get(id)?.reason !== 'restored') fresh.set(id, work);
    else {
      const apply = gitswCommand(`stash apply ${id}`);
      info(`The work of '${work.branch}' was restored here before. To get it again: ${apply}`);
    }
  }
  return fresh;
}

/** The id that the same paths have in the work tree now, if the work's branch is checked out. */
async function idOfPresent(
  view: Repo,
  { branch, base, paths }: ExportedWork,
  head: Head,
): Promise<string | undefined> {
  if (head.branch !== branch || head.commit !== base) return undefined;
  const files = paths.map(([file]) => file);
  return idOf({ branch, base, paths: (await capture(view, base, files)).paths });
}

/** The same for the same work on the same branch, whichever clone holds it. */
async function idOf(work: {
  branch: string;
  base: string;
  paths: Iterable<[RepoPath, PathState]>;
}): Promise<string> {
  const lines = [...work.paths].map(([file, { index, work }]) => {
    const permissions = (work?.permissions ?? 0) & 0o777;
    return JSON.stringify([file, index?.oid, index?.mode, work?.oid, work?.mode, permissions]);
  });
  const digest = await sha256([work.branch, work.base, ...lines.sort()].join('\n'));
  return `i${digest.slice(0, 11)}`;
}

function requireRoomFor(missing: Branches, existing: string[], head: Head, source: string): void {
  const names = [...existing, ...missing.map(({ branch }) => branch)];
  const known = new Set(names.map(toRepoPath));
  const nested = names.find((name) => ancestorsOf(toRepoPath(name)).some((up) => known.has(up)));
  const outer = names.find((name) => nested?.startsWith(`${name}/`));
  if (nested !== undefined)
    throw new ImportRefused(`git cannot have both the branches '${outer}' and '${nested}'`);

  // Giving the checked-out branch its first commit would make every file look deleted.
  if (head.branch !== null && missing.some(({ branch }) => branch === head.branch)) {
    const pull = `git pull ${source === '-' ? '<file>' : shellWord(source)} ${shellWord(head.branch)}`;
    throw new ImportRefused(`'${head.branch}' has no commit here yet`, `First run: ${pull}`);
  }
}

/** As with `git switch`, a new branch tracks the one remote branch that has its name. */
async function addBranches(repo: Repo, missing: Branches): Promise<void> {
  const changeOf = ({ branch, commit }: Branches[number]): Change => ({
    type: 'ref',
    branch,
    before: null,
    after: commit,
  });
  logChanges(repo, ...missing.map(changeOf));
  await createBranches(repo, missing, 'gitsw: import').catch((error: unknown) => {
    setChanges(repo, []);
    throw error;
  });

  for (const { branch } of missing) {
    const [upstream, another] = await listRemoteBranches(repo, branch);
    if (!upstream || another) continue;
    await appendConfig(repo, [
      [`branch.${branch}.remote`, upstream.remote],
      [`branch.${branch}.merge`, HEADS + branch],
    ]);
  }
}

async function addWork(repo: Repo, id: string, work: ExportedWork): Promise<void> {
  const { branch, base, note } = work;
  const states = new Map(work.paths);
  const committed = await readTree(repo, base, [...states.keys()]);
  const paths = mapPaths(states, (state, file) => ({
    ...state,
    base: committed.get(file) ?? null,
  }));
  // A program is given the stashes that are newer than itself, so none may date from the future.
  const origin = { id, time: Math.min(work.time, Date.now()) };
  const snapshot = { base, paths, folders: new Map(work.folders) };
  const stash = await storeSnapshot(repo, snapshot, branch, { note, origin, isOnDisk: false });
  await addWaitingStash(repo, stash);
  // Undo refuses an entry with a stash that is not waiting, so this is not logged ahead.
  logChanges(repo, { type: 'listing', stash, isListed: true });
}

function sayImported(owners: string[], created: Branches, head: Head): void {
  const quoted = (names: string[]): string => someOf(names.map((name) => `'${name}'`));
  if (created.length > 0) done(`Created ${quoted(created.map(({ branch }) => branch))}.`);
  const nearest = owners.find((branch) => branch === head.branch) ?? owners.at(-1);
  if (nearest === undefined) return info('There is no new uncommitted work in that file.');
  done(`Imported work for ${quoted(owners)}. To restore it: git sw ${shellWord(nearest)}`);
}
