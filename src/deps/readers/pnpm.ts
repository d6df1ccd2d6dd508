import { type Change, type Evidence, pairUp, splitName } from '../changes.ts';
import {
  type Entries,
  GROUPS,
  type Lock,
  type Pair,
  bare,
  directOf,
  importersOf,
  keyOf,
  needsOf,
  parseLocks,
  sectionsOf,
  versionOf,
} from './pnpm-lock.ts';

/** A dependency, as the record and the lock file refer to it. */
interface Need extends Change {
  of: 'project' | 'installed package' | 'absent package';
}

/** pnpm's record keeps entries that are no longer used, so only what the projects reach is compared. */
export function comparePnpm({ lock, read, readBytes, exists }: Evidence): Change[] | undefined {
  const record = readBytes('node_modules/.pnpm/lock.yaml');
  if (record === undefined && exists('node_modules/.modules.yaml')) return undefined;
  if (record?.equals(lock)) return [];
  const files: Pair<Entries> = [
    sectionsOf(lock.toString()),
    sectionsOf(record?.toString().replaceAll('\r\n', '\n') ?? ''),
  ];
  const included = read('node_modules/.modules.yaml') ?? '';
  const groups = GROUPS.filter((group) => !new RegExp(`[ "]${group}"?: false`).test(included));
  const recorded = importersOf(files[1]);
  const needs: Need[] = [];
  let isPartial = groups.length < GROUPS.length;

  for (const [project, importer] of importersOf(files[0])) {
    const [wants, has] = [directOf(importer, groups), directOf(recorded.get(project), groups)];
    // `--filter` records the other projects, but gives them no folder.
    if (project !== '.' && !exists(`${project}/node_modules`) && has.size > 0) isPartial = true;
    else
      for (const name of new Set([...wants.keys(), ...has.keys()]))
        needs.push({ name, from: has.get(name), to: wants.get(name), of: 'project' });
  }
  const [wanted, installed] = parseLocks(files, isPartial);
  // What is left of a whole install differs, and is in use if both files have it.
  const changed = isPartial
    ? []
    : [...wanted.packages].flatMap(([key, entry]) =>
        installed.packages.has(key)
          ? needsBetween(entry, installed.packages.get(key), 'installed package')
          : [],
      );
  return pairUp([
    ...follow([...needs, ...changed], wanted, installed),
    ...republished(wanted, installed),
  ]);
}

/** The changes among these needs, and among all that they lead to. */
function follow(needs: Need[], wanted: Lock, installed: Lock): Change[] {
  const changes: Change[] = [];
  const reached = new Set<string>();
  for (const { name, from, to, of } of needs) {
    const key = keyOf(wanted, name, to);
    const [entry, present] = [wanted.packages.get(key), installed.packages.get(key)];
    const isAbsent = entry !== undefined && present === undefined;
    const differs = from !== to && (of === 'project' || from !== undefined);
    // An optional package may be for another system.
    if (isAbsent && entry.includes('\n    optional: true') && (!differs || of === 'absent package'))
      continue;
    if (isAbsent || differs)
      changes.push({
        name,
        from: differs ? versionOf(installed, name, from) : undefined,
        to: versionOf(wanted, name, to),
      });
    if (entry === undefined || reached.has(key)) continue;
    reached.add(key);
    needs.push(
      ...needsBetween(
        entry,
        present ?? installed.packages.get(keyOf(installed, name, from)),
        isAbsent ? 'absent package' : 'installed package',
      ),
    );
  }
  // What is new to one package may be an update to another.
  const updated = new Set(
    changes.filter(({ from }) => from !== undefined).map(({ name, to }) => `${name}@${to}`),
  );
  return changes.filter(
    ({ name, from, to }) => from !== undefined || !updated.has(`${name}@${to}`),
  );
}

/** Packages with other contents under the same version. */
function republished(wanted: Lock, installed: Lock): Change[] {
  const integrityOf = (entry: string | undefined): string | undefined =>
    /integrity: ([^,}]+)/.exec(entry ?? '')?.[1];
  return [...wanted.sources]
    .filter(
      ([key, entry]) =>
        installed.sources.has(key) &&
        integrityOf(entry) !== integrityOf(installed.sources.get(key)),
    )
    .map(([key]) => splitName(bare(key)))
    .map(([name, version]) => ({ name, from: version, to: version }));
}

function needsBetween(entry: string, old: string | undefined, of: Need['of']): Need[] {
  const needs = needsOf(entry);
  const had = old === entry ? needs : needsOf(old ?? '');
  return [...needs].map(([name, to]) => ({ name, from: had.get(name), to, of }));
}
