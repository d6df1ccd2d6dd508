import { groupBy } from '../../system/group-by.ts';
import { parseToml, parseTomlLock } from '../reading/parsers.ts';
import type { Comparison } from '../verdict/comparison.ts';
import type { Evidence } from '../verdict/evidence.ts';
import {
  changesIn,
  type Environment,
  normalizeName,
  type Pin,
  readEnvironment,
} from './environment.ts';
import { markerHolds } from './markers.ts';

interface Edge {
  name: string;
  /** Given where several versions are locked. */
  version?: string;
  marker?: string;
  extra?: string[];
}

interface UvPackage {
  name: string;
  version?: string;
  source?: { virtual?: string; editable?: string; directory?: string; path?: string; git?: string };
  dependencies?: Edge[];
  'optional-dependencies'?: Record<string, Edge[]>;
  'dev-dependencies'?: Record<string, Edge[]>;
}

/** An extra or a group of some package. */
type Part = { package?: string; extra?: string; group?: string };

interface UvLock {
  version?: unknown;
  manifest?: { members?: string[]; 'dependency-groups'?: Record<string, Edge[]> };
  /** Sets of extras and groups that cannot be installed together. */
  conflicts?: Part[][];
  package?: UvPackage[];
}

interface Pyproject {
  tool?: { uv?: { 'default-groups'?: string[] | 'all' } };
}

/** A part of the project that a plain `uv sync` leaves out, and the argument that asks for it. */
interface Option {
  argument: string;
  /** How a marker in the lock file names it, such as "extra-3-app-cpu". */
  marker: string;
  edges: Edge[];
}

type Reach = (start: Edge[], chosen?: Option[]) => Pin[];

export async function compareUv(evidence: Evidence): Promise<Comparison> {
  const environment = readEnvironment(evidence, evidence.env('UV_PROJECT_ENVIRONMENT') ?? '.venv');
  if (!environment && evidence.mayBeUnused) return { kind: 'never installed' };
  const lock = await parseTomlLock<UvLock>(evidence.lockText());
  if (!lock) return { kind: 'unknown' };
  if (!environment) return { kind: 'not installed' };

  // An install that gitsw has not seen was made from the lock file that was there until now.
  const earlier = await evidence.readAsLeft?.(evidence.manager.lockFile);
  const asLeft = earlier && (await parseTomlLock<UvLock>(earlier));
  const noted = evidence.baseline.options ?? [];
  const usedBefore = asLeft
    ? (await requestOf(evidence, environment, asLeft, noted)).options
    : noted;
  const { wanted, options } = await requestOf(evidence, environment, lock, usedBefore);
  const seen = {
    changes: changesIn(evidence, environment, wanted),
    // Every option in use is named, since uv makes the environment anew for another Python.
    remedy: { arguments: options },
    notes: { options },
    installedAt: environment.installedAt,
  };
  if (lock.version !== 1) return { kind: 'unknown', format: String(lock.version), ...seen };
  return lock.package?.length ? { kind: 'compared', ...seen } : { kind: 'unknown' };
}

/** What a sync gives with the extras and groups that are in use, and the arguments that ask for them. */
async function requestOf(
  evidence: Evidence,
  environment: Environment,
  lock: UvLock,
  usedBefore: string[],
): Promise<{ wanted: Pin[]; options: string[] }> {
  const { standard, options } = partsOf(lock, await defaultGroupRule(evidence));
  const reach = reachIn(lock.package ?? [], environment);
  const required = new Set(reach(standard).map(({ name }) => name));
  const rivalsOf = (option: Option): Option[] => {
    const rivals = (lock.conflicts ?? [])
      .map((set) => set.map(markerOf))
      .filter((set) => set.includes(option.marker))
      .flat();
    return options.filter((other) => other !== option && rivals.includes(other.marker));
  };

  /** Lowest for an option that is installed as locked, and infinite for one that is not in use. */
  const doubtOf = (option: Option): number => {
    // A choice between rivals can decide the version of a package that is always installed.
    const isChoice = rivalsOf(option).length > 0;
    const own = reach(option.edges, [option]).filter(({ name }) => isChoice || !required.has(name));
    const named = own.filter(({ name }) => option.edges.some((edge) => edge.name === name));
    const present = named.filter(({ name }) => environment.installed.has(name));
    const isWhole = named.length > 0 && present.length === named.length;
    const isAsLocked = isWhole && changesIn(evidence, environment, own).length === 0;
    const wasInUse = present.length > 0 && usedBefore.includes(option.argument);
    const signs = [isAsLocked && wasInUse, isAsLocked, wasInUse, isWhole];
    return signs.includes(true) ? signs.indexOf(true) : Infinity;
  };
  // Where `cpu` and `gpu` are equally likely, neither is asked for.
  const inUse = options.filter(
    (option) => doubtOf(option) < Math.min(...rivalsOf(option).map(doubtOf)),
  );
  return {
    wanted: reach([...standard, ...inUse.flatMap(({ edges }) => edges)], inUse),
    options: inUse.map(({ argument }) => argument),
  };
}

/** What a plain `uv sync` installs, and what it installs only when asked. */
function partsOf(
  { package: packages = [], manifest }: UvLock,
  isDefault: (group: string) => boolean,
): { standard: Edge[]; options: Option[] } {
  const root = packages.find(({ source }) => (source?.virtual ?? source?.editable) === '.');
  const members = (manifest?.members ?? []).map((name): Edge => ({ name }));
  const groups = Object.entries(
    root?.['dev-dependencies'] ?? manifest?.['dependency-groups'] ?? {},
  );
  const extras = Object.entries(root?.['optional-dependencies'] ?? {});
  const standard = [
    // A workspace with no project at its root installs every member.
    ...(root ? [{ name: root.name }] : members),
    ...groups.filter(([name]) => isDefault(name)).flatMap(([, edges]) => edges),
  ];
  const optionsOf = (kind: 'group' | 'extra', lists: [string, Edge[]][]): Option[] =>
    lists.map(([name, edges]) => ({
      argument: `--${kind}=${name}`,
      marker: markerOf({ package: root?.name, [kind]: name }),
      edges,
    }));
  const options = [
    ...optionsOf('group', groups),
    ...optionsOf('extra', extras),
    { argument: '--all-packages', marker: '', edges: [...members, ...neededByVirtual(packages)] },
  ];
  return { standard, options };
}

function markerOf({ package: owner = '', extra, group }: Part): string {
  return `${extra ? 'extra' : 'group'}-${owner.length}-${owner}-${extra ?? group}`;
}

/** A member without a build system is not installed itself, so its dependencies tell whether it is in use. */
function neededByVirtual(packages: UvPackage[]): Edge[] {
  return packages
    .filter(({ source }) => source?.virtual !== undefined)
    .flatMap(({ dependencies = [] }) => dependencies);
}

async function defaultGroupRule(evidence: Evidence): Promise<(group: string) => boolean> {
  const project = await parseToml<Pyproject>(evidence.read('pyproject.toml'));
  const defaults = project?.tool?.uv?.['default-groups'] ?? ['dev'];
  const isSet = (value: string | undefined): boolean => /^(1|true|yes|on)$/i.test(value ?? '');
  const skipsAll = isSet(evidence.env('UV_NO_DEFAULT_GROUPS'));
  const skipped = isSet(evidence.env('UV_NO_DEV')) ? 'dev' : undefined;
  return (group) => {
    if (skipsAll || group === skipped) return false;
    return defaults === 'all' || defaults.map(normalizeName).includes(group);
  };
}

/** Gives the packages that some edges lead to on this system. */
function reachIn(packages: UvPackage[], environment: Environment): Reach {
  const byName = groupBy(packages, ({ name }) => name);
  return (start, chosen = []) => {
    const markers = chosen.map(({ marker }) => marker);
    const reached = new Set<UvPackage>();
    const lists = new Set([start]);
    for (const edges of lists) {
      for (const { name, version, marker, extra = [] } of edges) {
        const item = byName.get(name)?.find((other) => !version || other.version === version);
        if (!item || !markerHolds(marker, environment, markers)) continue;
        reached.add(item);
        const more = [
          item.dependencies,
          ...extra.map((key) => item['optional-dependencies']?.[key]),
        ];
        for (const list of more) if (list) lists.add(list);
      }
    }
    return [...reached].filter(({ source }) => source?.virtual === undefined).map(pinOf);
  };
}

function pinOf({ name, version, source }: UvPackage): Pin {
  const isInPlace = source?.editable !== undefined;
  return {
    name,
    version: isInPlace ? undefined : version,
    commit: source?.git?.split('#')[1],
    origin: source?.editable ?? source?.directory ?? source?.path,
  };
}
