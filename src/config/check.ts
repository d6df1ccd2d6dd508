import type { ErrorObject } from 'ajv';
import { validate } from 'gitsw:validator';
import { isObject } from '../system/files.ts';
import { nearNames } from '../system/near-names.ts';
import { type Settings, schema } from './schema.ts';

export type KeyPath = (string | number)[];

/** Config that has been read: its values, or the problem that makes it unusable. */
export interface Checked {
  values: Partial<Settings>;
  warnings: string[];
  problem?: string;
}

interface Rule {
  type?: string;
  enum?: readonly string[];
  minimum?: number;
  items?: Rule;
  properties?: Record<string, Rule>;
}

const TRUE = /^(true|yes|on|1)$/;
const FALSE = /^(false|no|off|0)$/;

/** `where` names a place in the source, as the start of a message. */
export async function check(data: unknown, where: (place: KeyPath) => string): Promise<Checked> {
  const unknown: { place: KeyPath; known: string[] }[] = [];
  const values = tidy(data ?? {}, schema, [], (place, known) => unknown.push({ place, known }));
  const warnings: string[] = [];
  for (const { place, known } of unknown.slice(0, 10)) {
    const [nearest] = await nearNames(String(place.at(-1)).slice(0, 100), known);
    const advice = nearest ? ` Did you mean "${nearest}"?` : '';
    warnings.push(`${where(place)}: unknown key ${shown(nameOf(place))} is ignored.${advice}`);
  }
  const [error] = validate(values) ? [] : (validate.errors ?? []);
  if (!error) return { values: values as Partial<Settings>, warnings };
  const [, ...parts] = error.instancePath.split('/');
  const place = parts.map((part) => (/^\d+$/.test(part) ? Number(part) : part));
  const problem = `${where(place)}: ${nameOf(place) || 'the config'} ${explain(error)}.`;
  return { values: {}, warnings, problem };
}

/** Reads values the way they were meant, where there is only one way, and takes out unknown keys. */
function tidy(
  value: unknown,
  rule: Rule,
  place: KeyPath,
  onUnknown: (place: KeyPath, known: string[]) => void,
): unknown {
  const { properties, items } = rule;
  if (items) {
    const list = Array.isArray(value) ? value : [value];
    return list.map((item, position) => tidy(item, items, [...place, position], onUnknown));
  }
  if (properties && isObject(value)) {
    const tidied: Record<string, unknown> = {};
    for (const [written, item] of Object.entries(value)) {
      const key = written.trim();
      const itemRule = Object.hasOwn(properties, key) ? properties[key] : undefined;
      if (!itemRule) onUnknown([...place, written], Object.keys(properties));
      else if (item !== null && key !== '$schema')
        tidied[key] = tidy(item, itemRule, [...place, key], onUnknown);
    }
    return tidied;
  }
  if (typeof value === 'object') return value;
  if (rule.type === 'string') return typeof value === 'string' ? value.trim() : value;
  // In YAML, what looks like a JSON comment becomes part of the value.
  const word = `${value as string | number | boolean}`
    .replace(/\s+\/\/.*/, '')
    .trim()
    .toLowerCase();
  if (rule.type === 'integer') return /^\+?\d+(\.0*)?$/.test(word) ? Number(word) : value;
  if (rule.enum?.includes(word)) return word;
  if (properties || (!TRUE.test(word) && !FALSE.test(word))) return value;
  if (rule.enum) return TRUE.test(word) ? 'always' : 'never';
  return TRUE.test(word);
}

function explain({ keyword, params, data, parentSchema }: ErrorObject): string {
  const rule = parentSchema as Rule;
  if (keyword === 'required') return `needs "${String(params.missingProperty)}"`;
  if (keyword === 'minItems' || keyword === 'minLength') return 'must not be empty';
  const keys = Object.keys(rule.properties ?? {}).filter((key) => key !== '$schema');
  const kinds: Record<string, string> = {
    boolean: 'true or false',
    integer: `a whole number from ${rule.minimum}`,
    string: 'text',
    object: `an object with keys among ${keys.join(', ')}`,
  };
  const expected = rule.enum ? `one of ${rule.enum.join(', ')}` : kinds[rule.type ?? ''];
  return `must be ${expected}, not ${shown(data)}`;
}

function nameOf(place: KeyPath): string {
  return place
    .map((part) => (typeof part === 'number' ? `[${part}]` : `.${part}`))
    .join('')
    .replace(/^\./, '');
}

function shown(value: unknown): string {
  if (typeof value === 'object' && value !== null)
    return Array.isArray(value) ? 'a list' : 'an object';
  const text = typeof value === 'string' ? JSON.stringify(value) : String(value);
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}
