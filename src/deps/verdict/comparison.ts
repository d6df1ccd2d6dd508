import type { Notes } from './baselines.ts';
import type { Evidence } from './evidence.ts';

/** Compares a lock file with what is installed. It throws if the lock file makes no sense. */
export type Reader = (evidence: Evidence) => Comparison | Promise<Comparison>;

export type Comparison =
  | Compared
  | { kind: 'never installed' }
  | { kind: 'not installed' }
  | { kind: 'out of step'; reason: string };

export interface Compared {
  /** If it is unknown, then beyond the `changes` only the lock file's hash can tell. */
  kind: 'compared' | 'unknown';
  /** The lock file's format, if it is newer than gitsw. The project is then not taken on trust. */
  format?: string;
  changes?: PackageChange[];
  flaws?: Flaw[];
  remedy?: Remedy;
  notes?: Notes;
  /** Next to nothing is installed, so in a new clone the changes are not worth listing. */
  isAbsent?: boolean;
  /** When the manager last installed, where its markers do not tell. */
  installedAt?: number;
}

/** Something wrong with an install that is no matter of versions. */
export interface Flaw {
  text: string;
  /** Tells two flaws apart that read the same. */
  detail?: string;
}

/** What the manager's plain install needs if it is to put things right. */
export interface Remedy {
  arguments?: string[];
  /** Paths to remove first, since the manager would take them to be in order. */
  discard?: string[];
  /** Variables of the environment that would send the manager to the wrong place. */
  unset?: string[];
  /** The installed packages' scripts have to be run afterwards. */
  rebuilds?: boolean;
  /** Done by hand, the install may change nothing that gitsw could see. */
  mayLeaveNoTrace?: boolean;
}

/** A package that is wanted at `to` and installed at `from`. One of the two may be missing. */
export interface PackageChange {
  name: string;
  from?: string;
  to?: string;
}

const MOST_EXAMPLES = 2;

/** Such as "2 added, 1 updated (react 18.3.1 → 19.0.0)". */
export function summarize(changes: PackageChange[]): string {
  const updated = changes.filter(({ from, to }) => from !== undefined && to !== undefined);
  const counts = {
    added: changes.filter(({ from }) => from === undefined).length,
    updated: updated.length,
    removed: changes.filter(({ to }) => to === undefined).length,
  };
  const text = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([kind, count]) => `${count} ${kind}`)
    .join(', ');
  const notable = updated.length > 0 ? updated : changes;
  const examples = notable.slice(0, MOST_EXAMPLES).map(describe);
  if (notable.length > MOST_EXAMPLES) examples.push('…');
  return `${text} (${examples.join(', ')})`;
}

/**
 * Joins a package that is only wanted and one of that name that is only installed into an update,
 * and counts each change once.
 */
export function pairUp(changes: PackageChange[]): PackageChange[] {
  const removals = changes.filter(({ to }) => to === undefined);
  const removed = new Map(removals.map((change) => [change.name, change]));
  // What is new to one package may be an update to another.
  const updates = changes.filter(({ from }) => from !== undefined);
  const arriving = new Set(updates.map(({ name, to }) => `${name}@${to}`));
  const distinct = changes.filter(
    ({ name, from, to }) => from !== undefined || !arriving.has(`${name}@${to}`),
  );

  const paired = new Set<PackageChange>();
  const joined = distinct.map((change) => {
    const old = change.from === undefined ? removed.get(change.name) : undefined;
    if (!old) return change;
    paired.add(old);
    return { ...change, from: old.from };
  });
  const unpaired = joined.filter((change) => !paired.has(change));
  return [...new Map(unpaired.map((change) => [describe(change), change])).values()];
}

/** Splits "@scope/name@reference". */
export function splitName(spec: string): [name: string, reference: string] {
  const at = spec.indexOf('@', 1);
  return at === -1 ? [spec, ''] : [spec.slice(0, at), spec.slice(at + 1)];
}

export function describe({ name, from, to }: PackageChange): string {
  const versions = [...new Set([from, to])].filter(Boolean);
  return `${name} ${versions.join(' → ')}`.trim();
}
