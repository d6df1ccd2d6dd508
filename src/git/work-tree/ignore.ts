import fs from 'node:fs';
import path from 'node:path';
import { Failure } from '../../system/errors.ts';
import { rename } from '../../system/files.ts';
import { globMatcher } from '../../system/globs.ts';
import { extractBlobs } from '../objects/blobs.ts';
import { readTree, SYMLINK } from '../objects/trees.ts';
import {
  ancestorsOf,
  childOf,
  fromBytes,
  nulTerminated,
  onDisk,
  type RepoPath,
  TOP,
} from '../paths.ts';
import { asWorkTree, type Repo, withScratch } from '../repo.ts';
import { gitLines, gitRecords } from '../run.ts';
import { configSection } from '../settings/config.ts';

export function isIgnoreFile(file: RepoPath): boolean {
  return file === '.gitignore' || file.endsWith('/.gitignore');
}

/** The `core.excludesFile` that an `includeIf.onbranch` sets while `branch` is checked out. */
export async function excludesFileOnBranch(
  repo: Repo,
  branch: string | null,
): Promise<string | undefined> {
  for (const { key, value } of (await configSection(repo, 'includeif')).toReversed()) {
    const pattern = key.slice('includeif.onbranch:'.length, -'.path'.length);
    if (branch === null || !(await globMatcher([`/${pattern}`]))(branch)) continue;
    const included = value.replace(/^~(?=\/)/, () => repo.env.HOME ?? '~');
    const query = ['config', '--file', included, '--includes', '--type=path', 'core.excludesFile'];
    const [file] = await gitLines(repo, query, { expect: [1] });
    if (file) return path.resolve(repo.top, file);
  }
  return undefined;
}

/** Those of `files` that the work tree's rules ignore. */
export async function ignoredNow(
  repo: Repo,
  files: RepoPath[],
  excludesFile?: string,
): Promise<RepoPath[]> {
  if (files.length === 0) return [];
  // check-ignore reads pathspec magic, yet refuses ":(literal)".
  const input = nulTerminated(files.map((file) => `./${file}`));
  const config = excludesFile === undefined ? [] : [`core.excludesFile=${excludesFile}`];
  const query = ['check-ignore', '--no-index', '-z', '--stdin'];
  const ignored = await gitRecords(repo, query, { input, config, expect: [1] });
  return ignored.map((file) => fromBytes(file.slice(2)));
}

/** The outermost files and folders, among `files` and those above them, that the rules in `trees` ignore. */
export async function ignoredBy(
  repo: Repo,
  trees: string[],
  files: RepoPath[],
  excludesFile?: string,
): Promise<RepoPath[]> {
  if (files.length === 0) return [];
  const folders = [...new Set(files.flatMap(ancestorsOf))];
  const candidates = [TOP, ...folders].map((folder) => childOf(folder, '.gitignore'));
  const found = await Promise.all(trees.map((tree) => readTree(repo, tree, candidates)));
  const rules = [...new Map(found.flatMap((entries) => [...entries]))].filter(
    ([, { mode }]) => mode !== SYMLINK,
  );
  if (rules.length === 0 && excludesFile === undefined) return [];

  return withScratch(repo, async (scratch) => {
    const copies = rules.map(([name, { oid }], at) => ({ name, oid, file: `${scratch}/${at}` }));
    const [missing] = await extractBlobs(repo, copies);
    if (missing) throw new Failure(`The stored file ${missing} is missing from the repository.`);
    const tree = path.join(scratch, 'tree');
    for (const folder of [TOP, ...folders]) fs.mkdirSync(onDisk(tree, folder), { recursive: true });
    for (const { name, file } of copies) rename(file, onDisk(tree, name));
    const asked = [...folders, ...files];
    const ignored = new Set(await ignoredNow(asWorkTree(repo, tree), asked, excludesFile));
    return [...ignored].filter((file) => !ancestorsOf(file).some((folder) => ignored.has(folder)));
  });
}
