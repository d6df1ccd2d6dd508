import { once, oncePerKey } from '../../../system/once.ts';
import { newestOf } from '../../reading/files-seen.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import { unmetOverride } from '../in-step.ts';
import {
  linkTo,
  type Lock,
  type Locked,
  type Need,
  needsIn,
  type Omitted,
  workspaceLink,
} from '../lock.ts';
import type { Group } from '../manifest.ts';
import { npmrcValue, npmrcValues } from '../npmrc.ts';
import { fitsThisSystem } from '../platform.ts';
import { readWorkspaces } from '../workspaces.ts';
import { MODULES, nameAt, type NpmEntry, parseNpmLock } from './lock.ts';
import { readNpmRecord } from './record.ts';

/** A bundled package, which no override reaches, has no source. */
const RELEASE = /node_modules\/(NAME)": \{\s*"version": "(\d[^"]*)",\s*"(?:resolved|integrity)"/;

type SkipRule = (name: string, entry: NpmEntry) => boolean;

export async function readNpm(evidence: Evidence): Promise<Lock> {
  const omitted = omittedGroups(evidence);
  const { wanted, record, linker } = readNpmRecord(evidence, omitted);
  const workspaces = await readWorkspaces(evidence);
  const mayWalk = record?.leavesOpen !== 'nothing';
  const graph = new NpmGraph(evidence, await skipRule(evidence, mayWalk));
  const strategy = npmrcValue(evidence, 'install_strategy');
  // The strategies other than "linked" only shape a new lock file, which an install then follows.
  const configured = strategy && (strategy === 'linked' ? 'linked' : 'hoisted');

  const needsOf = (folder: string): Need[] | undefined => {
    const key = folder === '.' ? '' : folder;
    const entry = wanted[key];
    if (!entry) return folder === '.' ? graph.topLevel() : undefined;
    const own = graph.needsOf(key, entry);
    if (folder !== '.' || linker === 'linked') return own;
    const links = Object.keys(wanted)
      .filter((other) => isTopLevel(other) && wanted[other]?.link)
      .map((link) => workspaceLink(nameAt(link), wanted[link]?.resolved ?? ''));
    return [...links, ...own];
  };
  return {
    workspaces,
    needsOf,
    has: (name, version) => graph.releases().has(`${name}@${version}`),
    outOfStep: await unmetOverride(evidence, workspaces.get('.')?.overrides, RELEASE),
    omitted,
    layout: { installed: linker, configured, standard: 'hoisted' },
    record,
  };
}

class NpmGraph {
  private readonly entries = once(() => parseNpmLock(this.evidence.lockText()));

  constructor(
    private readonly evidence: Evidence,
    private readonly mayBeSkipped: SkipRule,
  ) {}

  readonly releases = once(() => {
    const entries = Object.entries(this.entries());
    return new Set(entries.map(([key, entry]) => `${nameAt(key)}@${entry?.version}`));
  });

  /** For a lock file that does not say what the project itself depends on. */
  topLevel(): Need[] {
    return Object.entries(this.entries())
      .filter(([key, entry]) => isTopLevel(key) && !entry?.extraneous)
      .map(([key, entry]) => ({
        name: nameAt(key),
        group: groupOf(entry),
        resolve: () => this.lockedAt(key),
      }));
  }

  needsOf(key: string, entry: NpmEntry): Need[] {
    const isPackage = key.includes(MODULES);
    const manifest = isPackage ? { ...entry, devDependencies: undefined } : entry;
    return needsIn(manifest, (name) => this.lockedAt(this.keyFor(key, name)));
  }

  private keyFor(from: string, name: string): string {
    for (let at = from; at !== ''; at = at.slice(0, Math.max(0, at.lastIndexOf('/')))) {
      if (this.entries()[`${at}/${MODULES}${name}`]) return `${at}/${MODULES}${name}`;
    }
    return MODULES + name;
  }

  private readonly lockedAt = oncePerKey((key: string): Locked | undefined => {
    const entry = this.entries()[key];
    if (!entry) return undefined;
    if (entry.link) return linkTo(entry.resolved ?? '');
    return {
      // npm locks a name only for an alias.
      name: entry.integrity && /^\d/.test(entry.version ?? '') ? entry.name : undefined,
      version: /^\d/.test(entry.version ?? '') ? entry.version : undefined,
      source: entry.resolved?.startsWith('git') ? entry.resolved : undefined,
      mayBeSkipped: () => this.isSkipped(key, entry),
      needs: () => this.needsOf(key, entry).map((need) => this.withOldGroup(key, need)),
    };
  });

  /** A version 1 lock file marks the package as optional, and not the need for it. */
  private withOldGroup(from: string, need: Need): Need {
    if (this.entries()['']) return need;
    return { ...need, group: groupOf(this.entries()[this.keyFor(from, need.name)]) };
  }

  /** An optional package is left out together with whatever it cannot do without. */
  private isSkipped(key: string, entry: NpmEntry): boolean {
    const saysNothingOfSystems = !this.entries()[''] && entry.integrity !== undefined;
    if (saysNothingOfSystems || this.mayBeSkipped(nameAt(key), entry)) return true;
    return Object.keys(entry.dependencies ?? {}).some((name) => {
      const needed = this.entries()[this.keyFor(key, name)];
      return needed?.optional === true && this.mayBeSkipped(name, needed);
    });
  }
}

/** npm leaves out an optional package that is for another system or Node, or that fails to build. */
async function skipRule(evidence: Evidence, mayWalk: boolean): Promise<SkipRule> {
  const semver = mayWalk ? await import('semver') : undefined;
  const installedAt = newestOf(evidence, [`${MODULES}.package-lock.json`]);
  const wasTried = installedAt >= newestOf(evidence, [evidence.manager.lockFile]);
  return (name, entry) => {
    if (!fitsThisSystem(name, entry) || (entry.hasInstallScript && wasTried)) return true;
    const range = entry.engines?.node;
    return range !== undefined && !semver?.satisfies(process.versions.node, range);
  };
}

function isTopLevel(key: string): boolean {
  return key.lastIndexOf(MODULES) === 0;
}

function groupOf(entry: NpmEntry | undefined): Group {
  if (entry?.optional) return 'optionalDependencies';
  return entry?.dev ? 'devDependencies' : 'dependencies';
}

function omittedGroups(evidence: Evidence): Omitted {
  const configured = npmrcValues(evidence, 'omit');
  const isProduction =
    npmrcValue(evidence, 'production') === 'true' ||
    (configured.length === 0 && evidence.env('NODE_ENV') === 'production');
  const included = npmrcValues(evidence, 'include');
  return {
    devDependencies: (isProduction || configured.includes('dev')) && !included.includes('dev'),
    optionalDependencies: configured.includes('optional') && !included.includes('optional'),
  };
}
