// Reads lock files as text, since a full parser takes seconds over a large one.
import { orNothing } from '../../system/errors.ts';
import { isObject } from '../../system/files.ts';
import { asTable, type Table } from '../reading/parsers.ts';
import type { Declared, Group } from './manifest.ts';

const MOST_NAMES = 500;

/** Gives the dependencies in an entry of YAML or of yarn 1's format, whose fields have this indent. */
export function dependencyReader(indent: number): (entry: string) => Declared[] {
  const inner = `\\n {${indent + 2}}`;
  const lists = new RegExp(`\\n {${indent}}((?:optionalD|d)ependencies):((?:${inner}.*)+)`, 'g');
  const line = new RegExp(`${inner}([^\\s#:]+):? (.*)`, 'g');
  return (entry) =>
    [...entry.matchAll(lists)].flatMap(([, group, list = '']) =>
      [...list.matchAll(line)].map(([, name = '', range = '']) => ({
        name: unquote(name),
        range: unquote(range),
        group: group as Group,
      })),
    );
}

/**
 * Reads a JSON lock file, but leaves the packages in its `section` as text, by their keys. The
 * sticky pattern `entry` matches a key and its JSON as the manager lays them out. Entries in any
 * other layout go through `parse`, with the rest of the file.
 */
export async function parseJsonLock<T>(
  whole: string,
  { section, entry }: { section: string; entry: RegExp },
  parse: (text: string) => Promise<Table | undefined> | Table | undefined,
): Promise<T & { packages: Map<string, string> }> {
  // The hashes are most of the file, and nothing on the disk could be compared with them.
  const text = whole.replace(/"sha512-[^"\\]{88}"/g, '""');
  const heading = `\n  "${section}": {`;
  const start = text.includes(heading) ? text.indexOf(heading) + heading.length : text.length;
  const packages = new Map<string, string>();
  let end = (entry.lastIndex = start);
  for (let match = entry.exec(text); match; match = entry.exec(text)) {
    packages.set(match[1] ?? '', match[2] ?? '');
    end = entry.lastIndex;
  }
  const rest = await parse(text.slice(0, start) + text.slice(end));
  if (!rest) throw new Error('it is not valid JSON');
  for (const [key, value] of Object.entries(asTable(rest[section]))) {
    packages.set(key, JSON.stringify(value));
  }
  return { ...(rest as T), packages };
}

/** A quick test that passes each entry which is, or asks for, one of these packages, and a few more. */
export function mentionsAny(names: string[]): (entry: string) => boolean {
  if (names.length > MOST_NAMES) return () => true;
  const mention = new RegExp(
    `(?:^|[\\n ":])(?:${names.map((name) => name.replace(/[^\w@/-]/g, '\\$&')).join('|')})[@": ]`,
  );
  return (entry) => mention.test(entry);
}

export function unquote(text: string): string {
  const quote = text[0];
  if (quote !== '"' && quote !== "'") return text;
  return text.indexOf(quote, 1) === text.length - 1 ? text.slice(1, -1) : text;
}

/**
 * Lays YAML out as managers do, for a lock file that a formatter or a person has changed.
 * It is slow, and throws if the text is no YAML map.
 */
export async function asManagersWriteIt(text: string): Promise<string> {
  const { parse } = await import('yaml');
  // With this schema a version such as 1.10 stays text.
  const document = orNothing<unknown>(() => parse(text, { schema: 'failsafe', logLevel: 'error' }));
  if (document === undefined) throw new Error('it is not valid YAML');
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
