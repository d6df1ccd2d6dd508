import { groupBy } from '../../system/group-by.ts';
import { parseToml, parseTomlLock } from '../reading/parsers.ts';
import type { Evidence } from '../verdict/evidence.ts';
import { type Environment, normalizeName, type Pin } from './environment.ts';
import { markerHolds, pythonFits } from './markers.ts';
import type { Request } from './shared-environment.ts';

interface Constraint {
  markers?: string;
  python?: string;
  platform?: string;
  optional?: boolean;
  extras?: string[];
}

type Dependencies = Record<string, string | Constraint | Constraint[]>;

interface PoetryPackage {
  name: string;
  version: string;
  develop?: boolean;
  source?: { type?: string; url?: string; resolved_reference?: string };
  dependencies?: Dependencies;
  /** Lists of requirements such as "name (>=1)". */
  extras?: Record<string, string[]>;
  /** From format 2.1 on: when it is installed, overall or for each group. */
  markers?: string | Record<string, string>;
}

interface PoetryLock {
  package?: PoetryPackage[];
  extras?: Record<string, string[]>;
  metadata?: { 'lock-version'?: string };
}

interface Pyproject {
  project?: { dependencies?: string[] };
  'dependency-groups'?: Record<string, unknown[]>;
  tool?: {
    poetry?: {
      dependencies?: Dependencies;
      'dev-dependencies'?: Dependencies;
      group?: Record<string, { optional?: boolean; dependencies?: Dependencies }>;
    };
  };
}

interface Edge extends Constraint {
  name: string;
}

/** Older lock files do not say what is installed where, so the dependencies are followed from pyproject.toml. */
export async function requestFromPoetryLock(
  evidence: Evidence,
  environment: Environment,
): Promise<Request | undefined> {
  const lock = await parseTomlLock<PoetryLock>(evidence.lockText());
  const project = await parseToml<Pyproject>(evidence.read('pyproject.toml'));
  const format = lock?.metadata?.['lock-version'];
  if (!project || format === undefined) return undefined;
  const reach = reachIn(lock?.package ?? [], environment);
  const { standard, optionalGroups } = edgesOfProject(project);
  const pins = reach(standard);
  const required = new Set(pins.map(({ name }) => name));

  const extras = Object.entries(lock?.extras ?? {}).map(([name, requirements]) => ({
    argument: `--extras=${name}`,
    edges: requirements.map(edgeOf),
  }));
  // Poetry 1 removes an extra that the install does not ask for again.
  const inUse = [...extras, ...optionalGroups].filter(({ edges }) => {
    const own = edges.filter((edge) => applies(edge, environment) && !required.has(edge.name));
    return own.length > 0 && own.every(({ name }) => environment.installed.has(name));
  });
  const more = inUse.flatMap(({ edges }) => edges);
  return {
    wanted: more.length === 0 ? pins : reach([...standard, ...more]),
    newerFormat: /^[12]\./.test(format) ? undefined : format,
    arguments: inUse.map(({ argument }) => argument),
  };
}

function edgesOfProject({ project, tool, 'dependency-groups': lists = {} }: Pyproject): {
  standard: Edge[];
  optionalGroups: { argument: string; edges: Edge[] }[];
} {
  const poetry = tool?.poetry;
  const names = new Set([...Object.keys(poetry?.group ?? {}), ...Object.keys(lists)]);
  const groups = [...names].map((name) => ({
    argument: `--with=${name}`,
    isOptional: poetry?.group?.[name]?.optional === true,
    edges: [
      ...edgesOf(poetry?.group?.[name]?.dependencies),
      ...(lists[name] ?? []).filter((item) => typeof item === 'string').map(edgeOf),
    ],
  }));
  const main = project?.dependencies?.map(edgeOf) ?? edgesOf(poetry?.dependencies);
  const standard = [
    ...main.filter(({ optional }) => !optional),
    ...edgesOf(poetry?.['dev-dependencies']),
    ...groups.filter(({ isOptional }) => !isOptional).flatMap(({ edges }) => edges),
  ];
  return { standard, optionalGroups: groups.filter(({ isOptional }) => isOptional) };
}

function edgesOf(dependencies: Dependencies = {}): Edge[] {
  return Object.entries(dependencies).flatMap(([name, constraints]) =>
    [constraints].flat().map((constraint) => ({
      ...(typeof constraint === 'string' ? {} : constraint),
      name: normalizeName(name),
    })),
  );
}

/** From a requirement such as "name[extra] >=1 ; marker". */
function edgeOf(requirement: string): Edge {
  const [, name = '', extras] = /^\s*([\w.-]*)\s*(?:\[([^\]]*)\])?/.exec(requirement) ?? [];
  const markers = /;(.*)/.exec(requirement)?.[1];
  return { name: normalizeName(name), extras: extras?.split(/\s*,\s*/), markers };
}

function applies(
  { markers, python, platform }: Edge,
  environment: Environment,
  extras: string[] = [],
): boolean {
  if (platform !== undefined && platform !== process.platform) return false;
  if (python !== undefined && !pythonFits(python, environment)) return false;
  return markerHolds(markers, environment, extras);
}

function pinOf(name: string, { version, develop, source }: PoetryPackage): Pin {
  return {
    name,
    version: develop ? undefined : version,
    commit: source?.resolved_reference,
    origin: source?.type === 'directory' ? source.url : undefined,
  };
}

function reachIn(packages: PoetryPackage[], environment: Environment): (start: Edge[]) => Pin[] {
  const byName = groupBy(packages, ({ name }) => normalizeName(name));
  // Of several locked versions, the markers choose. Without markers, any version will do.
  const choose = (name: string): PoetryPackage | undefined => {
    const locked = byName.get(name) ?? [];
    if (locked.length <= 1) return locked[0];
    const fitting = locked.filter(({ markers = '' }) =>
      (typeof markers === 'string' ? [markers] : Object.values(markers)).some((marker) =>
        markerHolds(marker, environment),
      ),
    );
    const present = environment.installed.get(name)?.version;
    return fitting.find(({ version }) => version === present) ?? fitting.at(-1);
  };

  return (start) => {
    const wanted = new Map<string, Pin>();
    const followed = new Set<string>();
    const edges = start.filter((edge) => applies(edge, environment));
    for (const { name, extras = [] } of edges) {
      const item = choose(name);
      const visit = `${name} ${extras.join()}`;
      if (!item || followed.has(visit)) continue;
      followed.add(visit);
      wanted.set(name, pinOf(name, item));
      const chosen = extras
        .flatMap((extra) => item.extras?.[extra] ?? [])
        .map((text) => edgeOf(text).name);
      const next = edgesOf(item.dependencies)
        .filter((edge) => !edge.optional || chosen.includes(edge.name))
        .filter((edge) => applies(edge, environment, extras));
      edges.push(...next);
    }
    return [...wanted.values()];
  };
}
