// gitsw 0.1.0 kept past work and manifests (format 1) under refs of the repository itself.
import path from 'node:path';
import { readBlob } from '../../git/objects/blobs.ts';
import { clearLeftovers, withStoreLock } from '../../git/objects/store.ts';
import { deleteRefs, listRefs } from '../../git/refs/refs.ts';
import { keepsRefsInFiles, type Repo } from '../../git/repo.ts';
import { parseStashCommit, readStashList } from '../../git/stashes/list.ts';
import { describeStash, hasFormat1Refs, type Stash } from '../../state/ownership.ts';
import { peekState } from '../../state/state-file.ts';
import { withLock } from '../../system/lock.ts';
import { info } from '../../ui/output.ts';
import { type KeptBranch, writeBranchRecords } from './kept-commits.ts';
import { MANIFEST_FILE, parseManifestOf } from './manifest.ts';
import { hasRecord, MESSAGE_FIELDS, writeRecord } from './records.ts';
import { snapshotOfCommits } from './stash-commits.ts';

const OLD_REFS = 'refs/gitsw/';
const OLD_STASHES = `${OLD_REFS}stash/`;
const OLD_MANIFESTS = `${OLD_REFS}manifest/`;
const OLD_BRANCHES = `${OLD_REFS}branch/`;
const PATIENCE_MS = 600_000;

/** Moves 0.1.0's refs to the private store, under the same ids. It is safe to kill and repeat. */
export async function migrateOldRefs(repo: Repo): Promise<void> {
  if (keepsRefsInFiles(repo) && !hasFormat1Refs(repo)) return;
  await withLock(path.join(repo.commonDir, 'gitsw-migration.lock'), PATIENCE_MS, async () => {
    const refs = await listRefs(repo, ['refname'], [OLD_STASHES, OLD_MANIFESTS, OLD_BRANCHES]);
    if (refs.length === 0) return;
    info("Moving gitsw's past work out of this repository's refs, into its private store...");
    await withStoreLock(repo, () => clearLeftovers(repo));
    for (const stash of await listOldStashes(repo)) {
      if (!hasRecord(repo, stash)) await migrateStash(repo, stash);
    }
    await migrateBranches(repo);
    await deleteRefs(repo, refs.flat());
  });
}

/** A stash whose recovery ref is gone may still be on the stash list, and may have a manifest. */
async function listOldStashes(repo: Repo): Promise<Stash[]> {
  const fields = ['objectname', 'parent', ...MESSAGE_FIELDS];
  const stored = (await listRefs(repo, fields, [OLD_STASHES])).map(parseStashCommit);
  return [...stored, ...(await readStashList(repo))].flatMap(
    (commit) => describeStash(commit) ?? [],
  );
}

async function migrateStash(repo: Repo, stash: Stash): Promise<void> {
  const text = await readBlob(repo, `${OLD_MANIFESTS}${stash.id}:${MANIFEST_FILE}`);
  const snapshot = (text && parseManifestOf(stash, text)) ?? (await snapshotOfCommits(repo, stash));
  await writeRecord(repo, { snapshot, isOnDisk: false, stash: Promise.resolve(stash) });
}

async function migrateBranches(repo: Repo): Promise<void> {
  const past = peekState(repo)?.past;
  const refs = await listRefs(repo, ['refname:lstrip=3', 'objectname'], [OLD_BRANCHES]);
  const branches = refs.flatMap(([id, commit]): KeptBranch[] => {
    if (id === undefined || commit === undefined) return [];
    const record = past?.get(id);
    const time = Date.parse(record?.at ?? '') || Date.now();
    return [{ id, commit, time, branch: record?.branch ?? '(name unknown)' }];
  });
  await writeBranchRecords(repo, branches);
}
