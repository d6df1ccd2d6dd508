/** A package that is wanted at `to` and installed at `from`. One of the two may be missing. */
export interface Change {
  name: string;
  from?: string;
  to?: string;
}

/** A project's folder, as a reader sees it. Paths are relative to it. */
export interface Evidence {
  /** The lock file, with plain line ends. */
  lock: Buffer;
  folder: string;
  /** A verdict stands until one of the files read through these changes. */
  read: (file: string) => string | undefined;
  readBytes: (file: string) => Buffer | undefined;
  exists: (file: string) => boolean;
}

/** Compares a lock file with what is installed. Undefined where the manager left nothing to go by. */
export type Reader = (evidence: Evidence) => Change[] | undefined;

/** Such as "2 added, 1 updated (react 18.3.1 → 19.0.0)". */
export function summarize(changes: Change[]): string {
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
  const examples = (updated.length > 0 ? updated : changes).slice(0, 2).map(describe);
  return `${text} (${examples.join(', ')}${(updated.length || changes.length) > 2 ? ', …' : ''})`;
}

/** Joins a package that is only wanted and one of that name that is only installed into an update. */
export function pairUp(changes: Change[]): Change[] {
  const removed = new Map(
    changes.filter(({ to }) => to === undefined).map((change) => [change.name, change]),
  );
  const paired = new Set<Change>();
  const joined = changes.map((change) => {
    const old = change.from === undefined ? removed.get(change.name) : undefined;
    if (!old) return change;
    paired.add(old);
    return { ...change, from: old.from };
  });
  return [
    ...new Map(
      joined.filter((change) => !paired.has(change)).map((change) => [describe(change), change]),
    ).values(),
  ];
}

/** Splits "@scope/name@reference". */
export function splitName(spec: string): [name: string, reference: string] {
  const at = spec.indexOf('@', 1);
  return at === -1 ? [spec, ''] : [spec.slice(0, at), spec.slice(at + 1)];
}

/** A package that is locked but not installed. */
export interface Absent extends Change {
  /** Each way in which the lock file asks for this very version. */
  ids: string[];
  needs: string[];
}

/** Those of the `absent` packages that something installed, or itself needed, depends on. The others serve only packages for other systems. */
export function neededAmong(absent: Absent[], neededByInstalled: string[]): Change[] {
  const byId = new Map<string, Absent[]>();
  for (const item of absent)
    for (const id of item.ids) byId.set(id, [...(byId.get(id) ?? []), item]);
  const needed = new Set(neededByInstalled);
  for (const id of needed)
    for (const { needs } of byId.get(id) ?? []) needs.forEach((need) => needed.add(need));
  return absent
    .filter(({ ids }) => ids.some((id) => needed.has(id)))
    .map(({ name, from, to }) => ({ name, from, to }));
}

export function describe({ name, from, to }: Change): string {
  const versions = [...new Set([from, to])].filter(Boolean);
  return `${name} ${versions.join(' → ')}`.trim();
}
