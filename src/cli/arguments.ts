import { parseArgs } from 'node:util';
import { UsageError } from '../system/errors.ts';
import { nearNames } from '../system/near-names.ts';

export interface Flag {
  short?: string;
  takesValue?: true;
}

export type Flags = Record<string, Flag>;

export interface Arguments {
  /** By long name. A flag without a value holds the empty string. */
  flags: Map<string, string>;
  words: string[];
  /** What follows `--`. */
  rest: string[];
}

/** These name a branch, which may also be attached, as in `--delete=old`. */
const TAKES_BRANCH = ['create', 'track', 'delete'];

export async function parseArguments(args: string[], known: Flags): Promise<Arguments> {
  const options = Object.fromEntries(
    Object.entries(known).map(([name, { short, takesValue }]) => [
      name,
      { type: takesValue ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
    ]),
  );
  const parsed: Arguments = { flags: new Map(), words: [], rest: [] };
  let list = parsed.words;
  // Strict parsing would give Node's own messages.
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind === 'option-terminator') list = parsed.rest;
    else if (token.kind === 'positional') list.push(token.value);
    else if (!Object.hasOwn(known, token.name)) {
      const [near] = token.rawName.startsWith('--')
        ? await nearNames(token.name, Object.keys(known))
        : [];
      throw new UsageError(
        `Unknown flag '${token.rawName}'.${near ? ` Did you mean '--${near}'?` : ''}`,
      );
    } else if (known[token.name]?.takesValue) {
      if (token.value === undefined) throw new UsageError(`${token.rawName} needs a value.`);
      parsed.flags.set(token.name, token.value);
    } else {
      if (token.value !== undefined && !TAKES_BRANCH.includes(token.name))
        throw new UsageError(`${token.rawName} takes no value.`);
      if (token.value !== undefined) list.unshift(token.value);
      parsed.flags.set(token.name, '');
    }
  }
  return parsed;
}

/** The one of `names` that was given, if any. */
export function oneOf<T extends string>({ flags }: Arguments, names: readonly T[]): T | undefined {
  const [first, second] = names.filter((name) => flags.has(name));
  if (second !== undefined)
    throw new UsageError(`--${first} and --${second} cannot be used together.`);
  return first;
}

/** Refuses any flag but `allowed`, since the others mean nothing for `what`. */
export function allowOnly({ flags }: Arguments, what: string, allowed: readonly string[]): void {
  const other = [...flags.keys()].find((name) => !allowed.includes(name) && name !== 'yes');
  if (other !== undefined) throw new UsageError(`--${other} cannot be used with ${what}.`);
}

export function atMost(count: number, words: string[]): string[] {
  if (words.length > count) throw new UsageError(`Unexpected argument '${words[count]}'.`);
  return words;
}
