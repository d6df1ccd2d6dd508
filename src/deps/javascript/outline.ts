import { isObject } from '../../system/files.ts';

/** A key of a lock file, with what stands after it and what is indented under it. */
export interface Outline {
  value: string;
  children?: Map<string, Outline>;
}

const MOST_NAMES = 500;

/**
 * Reads the indented maps of a lock file, two spaces to a level. A YAML parser takes seconds over a
 * large one, and yarn 1's format is not YAML.
 */
export function parseOutline(text: string): Map<string, Outline> {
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
  return root.children ?? new Map<string, Outline>();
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

/** The hashes are most of a JSON lock file, and nothing on the disk could be compared with them. */
export function withoutHashes(text: string): string {
  return text.replace(/"sha512-[^"\\]{88}"/g, '""');
}

/**
 * A quick way to pass over the entries that neither are one of these packages nor ask for one. It
 * may let others through.
 */
export function mentionsAny(names: string[]): (entry: string) => boolean {
  if (names.length > MOST_NAMES) return () => true;
  const mention = new RegExp(
    `(?:^|[\\n ":])(?:${names.map((name) => name.replace(/[^\w@/-]/g, '\\$&')).join('|')})[@": ]`,
  );
  return (entry) => mention.test(entry);
}

export function childrenOf(node: Outline | undefined, key: string): [string, Outline][] {
  return [...(node?.children?.get(key)?.children ?? [])];
}

export function valueOf(node: Outline | undefined, key: string): string | undefined {
  return node?.children?.get(key)?.value;
}

export function unquote(text: string): string {
  const quote = text[0];
  if (quote !== '"' && quote !== "'") return text;
  return text.indexOf(quote, 1) === text.length - 1 ? text.slice(1, -1) : text;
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

/**
 * Any YAML, laid out as managers write their lock files, for one that a formatter or a person has
 * been at. It is slow, and throws if the text is no YAML map.
 */
export async function asManagersWriteIt(text: string): Promise<string> {
  const { parse } = await import('yaml');
  let document: unknown;
  try {
    // With this schema a version such as 1.10 stays text.
    document = parse(text, { schema: 'failsafe', logLevel: 'error' });
  } catch {
    throw new Error('it is not valid YAML');
  }
  if (!isObject(document)) throw new Error('it is not a lock file');
  return `\n${linesOf(document, '')}`;
}

function linesOf(map: Record<string, unknown>, indent: string): string {
  const scalar = (text: string): string => (/^[\w.-]+$/.test(text) ? text : `"${text}"`);
  const lineOf = ([key, value]: [string, unknown]): string => {
    const start = `${indent}${scalar(key)}:`;
    if (isObject(value)) return `${start}\n${linesOf(value, `${indent}  `)}`;
    return `${start} ${Array.isArray(value) ? `[${value.join(', ')}]` : scalar(String(value))}\n`;
  };
  return Object.entries(map).map(lineOf).join('');
}
