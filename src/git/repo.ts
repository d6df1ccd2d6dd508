import fs from 'node:fs';
import path from 'node:path';
import { Failure } from '../system/errors.ts';
import { listFolder, makeFolder, readText, remove, uniqueName } from '../system/files.ts';
import { envWithout, git, gitLines, type GitPlace } from './run.ts';
import { learnSharing } from './settings/config.ts';

export interface Repo extends GitPlace {
  /** This worktree's git directory. */
  gitDir: string;
  /** The git directory that all worktrees share. */
  commonDir: string;
  /** Where the user's shell stands. */
  userFolder: string;
}

export class NoRepository extends Failure {}

const LOCATING_VARIABLE = /^GIT_(DIR|WORK_TREE|PREFIX)$/;
/** Editors set these for their own calls, and they would change what gitsw's pathspecs mean. */
const PATHSPEC_VARIABLE = /^GIT_(LITERAL|GLOB|NOGLOB|ICASE)_PATHSPECS$/;

/** `calledByGit`: git starts hooks and aliases at the work tree's top, with the user's folder in GIT_PREFIX. */
export async function openRepo({ calledByGit }: { calledByGit: boolean }): Promise<Repo> {
  const cwd = process.cwd();
  const folders = (calledByGit ? foldersAtTop(cwd) : undefined) ?? (await askForFolders(cwd));
  const userFolder = calledByGit ? path.resolve(folders.top, process.env.GIT_PREFIX ?? '') : cwd;
  const repo = describeRepo(folders, userFolder);
  await learnSharing(repo);
  return repo;
}

/** For a hook that starts no git, in an ordinary layout. It knows nothing of `core.sharedRepository`. */
export function repoAtTop(): Repo | undefined {
  const folders = foldersAtTop(process.cwd());
  return folders && { ...folders, userFolder: folders.top, env: process.env };
}

/** Another worktree of the same repository, if it is still there. */
export function openWorktree(top: string): Repo | undefined {
  const gitDir = linkedGitDir(top);
  if (gitDir === undefined) return undefined;
  return describeRepo({ top, gitDir, commonDir: commonDirOf(gitDir) }, top);
}

/** The environment for programs other than git, which must not take our repository for their own. */
export async function foreignEnv(repo: Repo): Promise<NodeJS.ProcessEnv> {
  const local = await gitLines(repo, ['rev-parse', '--local-env-vars']);
  return envWithout(repo.env, (name) => local.includes(name));
}

/** The same repository, in which every git call has these variables too. */
export function withEnv(repo: Repo, variables: NodeJS.ProcessEnv): Repo {
  return { ...repo, env: { ...repo.env, ...variables } };
}

/** The same repository, in which every git call has these settings, as with `git -c`. */
export function withSettings(repo: Repo, settings: string[]): Repo {
  if (settings.length === 0) return repo;
  const parameters = [repo.env.GIT_CONFIG_PARAMETERS, ...settings.map((setting) => `'${setting}'`)];
  return withEnv(repo, { GIT_CONFIG_PARAMETERS: parameters.filter(Boolean).join(' ') });
}

/** Where gitsw keeps what belongs to one worktree. */
export function worktreeData(repo: Repo, ...parts: string[]): string {
  return path.join(repo.gitDir, 'gitsw-worktree', ...parts);
}

/** Where gitsw keeps what all worktrees share. */
export function sharedData(repo: Pick<Repo, 'commonDir'>, ...parts: string[]): string {
  return path.join(repo.commonDir, 'gitsw', ...parts);
}

/** Whether refs and reflogs are the plain files that gitrepository-layout describes, and not a reftable. */
export function keepsRefsInFiles(repo: Repo): boolean {
  return !fs.existsSync(path.join(repo.commonDir, 'reftable'));
}

export function objectFolder(repo: Repo): string {
  return repo.env.GIT_OBJECT_DIRECTORY ?? path.join(repo.commonDir, 'objects');
}

export async function withScratch<T>(
  repo: Repo,
  work: (folder: string) => T | Promise<T>,
): Promise<T> {
  const folder = worktreeData(repo, 'scratch', uniqueName());
  makeFolder(folder);
  try {
    return await work(folder);
  } finally {
    remove(folder);
  }
}

/** Runs `work` in a view of the repository whose new objects go to a folder that is then removed. */
export function withoutTrace<T>(repo: Repo, work: (view: Repo) => Promise<T>): Promise<T> {
  return withScratch(repo, (folder) => {
    const objects = path.resolve(objectFolder(repo));
    fs.chmodSync(folder, 0o700);
    for (const name of ['info', 'pack']) fs.mkdirSync(path.join(folder, name));
    fs.writeFileSync(path.join(folder, 'info', 'alternates'), `${objects}\n`);
    return work(withEnv(repo, { GIT_OBJECT_DIRECTORY: folder }));
  });
}

/** Each worktree, as far as gitsw's own files in its git directory go. */
export function everyGitDir(repo: Repo): Repo[] {
  const folder = path.join(repo.commonDir, 'worktrees');
  const linked = listFolder(folder).map((name) => path.join(folder, name));
  return [repo.commonDir, ...linked].map((gitDir) => ({ ...repo, gitDir }));
}

/** The same repository, in which git takes `folder` for the work tree. */
export function asWorkTree(repo: Repo, folder: string): Repo {
  return withEnv({ ...repo, top: folder }, { GIT_DIR: repo.gitDir, GIT_WORK_TREE: folder });
}

type Folders = Pick<Repo, 'top' | 'gitDir' | 'commonDir'>;

function describeRepo(folders: Folders, userFolder: string): Repo {
  const isDropped = (name: string): boolean =>
    LOCATING_VARIABLE.test(name) || PATHSPEC_VARIABLE.test(name);
  const env = envWithout(process.env, isDropped);
  if (linkedGitDir(folders.top) !== folders.gitDir)
    Object.assign(env, { GIT_DIR: folders.gitDir, GIT_WORK_TREE: folders.top });
  return { ...folders, userFolder, env };
}

/** The ordinary layouts need no git process to be recognised. */
function foldersAtTop(top: string): Folders | undefined {
  const gitDir = linkedGitDir(top);
  const { GIT_DIR, GIT_WORK_TREE, GIT_COMMON_DIR } = process.env;
  if (gitDir === undefined || GIT_WORK_TREE || GIT_COMMON_DIR) return undefined;
  if (GIT_DIR && path.resolve(GIT_DIR) !== gitDir) return undefined;
  return { top, gitDir, commonDir: commonDirOf(gitDir) };
}

function linkedGitDir(top: string): string | undefined {
  const dotGit = path.join(top, '.git');
  const stats = fs.lstatSync(dotGit, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return dotGit;
  const link = stats?.isFile()
    ? /^gitdir: (.*?)\r?$/m.exec(readText(dotGit) ?? '')?.[1]
    : undefined;
  return link === undefined ? undefined : path.resolve(top, link);
}

function commonDirOf(gitDir: string): string {
  const file = path.join(gitDir, 'commondir');
  return fs.existsSync(file) ? path.resolve(gitDir, (readText(file) ?? '').trimEnd()) : gitDir;
}

async function askForFolders(cwd: string): Promise<Folders> {
  const folders = ['--git-dir', '--git-common-dir', '--show-toplevel'];
  const query = ['rev-parse', '--is-bare-repository', '--path-format=absolute', ...folders];
  const { stdout, stderr } = await git({ top: cwd, env: process.env }, query, {
    expect: [128],
    env: { LC_ALL: 'C' },
  });
  const [bare, gitDir, commonDir, top] = stdout.toString().split('\n');
  if (gitDir && commonDir && top)
    return {
      top: path.resolve(top),
      gitDir: path.resolve(gitDir),
      commonDir: path.resolve(commonDir),
    };
  if (bare === 'true')
    throw new NoRepository('This is a bare repository. Run gitsw in one of its worktrees.');
  if (gitDir) throw new NoRepository('This is the git directory. Run gitsw in the working tree.');
  const reason = stderr.split('\n')[0]?.replace(/^fatal: /, '') ?? '';
  throw new NoRepository(
    reason.startsWith('not a git repository')
      ? 'Not inside a git repository.'
      : `git cannot open this repository: ${reason}`,
  );
}
