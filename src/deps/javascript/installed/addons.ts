// An addon that was compiled against Node's own interface loads only in the major version that built it.
import fs from 'node:fs';
import { identityFrom } from '../../../system/files.ts';
import { type Files, locate } from '../../reading/files-seen.ts';
import type { NotedAddons } from '../../verdict/baselines.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import { allModulesOf, type Check, type Lock } from '../lock.ts';
import { listInstalled } from './packages.ts';

const BUILT = 'build/Release';
/** Where node-pre-gyp puts an addon, in a folder that is named after its ABI. */
const BINDINGS = 'lib/binding';
/** Packages that run addons in a Node of their own. */
const RUNTIMES = ['electron', 'nw'];
/** An install with a larger lock file is searched only when Node has changed. */
const MOST_BYTES = 2_000_000;

/** Finds the addons that this Node cannot load. Their packages have to be installed anew. */
export function checkAddons(
  evidence: Evidence,
  lock: Lock,
  installedAt: number,
): Check<NotedAddons> {
  const abi = process.versions.modules;
  const last = evidence.baseline.addons;
  const disk = evidence.unwatched;
  const modules = evidence.manager.name === 'deno' ? [] : allModulesOf(lock);
  const isOtherNode = last !== undefined && last.abi !== abi;
  const isOtherInstall = last?.installedAt !== installedAt;
  const searches = isOtherNode || (isOtherInstall && evidence.lock().length <= MOST_BYTES);
  // With no install since the last verdict, an addon was built by the Node that gave that verdict.
  const builder = last && !isOtherInstall ? last.abi : abi;

  const files: NotedAddons['files'] = {};
  for (const file of searches ? findAddons(disk, modules) : Object.keys(last?.files ?? {})) {
    const identity = identityFrom(evidence.stat(file));
    const known = last?.files[file];
    if (known?.identity === identity) files[file] = known;
    else if (identity !== '')
      files[file] = { identity, abi: abiOf(disk, file, known ? abi : builder) };
  }
  const packagesWith = (isWanted: (other?: string) => boolean): string[] =>
    Object.keys(files)
      .filter((file) => isWanted(files[file]?.abi))
      .map((file) => file.replace(new RegExp(`/(${BUILT}|${BINDINGS}/[^/]+)/[^/]+$`), ''));
  const loadable = packagesWith((other) => other === abi);
  const foreign = packagesWith((other) => other !== undefined && other !== abi);
  const discard = [...new Set(foreign)].filter((folder) => !loadable.includes(folder));
  const flaws = discard.map((folder) => ({
    text: `${folder.split('node_modules/').at(-1)} was built for another version of Node`,
    detail: abi,
  }));
  return { flaws, discard, noted: { installedAt, abi, files } };
}

function findAddons(disk: Files, modules: string[]): string[] {
  const has = (file: string): boolean => fs.existsSync(locate(disk.folder, file));
  if (modules.some((folder) => RUNTIMES.some((name) => has(`${folder}/${name}`)))) return [];
  const unplugged = disk
    .list('.yarn/unplugged')
    .map((name) => `.yarn/unplugged/${name}/node_modules`);
  const packages = listInstalled(disk.folder, [...modules, ...unplugged]);
  const folders = packages
    .filter(({ isLink }) => !isLink)
    .flatMap(({ place }) => [
      `${place}/${BUILT}`,
      ...disk.list(`${place}/${BINDINGS}`).map((name) => `${place}/${BINDINGS}/${name}`),
    ]);
  return folders
    .flatMap((folder) => disk.list(folder).map((name) => `${folder}/${name}`))
    .filter((file) => file.endsWith('.node'));
}

/** Most addons name their ABI in a symbol. Those that use Node-API load in every version. */
function abiOf(disk: Files, file: string, builder: string): string | undefined {
  const binary = disk.readBytes(file)?.toString('latin1') ?? '';
  const named = /node_register_module_v(\d+)/.exec(binary) ?? /\/node-v(\d+)-/.exec(file);
  if (named) return named[1];
  return binary.includes('napi_') && !binary.includes('node_module_register') ? undefined : builder;
}
