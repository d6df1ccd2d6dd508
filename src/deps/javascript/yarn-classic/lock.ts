import path from 'node:path';
import { once, oncePerKey } from '../../../system/once.ts';
import { splitName } from '../../verdict/comparison.ts';
import { dependencyReader, unquote } from '../lock-text.ts';
import {
  ANY_VERSION,
  linkTo,
  type Locked,
  type Need,
  UnknownFormat,
  workspaceLink,
  type Workspaces,
} from '../lock.ts';
import { type Declared, declaredBy, pathIn, resolvedNames } from '../manifest.ts';

interface ClassicEntry {
  version: string;
  resolved: string;
  /** Where it starts in the lock file. */
  at: number;
}

/** The opening of an entry, in the order in which yarn writes its fields. */
const ENTRY =
  /^([^\s#].*)(?:\n {2}name .*)?(?:\n {2}version "?([^"\n]*).*)?(?:\n {2}uid .*)?(?:\n {2}resolved "?([^"\n]*))?/gm;
const WHOLE_ENTRY = /.*(?:\n .*)*/y;
const dependenciesIn = dependencyReader(2);

/** A yarn 1 lock file has no workspaces: what they need comes from their manifests. */
export class ClassicGraph {
  readonly entries: Map<string, ClassicEntry>;
  private readonly folders = new Map<string, string>();
  private readonly resolved: Set<string>;
  private readonly paths = once(() =>
    [...this.entries.keys()].filter((key) => /@(file:|link:|\.|\/)/.test(key)),
  );

  constructor(
    private readonly text: string,
    readonly workspaces: Workspaces,
    private readonly project: string,
  ) {
    this.entries = parseClassicLock(text);
    this.resolved = resolvedNames(workspaces.get('.') ?? {});
    for (const [folder, { name }] of workspaces) {
      if (folder !== '.' && name) this.folders.set(name, folder);
    }
  }

  readonly releases = once(
    () => new Set([...this.entries].map(([key, { version }]) => `${splitName(key)[0]}@${version}`)),
  );

  needsOf(folder: string): Need[] {
    const declared = declaredBy(this.workspaces.get(folder));
    // Of a name that stands in two groups, yarn takes the one that is not for development.
    const isOverruled = ({ name, group }: Declared): boolean =>
      group === 'devDependencies' &&
      declared.some((other) => other.name === name && other.group !== group);
    const own = declared
      .filter((wish) => !isOverruled(wish))
      .flatMap((wish) => this.need(wish, folder) ?? []);
    if (folder !== '.') return own;
    const unneeded = [...this.folders].filter(([name]) => !own.some((need) => need.name === name));
    return [...own, ...unneeded.map(([name, target]) => workspaceLink(name, target))];
  }

  patternOf({ name, range }: Declared, workspace: string): string | undefined {
    const pattern = `${name}@${range}`;
    if (this.entries.has(pattern)) return pattern;
    // yarn respells a path so that it starts from the project's folder.
    const targetOf = (spelling: string, folder: string): string | undefined => {
      const file = pathIn(spelling);
      return file === undefined ? undefined : path.resolve(this.project, folder, file);
    };
    const target = targetOf(range, workspace);
    if (target === undefined) return undefined;
    return this.paths().find(
      (other) => other.startsWith(`${name}@`) && targetOf(splitName(other)[1], '.') === target,
    );
  }

  declaredIn({ at }: ClassicEntry): Declared[] {
    WHOLE_ENTRY.lastIndex = at;
    return dependenciesIn(WHOLE_ENTRY.exec(this.text)?.[0] ?? '');
  }

  private need(wish: Declared, workspace: string): Need | undefined {
    const entry = this.entries.get(this.patternOf(wish, workspace) ?? '');
    const isLoose = this.resolved.has(wish.name);
    if (entry && !wish.range.startsWith('link:')) {
      return { ...wish, isLoose, resolve: () => this.lockedAs(entry) };
    }
    const folder = this.folders.get(wish.name);
    if (folder !== undefined) return { ...wish, resolve: () => linkTo(folder) };
    return entry || isLoose ? { ...wish, resolve: () => ANY_VERSION } : undefined;
  }

  private readonly lockedAs = oncePerKey((entry: ClassicEntry): Locked => ({
    version: entry.version,
    needs: () => this.declaredIn(entry).flatMap((wish) => this.need(wish, '.') ?? []),
  }));
}

/** By pattern, such as "react@^19". */
function parseClassicLock(text: string): Map<string, ClassicEntry> {
  const format = /^# yarn lockfile v(\d+)$/m.exec(text.slice(0, 200))?.[1] ?? '1';
  if (format !== '1') throw new UnknownFormat(format);
  const entries = new Map<string, ClassicEntry>();
  for (const match of text.matchAll(ENTRY)) {
    const key = match[1] ?? '';
    const version = match[2];
    if (!key.endsWith(':') || version === undefined) {
      const line = text.slice(0, match.index).split('\n').length;
      throw new Error(`line ${line} does not start an entry as yarn writes it`);
    }
    const entry = { version, resolved: match[3] ?? '', at: match.index };
    if (!key.includes(', ')) entries.set(unquote(key.slice(0, -1)), entry);
    else for (const pattern of key.slice(0, -1).split(', ')) entries.set(unquote(pattern), entry);
  }
  return entries;
}
