import path from 'node:path';
import { isObject } from '../../../system/files.ts';
import { oncePerKey } from '../../../system/once.ts';
import type { Files } from '../../reading/files-seen.ts';
import { asTable, parseJsonWithComments } from '../../reading/parsers.ts';
import { splitName } from '../../verdict/comparison.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import { unmetOverride } from '../in-step.ts';
import { holdsPackages } from '../installed/packages.ts';
import { parseJsonLock } from '../lock-text.ts';
import {
  type Layout,
  linkTo,
  type Lock,
  type Locked,
  type Need,
  needsIn,
  type Omitted,
  UnknownFormat,
  workspaceLink,
} from '../lock.ts';
import { type Catalogs, isTarball, type Manifest, versionIn } from '../manifest.ts';
import { npmrcValue, npmrcValues } from '../npmrc.ts';
import { fitsThisSystem, type Platforms } from '../platform.ts';
import { readWorkspaces } from '../workspaces.ts';
import { versionInTarball } from './tarball.ts';

/** bun gives each package a line. */
const LAYOUT = { section: 'packages', entry: /\n+ {4}"([^"\\]+)": (\[".*\]),/y };
const NEWEST_FORMAT = 3;
const RELEASE = /["/](NAME)": \["\1@(\d[^"]*)"/;
const PLAIN_ENTRY = /^\["[^"]*", "[^"]*", \{ "dependencies": \{([^}\\]*)\} \}, /;

interface BunLock extends Catalogs {
  lockfileVersion?: unknown;
  configVersion?: number;
  /** By folder. The project itself is "". */
  workspaces: Record<string, Manifest | undefined>;
  /** The JSON of each package's entry, by a key such as "parent/child". */
  packages: Map<string, string>;
}

/**
 * bun keeps no record, and works the layout out anew at each install, so a key of its lock file is
 * no path. It never removes extra packages, so those do not count.
 */
export async function readBun(evidence: Evidence): Promise<Lock> {
  const lock = await parseBunLock(evidence.lockText());
  const graph = new BunGraph(lock.packages, evidence);
  const config = evidence.read('bunfig.toml') ?? '';
  const layout = layoutOf(evidence, lock, config);
  const linker = layout.installed ?? layout.configured ?? layout.standard;

  const needsOf = (folder: string): Need[] | undefined => {
    const manifest = lock.workspaces[folder === '.' ? '' : folder];
    if (!manifest) return undefined;
    const own = needsIn(manifest, graph.resolverAt(folder === '.' ? '' : (manifest.name ?? '')));
    if (folder !== '.' || linker !== 'hoisted') return own;
    const links = Object.entries(lock.workspaces).flatMap(([place, other]) => {
      const name = other?.name ?? '';
      const isLinked = lock.packages.get(name)?.includes(`@workspace:${place}"`);
      return isLinked ? workspaceLink(name, place) : [];
    });
    return [...links, ...own];
  };
  const workspaces = await readWorkspaces(evidence);
  const root = workspaces.get('.') ?? {};
  return {
    workspaces,
    needsOf,
    has: (name, version) => evidence.lockText().includes(`"${name}@${version}"`),
    outOfStep:
      changedCatalog(lock, root) ??
      (await unmetOverride(evidence, root.overrides ?? root.resolutions, RELEASE)),
    omitted: omittedGroups(evidence, config),
    layout,
    listing: { entries: lock.packages, nameOf: nameInKey, lockedAs: graph.lockedAt },
  };
}

async function parseBunLock(text: string): Promise<BunLock> {
  // Without its trailing commas, what bun writes needs no library to parse.
  const lock = await parseJsonLock<BunLock>(text, LAYOUT, (rest) =>
    parseJsonWithComments(rest.replace(/,(?=\s*\n\s*[}\]])/g, '')),
  );
  const format = lock.lockfileVersion;
  if (format === undefined) throw new Error('it has no lockfileVersion');
  if (!(Number(format) <= NEWEST_FORMAT)) throw new UnknownFormat(format);
  if (!isObject(lock.workspaces)) throw new Error('it lists no workspaces');
  return lock;
}

function changedCatalog(lock: BunLock, root: Manifest): string | undefined {
  const byTitle = ({ catalog, catalogs }: Catalogs): Required<Catalogs>['catalogs'] => ({
    '': catalog,
    ...catalogs,
  });
  // Catalogs may stand at the top of package.json, or under `workspaces`.
  const declared = byTitle({ ...root, ...asTable(root.workspaces) });
  for (const [title, ranges] of Object.entries(byTitle(lock))) {
    for (const [name, locked] of Object.entries(ranges ?? {})) {
      const range = declared[title]?.[name] ?? locked;
      if (range !== locked) return `out of step with package.json, which asks for ${name} ${range}`;
    }
  }
  return undefined;
}

class BunGraph {
  constructor(
    private readonly entries: BunLock['packages'],
    private readonly files: Files,
  ) {}

  /** As in node_modules, a name means the nearest entry on the way up from the importer's key. */
  resolverAt(importer: string): (name: string) => Locked | undefined {
    return (name) => {
      for (let at = importer; at !== ''; at = parentKey(at)) {
        if (this.entries.has(`${at}/${name}`)) return this.lockedAt(`${at}/${name}`);
      }
      return this.lockedAt(name);
    };
  }

  readonly lockedAt = oncePerKey((key: string): Locked | undefined => {
    const entry = this.entries.get(key);
    if (entry === undefined) return undefined;
    const [name, reference] = splitName(entry.slice(2, entry.indexOf('"', 2)));
    if (reference.startsWith('workspace:')) return linkTo(reference.slice('workspace:'.length));
    const isRelease = /^\d/.test(reference);
    const isFolder = /^(file|link|root):/.test(reference) && !isTarball(reference);
    return {
      key,
      name: isRelease ? name : undefined,
      version: isRelease ? reference : this.versionAt(reference),
      source: isRelease || /^(link|root):/.test(reference) ? undefined : reference,
      mayBeSkipped: () => !fitsThisSystem(name, detailsOf(key, entry)),
      // What a folder needs is the business of its own install.
      needs: () => (isFolder ? [] : this.needsOf(key, entry)),
    };
  });

  /** Most entries have plain dependencies alone, which are quicker to match than to parse. */
  private needsOf(key: string, entry: string): Need[] {
    const resolve = this.resolverAt(key);
    const list = PLAIN_ENTRY.exec(entry)?.[1];
    if (list === undefined) return needsIn(detailsOf(key, entry), resolve);
    const names = list.split('"').filter((_, at) => at % 4 === 1);
    return names.map((name) => ({ name, group: 'dependencies', resolve: () => resolve(name) }));
  }

  private versionAt(reference: string): string | undefined {
    const file = path.resolve(this.files.folder, reference.replace(/^file:/, ''));
    if (isTarball(reference)) return versionInTarball(file);
    return reference.startsWith('file:') ? versionIn(this.files, file) : undefined;
  }
}

function nameInKey(key: string): string {
  return key.slice(parentKey(key).length).replace(/^\//, '');
}

function parentKey(key: string): string {
  return key.includes('/') ? key.replace(/(?:^|\/)(?:@[^/]+\/)?[^/]+$/, '') : '';
}

function detailsOf(key: string, entry: string): Manifest & Platforms {
  try {
    return (JSON.parse(entry) as unknown[]).find(isObject) ?? {};
  } catch {
    throw new Error(`its entry for ${key} is not valid JSON`);
  }
}

function layoutOf(evidence: Evidence, lock: BunLock, config: string): Layout {
  const hasWorkspaces = Object.keys(lock.workspaces).length > 1;
  const strategy = npmrcValue(evidence, 'install_strategy') ?? npmrcValue(evidence, 'node_linker');
  const fromNpmrc =
    strategy && (/^(linked|isolated|pnpm)$/.test(strategy) ? 'isolated' : 'hoisted');
  const hoisted = holdsPackages(evidence, 'node_modules') ? 'hoisted' : undefined;
  return {
    installed: evidence.exists('node_modules/.bun') ? 'isolated' : hoisted,
    configured: /^\s*(?:install\.)?linker\s*=\s*["'](\w+)/m.exec(config)?.[1] ?? fromNpmrc,
    standard: hasWorkspaces && lock.configVersion === 1 ? 'isolated' : 'hoisted',
  };
}

function omittedGroups(evidence: Evidence, config: string): Omitted {
  const isSet = (key: string, value: string): boolean =>
    new RegExp(`^\\s*(?:install\\.)?${key}\\s*=\\s*${value}`, 'm').test(config);
  const omit = npmrcValues(evidence, 'omit');
  return {
    devDependencies: omit.includes('dev') || isSet('production', 'true') || isSet('dev', 'false'),
    optionalDependencies: omit.includes('optional') || isSet('optional', 'false'),
  };
}
