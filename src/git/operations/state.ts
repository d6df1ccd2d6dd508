// What git keeps of a merge, rebase or the like that has stopped half-way, in files and in refs.
import fs from 'node:fs';
import path from 'node:path';
import {
  isFile,
  listFolder,
  readText,
  rename,
  statOf,
  writeAtomically,
} from '../../system/files.ts';
import { isFullId } from '../refs/reflog.ts';
import { readRefTips, updateRefs } from '../refs/refs.ts';
import { keepsRefsInFiles, type Repo, withScratch } from '../repo.ts';

export interface OperationState {
  /** By path in the worktree's git directory, with forward slashes. */
  files: Map<string, Buffer>;
  refs: Map<string, string>;
}

const words = (text: string): string[] => text.trim().split(/\s+/);

const FILES = words(`
  MERGE_HEAD MERGE_MODE MERGE_MSG MERGE_RR SQUASH_MSG BISECT_ANCESTORS_OK BISECT_FIRST_PARENT
  BISECT_LOG BISECT_NAMES BISECT_RESET_WHEN_FOUND BISECT_RUN BISECT_START BISECT_TERMS`);
/** Each is a file that holds one object id or, with reftable, an entry of the table. */
const ROOT_REFS = words(`
  AUTO_MERGE BISECT_EXPECTED_REV BISECT_HEAD CHERRY_PICK_HEAD MERGE_AUTOSTASH REBASE_HEAD
  REVERT_HEAD`);
const REF_FOLDERS = ['refs/bisect/', 'refs/rewritten/'];
const REBASE_FILES = words(`
  allow_rerere_autoupdate author-script autostash gpg_sign_opt head-name interactive onto onto_name
  orig-head patch quiet signoff strategy strategy_opts verbose`);
const FOLDERS: Record<string, string[]> = {
  'rebase-merge': [
    ...REBASE_FILES,
    ...words(`
    amend cdate_is_adate current-fixups done drop_redundant_commits dropped end git-rebase-todo
    ignore_date keep_redundant_commits message message-fixup message-squash msgnum
    no-reschedule-failed-exec refs-to-delete reschedule-failed-exec rewritten-list
    rewritten-pending squash-onto stopped-sha trailer update-refs`),
  ],
  'rebase-apply': [
    ...REBASE_FILES,
    ...words(`
    abort-safety apply-opt applying dirtyindex final-commit info keep last messageid msg next
    original-commit patch-merge-index quoted-cr rebased-patches rebasing rerere-autoupdate
    rewritten scissors sign threeway utf8`),
  ],
  sequencer: words('abort-safety head opts todo'),
};
/** Git counts an operation as under way while a file or ref of such a name exists. Other state may linger. */
const DEFINING = /^(MERGE_HEAD|BISECT_START|CHERRY_PICK_HEAD|REVERT_HEAD|.*\/.*)$/;
const LOOKS_LIKE_STATE =
  /^((MERGE|BISECT|REBASE|CHERRY_PICK|REVERT|SQUASH|NOTES_MERGE)_[A-Z_]+|[A-Z_]+_HEAD|(rebase|sequencer)-[a-z]+)$/;
/** An editor's draft of a message, and what any fetch or reset writes. */
const HARMLESS = ['FETCH_HEAD', 'ORIG_HEAD', 'SQUASH_EDITMSG', 'MERGE_EDITMSG'];

export async function readOperationState(repo: Repo): Promise<OperationState> {
  const files = new Map<string, Buffer>();
  for (const name of [...FILES, ...listFolderFiles(repo)]) {
    const file = path.join(repo.gitDir, name);
    if (isFile(file)) files.set(name, fs.readFileSync(file));
  }
  const inFolders = await readRefTips(repo, REF_FOLDERS);
  return { files, refs: new Map([...(await readRootRefs(repo, ROOT_REFS)), ...inFolders]) };
}

/** The state that this gitsw would not know how to put away. It may come from a newer git. */
export async function findUnknownState(repo: Repo): Promise<string[]> {
  const known = [...FILES, ...ROOT_REFS, ...HARMLESS, ...Object.keys(FOLDERS)];
  const inReftable = keepsRefsInFiles(repo) ? [] : [...(await listReftableRoots(repo)).keys()];
  const atTop = [...listFolder(repo.gitDir), ...inReftable].filter(
    (name) => LOOKS_LIKE_STATE.test(name) && !known.includes(name) && !isEmptyFolder(repo, name),
  );
  const isUnknown = (name: string): boolean => {
    const [folder = '', file = ''] = name.split('/');
    if (!fs.lstatSync(path.join(repo.gitDir, name)).isFile() || file.endsWith('.lock')) return true;
    // Numbered patches, and backups such as an editor leaves, are copied as they are.
    return /^[a-z][\w-]*$/i.test(file) && !FOLDERS[folder]?.includes(file);
  };
  return [...atTop, ...listFolderFiles(repo).filter(isUnknown)];
}

/** Replaces whatever state there is. Each file and folder comes and goes whole. */
export async function writeOperationState(repo: Repo, wanted: OperationState): Promise<void> {
  const present = await readOperationState(repo);
  const unwanted = [...present.refs.keys()].filter((ref) => !wanted.refs.has(ref));
  await updateRefs(repo, wanted.refs, unwanted);
  await withScratch(repo, (scratch) => {
    for (const [name, content] of wanted.files)
      writeAtomically(path.join(scratch, 'new', name), content);
    for (const name of [...FILES, ...Object.keys(FOLDERS)]) {
      const place = path.join(repo.gitDir, name);
      const draft = path.join(scratch, 'new', name);
      if (fs.existsSync(place)) rename(place, path.join(scratch, name));
      if (fs.existsSync(draft)) rename(draft, place);
    }
  });
}

/** Whether `present` is `whole`, or what is left of it, and not some other operation. */
export function isPartOf(present: OperationState, whole: OperationState): boolean {
  return differences(present, whole).every((name) => !DEFINING.test(name));
}

export function isSameState(a: OperationState, b: OperationState): boolean {
  return differences(a, b).length + differences(b, a).length === 0;
}

export async function readRootRefs(repo: Repo, names: string[]): Promise<Map<string, string>> {
  // rev-parse would settle for a branch or a tag of that name.
  const values = keepsRefsInFiles(repo)
    ? new Map(names.map((name) => [name, readText(path.join(repo.gitDir, name))?.trim() ?? '']))
    : await listReftableRoots(repo);
  return new Map([...values].filter(([name, oid]) => names.includes(name) && isFullId(oid)));
}

function listReftableRoots(repo: Repo): Promise<Map<string, string>> {
  return readRefTips(repo, ['--include-root-refs', '--exclude=refs/']);
}

/** What `a` has, and `b` lacks or has otherwise. */
function differences(a: OperationState, b: OperationState): string[] {
  const files = [...a.files].filter(([name, content]) => !b.files.get(name)?.equals(content));
  const refs = [...a.refs].filter(([name, oid]) => b.refs.get(name) !== oid);
  return [...files, ...refs].map(([name]) => name);
}

function listFolderFiles(repo: Repo): string[] {
  return Object.keys(FOLDERS).flatMap((folder) =>
    listFolder(path.join(repo.gitDir, folder)).map((name) => `${folder}/${name}`),
  );
}

/** A finished merge of notes leaves an empty folder. */
function isEmptyFolder(repo: Repo, name: string): boolean {
  const place = path.join(repo.gitDir, name);
  return statOf(place)?.isDirectory() === true && listFolder(place).length === 0;
}

/** rerere's pictures of the open conflicts, by path under rr-cache. `git gc` expires them. */
export function readRerereImages(repo: Repo, { files }: OperationState): Map<string, Buffer> {
  const open = files.get('MERGE_RR')?.toString('latin1').split('\0') ?? [];
  const images = open.flatMap((record) => {
    const [, id, variant = ''] = /^([\da-f]+)(\.\d+)?\t/.exec(record) ?? [];
    return id === undefined ? [] : `${id}/preimage${variant}`;
  });
  const present = images.filter((name) => isFile(rerereFile(repo, name)));
  return new Map(present.map((name) => [name, fs.readFileSync(rerereFile(repo, name))]));
}

/** All worktrees share the cache, so nothing in it is replaced. */
export function addRerereImages(repo: Repo, images: Map<string, Buffer>): void {
  for (const [name, content] of images) {
    if (!isFile(rerereFile(repo, name))) writeAtomically(rerereFile(repo, name), content);
  }
}

function rerereFile(repo: Repo, name: string): string {
  return path.join(repo.commonDir, 'rr-cache', name);
}
