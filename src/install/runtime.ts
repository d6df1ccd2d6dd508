import fs from 'node:fs';
import path from 'node:path';
import { texts } from 'gitsw:texts';
import { cacheFolder } from '../git/cache.ts';
import { type Repo, sharedData } from '../git/repo.ts';
import { messageOf } from '../system/errors.ts';
import { listFolder, readText, remove, rename, statOf, writeAtomically } from '../system/files.ts';
import { withLock } from '../system/lock.ts';
import { debug, info } from '../ui/output.ts';
import { upgradeAlias } from './git-config.ts';

/** The copy of gitsw that a repository's hooks and alias run. */
export interface Runtime {
  /** Its folder: the version and the build. */
  name: string;
  version: string;
  /** The Node that ran the install. */
  node: string;
  isWhole: boolean;
}

const OWN_NAME = `${GITSW_VERSION}+${GITSW_BUILD}`;
const PATIENCE_MS = 30_000;

export function isInstalled(repo: Repo): boolean {
  return fs.existsSync(sharedData(repo, 'current'));
}

export function readRuntime(repo: Repo): Runtime | undefined {
  const [name, node = ''] = readText(sharedData(repo, 'current'))?.split('\n') ?? [];
  if (!name) return undefined;
  // gitsw 0.1.0 looks for the same files, and would replace a newer runtime that lacked one.
  const files = [
    `runtime/${name}/gitsw.cjs`,
    `runtime/${name}/cli.cjs`,
    `runtime/${name}/hook.cjs`,
    'hooks/run-node',
    'hooks/pre-checkout',
    'hooks/post-checkout',
  ];
  return {
    name,
    version: name.split('+')[0] ?? '',
    node,
    isWhole: files.every((file) => fs.existsSync(sharedData(repo, file))),
  };
}

export function hasNewerRuntime(repo: Repo): boolean {
  const runtime = readRuntime(repo);
  return runtime?.isWhole === true && compareVersions(runtime.version, GITSW_VERSION) > 0;
}

/** The `prepare` scripts of several workspaces can install at once. */
export function withInstallLock<T>(repo: Repo, work: () => Promise<T>): Promise<T> {
  return withLock(sharedData(repo, 'lock'), PATIENCE_MS, work);
}

/** An older runtime could not read what this gitsw is about to store, and the hooks would go on running it. */
export async function upgradeOlderRuntime(repo: Repo): Promise<void> {
  const earlier = readRuntime(repo)?.version;
  if (earlier === undefined || compareVersions(earlier, GITSW_VERSION) >= 0) return;
  try {
    await withInstallLock(repo, async () => {
      installRuntime(repo);
      info(`Upgraded this repository's gitsw from ${earlier} to ${GITSW_VERSION}.`);
      await upgradeAlias(repo);
    });
  } catch (error) {
    // Where the git directory cannot be written, nothing is stored either, and a listing still works.
    debug(`The runtime could not be upgraded: ${messageOf(error)}`);
  }
}

/** Copies this gitsw into the git directory, unless a newer one is there. A hook that starts meanwhile finds a whole runtime, old or new. */
export function installRuntime(repo: Repo): void {
  if (hasNewerRuntime(repo)) return;
  const earlier = readRuntime(repo);
  copyBundles(sharedData(repo, 'runtime', OWN_NAME));
  for (const [file, text] of Object.entries(texts()))
    if (file.startsWith('hooks/')) writeAtomically(sharedData(repo, file), text, 0o755);
  writeAtomically(
    sharedData(repo, 'current'),
    `${OWN_NAME}\n${process.execPath.split(path.sep).join('/')}\n`,
  );

  // The previous runtime stays: it may be the gitsw that started this install, with parts yet to load.
  if (earlier?.name === OWN_NAME) return;
  remove(cacheFolder(repo));
  for (const name of listFolder(sharedData(repo, 'runtime')))
    if (name !== OWN_NAME && name !== earlier?.name) remove(sharedData(repo, 'runtime', name));
}

/** Positive if `a` is the later one. A pre-release comes before its release. */
export function compareVersions(a: string, b: string): number {
  const [releaseA = '', ...preA] = a.split('-');
  const [releaseB = '', ...preB] = b.split('-');
  const compare = (x: string, y: string): number => x.localeCompare(y, 'en', { numeric: true });
  return (
    compare(releaseA, releaseB) ||
    Math.sign(preB.length) - Math.sign(preA.length) ||
    compare(preA.join('-'), preB.join('-'))
  );
}

function copyBundles(folder: string): void {
  const files = fs
    .readdirSync(__dirname, { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.(cjs|json|md)$/.test(file));
  const isCopied = (file: string): boolean =>
    statOf(path.join(folder, file))?.size === statOf(path.join(__dirname, file))?.size;
  if (files.every(isCopied)) return;
  const draft = `${folder}.draft`;
  remove(draft);
  for (const file of files)
    writeAtomically(path.join(draft, file), fs.readFileSync(path.join(__dirname, file)));
  remove(folder);
  rename(draft, folder);
}
