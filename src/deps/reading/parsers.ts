// Full parsers, each loaded only when it is needed.
import type { ParseError } from 'jsonc-parser';
import { orNothing } from '../../system/errors.ts';
import { isObject, parseJson } from '../../system/files.ts';

export type Table = Record<string, unknown>;

/** Empty for anything but an object, since a branch's files may hold any value anywhere. */
export function asTable(value: unknown): Table {
  return isObject(value) ? value : {};
}

/** Empty for a file that is not there. Throws for what is not YAML. */
export async function parseYaml(text: string | undefined): Promise<Table> {
  if (text === undefined) return {};
  const { parse } = await import('yaml');
  return asTable(parse(text, { logLevel: 'error' }));
}

/** Undefined for what is not TOML. */
export async function parseToml<T = Table>(text: string | undefined): Promise<T | undefined> {
  if (text === undefined) return undefined;
  const { parse } = await import('smol-toml');
  return orNothing(() => parse(text) as T);
}

/** Undefined for what is not an object in JSON, with or without comments and trailing commas. */
export async function parseJsonWithComments(text: string): Promise<Table | undefined> {
  const plain = parseJson<Table>(text);
  if (plain) return plain;
  const { parse } = await import('jsonc-parser');
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true });
  return errors.length === 0 && isObject(value) ? value : undefined;
}

/** The lists of files and their hashes, which are nearly all of a lock file and tell nothing here. */
const FILE_LISTS = /\n(?:(?:wheels|files) = \[(?:\n {4}\{.*)*\n\]|sdist = .*)/g;

export function parseTomlLock<T>(lock: string): Promise<T | undefined> {
  return parseToml(lock.replace(FILE_LISTS, ''));
}
