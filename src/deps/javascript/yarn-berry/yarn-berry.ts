import { foldersUpward, inHome, newestOf } from '../../reading/files-seen.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import { unmetOverride } from '../in-step.ts';
import { holdsPackages } from '../installed/packages.ts';
import type { Lock, ManagerRecord, Need, Tree } from '../lock.ts';
import { requiredBy, resolvedNames } from '../manifest.ts';
import { readWorkspaces } from '../workspaces.ts';
import { BerryGraph, parseBerryLock } from './lock.ts';
import { PnpMap } from './pnp-map.ts';
import { compareLocators, locatorsInState } from './record.ts';

const STATE = 'node_modules/.yarn-state.yml';
const STORE = 'node_modules/.store';
const MAPS = ['.pnp.data.json', '.pnp.cjs', '.pnp.js'];
const RELEASE = /(?:\n(?:\? )?"|, )(NAME)@npm:.*\n(?::\n)? {2}version: (.*)/;
/** Above this size of lock file, following every dependency would take too long. */
const MOST_BYTES_FOLLOWED = 1_000_000;

export async function readYarnBerry(evidence: Evidence): Promise<Lock> {
  const entries = await parseBerryLock(evidence.lockText());
  const workspaces = await readWorkspaces(evidence);
  const root = workspaces.get('.') ?? {};
  const graph = new BerryGraph(entries, resolvedNames(root));
  const configured = configuredLinker(evidence) ?? 'pnp';
  const { linker, record, tree } = readInstall(evidence, graph, configured === 'pnp');

  const needsOf = (folder: string): Need[] | undefined => {
    const entry = graph.workspaces.get(folder);
    if (!entry) return folder === '.' ? [] : undefined;
    const ranges = requiredBy(workspaces.get(folder));
    // yarn locks the range that a `catalog:` or `jsr:` reference stands for.
    const isRespelled = (name: string): boolean => /^(catalog|jsr):/.test(ranges[name] ?? '');
    return graph
      .needsOf(entry)
      .map((need) => (isRespelled(need.name) ? { ...need, range: ranges[need.name] } : need));
  };
  return {
    workspaces,
    needsOf,
    has: graph.has,
    wantsSameRanges: true,
    outOfStep: await unmetOverride(evidence, root.resolutions, RELEASE),
    layout: { installed: linker, configured, standard: 'pnp', leftovers: [STATE] },
    record,
    tree,
  };
}

function readInstall(
  evidence: Evidence,
  { entries, versionOf }: BerryGraph,
  wantsMap: boolean,
): { linker?: string; record?: ManagerRecord; tree?: Tree } {
  const isSmall = evidence.lock().length <= MOST_BYTES_FOLLOWED;
  const depth = isSmall ? 'everything' : 'direct dependencies';
  const isMapInUse = wantsMap || newestOf(evidence, MAPS) > newestOf(evidence, [STATE, STORE]);
  const map = isMapInUse ? MAPS.find(evidence.exists) : undefined;
  if (map !== undefined) {
    const tree = new PnpMap(evidence.read(map) ?? '', versionOf);
    const changes = compareLocators(entries, tree.locators());
    return { linker: 'pnp', tree, record: { files: [map], changes, leavesOpen: depth } };
  }
  // On a change of linker, the old one's record is emptied or left as it was.
  const isSuperseded = newestOf(evidence, [STORE]) > newestOf(evidence, [STATE]);
  const state = isSuperseded ? '' : (evidence.read(STATE) ?? '');
  const locators = locatorsInState(state);
  if (locators.size === 0) return { linker: evidence.exists(STORE) ? 'pnpm' : undefined };
  const record: ManagerRecord = {
    files: [STATE],
    changes: compareLocators(entries, locators),
    // The record lists the packages, but not which of them loads which.
    leavesOpen: holdsPackages(evidence, 'node_modules') ? depth : 'nothing',
  };
  return { linker: state.includes('\n  nmMode: ') ? 'node-modules' : undefined, record };
}

/** yarn reads a .yarnrc.yml in each folder on the way up, and the user's own. */
function configuredLinker(evidence: Evidence): string | undefined {
  const fromEnv = evidence.env('YARN_NODE_LINKER');
  if (fromEnv !== undefined) return fromEnv;
  for (const folder of [...foldersUpward(evidence.folder), inHome(evidence, '.')]) {
    const setting = /^["']?nodeLinker["']?: +["']?(?:\$\{\w+:?-)?([\w-]+)/m;
    const linker = setting.exec(evidence.read(`${folder}/.yarnrc.yml`) ?? '')?.[1];
    if (linker !== undefined) return linker;
  }
  return undefined;
}
