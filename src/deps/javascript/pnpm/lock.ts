import { asManagersWriteIt, unquote } from '../lock-text.ts';
import { UnknownFormat } from '../lock.ts';
import { type Declared, GROUPS } from '../manifest.ts';

/** The text of each entry, by its key. */
export type Entries = Map<string, string>;

/** A key of a lock file, with what stands after it and what is indented under it. */
interface Outline {
  value: string;
  children?: Map<string, Outline>;
}

/** The direct dependencies of each workspace. `range` is what is locked, and `specifier` what was asked for. */
export type Importers = Map<string, (Declared & { specifier?: string })[]>;

const FORMATS = /^(5\.[34]|6\.[01]|9\.0)$/;
const SECTION = /^\w+:(?: .*|\n+ {2}\S[^]*|\s*)$/;

/** The top-level sections of a lock file, or of pnpm's copy of one. */
export async function readSections(text: string): Promise<Entries> {
  // A lock file may open with a document about pnpm's own environment.
  const document = text.slice(text.lastIndexOf('\n---\n') + 1).replace(/^---\n/, '');
  let pieces = splitEntries(document, 0);
  if (!pieces.every((piece) => SECTION.test(piece.slice(0, 200).trimEnd()))) {
    pieces = splitEntries(await asManagersWriteIt(document), 0);
  }
  const sections = byKey(pieces);
  const format = valueAt(parseOutline(sections.get('lockfileVersion')), 'lockfileVersion');
  if (format === undefined) throw new Error('it has no lockfileVersion');
  if (!FORMATS.test(format)) throw new UnknownFormat(format);
  return sections;
}

export function importersOf(sections: Entries): Importers {
  const names = ['importers', 'specifiers', ...GROUPS];
  const top = parseOutline(names.map((name) => sections.get(name) ?? '').join('\n'));
  const importers: Importers = new Map();
  // Older formats list the dependencies of a lone project at the top.
  for (const [folder, importer] of nodeAt(top, 'importers')?.children ?? [['.', top] as const]) {
    const direct = GROUPS.flatMap((group) =>
      childrenOf(importer, group).map(([name, node]) => ({
        name,
        group,
        range: valueAt(node, 'version') ?? node.value,
        specifier: valueAt(node, 'specifier') ?? valueAt(nodeAt(importer, 'specifiers'), name),
      })),
    );
    importers.set(folder, direct);
  }
  return importers;
}

export function outlineOf(sections: Entries, name: string): [string, Outline][] {
  return childrenOf(parseOutline(sections.get(name)), name);
}

export function valueAt(node: Outline | undefined, key: string): string | undefined {
  return nodeAt(node, key)?.value;
}

function nodeAt(node: Outline | undefined, key: string): Outline | undefined {
  return node?.children?.get(key);
}

function childrenOf(node: Outline, key: string): [string, Outline][] {
  return [...(nodeAt(node, key)?.children ?? [])];
}

/** Reads indented maps, two spaces to a level. A YAML parser takes seconds over a large lock file. */
function parseOutline(text = ''): Outline {
  const root: Outline = { value: '' };
  const open = [root];
  for (const line of text.split('\n')) {
    let indent = 0;
    while (line.charCodeAt(indent) === 32) indent++;
    const parent = open[indent >> 1];
    if (!parent || indent === line.length || line[indent] === '#') continue;
    const [key, value] = splitLine(line.slice(indent));
    const node: Outline = { value };
    (parent.children ??= new Map()).set(key, node);
    open.length = (indent >> 1) + 1;
    open.push(node);
  }
  return root;
}

/**
 * Cuts text into the entries at one depth without reading them, so that two large files can be
 * compared first and parsed only where they differ.
 */
export function splitEntries(text: string, depth: number): string[] {
  const pieces = text.split(new RegExp(`\\n {${depth * 2}}(?=[^\\s#])`));
  return depth === 0 && /^[^\s#]/.test(text) ? pieces : pieces.slice(1);
}

export function byKey(entries: string[]): Map<string, string> {
  return new Map(
    entries.map((entry) => [splitLine(entry.split('\n', 1)[0] ?? '')[0], entry.trimEnd()]),
  );
}

function splitLine(line: string): [key: string, value: string] {
  if (line.endsWith(':')) return [unquote(line.slice(0, -1)), ''];
  const quote = line[0];
  const space = line.indexOf(' ', quote === '"' || quote === "'" ? line.indexOf(quote, 1) : 0);
  if (space === -1) return [line, ''];
  return [
    unquote(line.slice(0, line[space - 1] === ':' ? space - 1 : space)),
    unquote(line.slice(space + 1)),
  ];
}
