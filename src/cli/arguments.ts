import { type ParseArgsConfig, parseArgs } from 'node:util';
import { type OptionSpec, parseOptions } from '../git/parse-options.ts';
import { UsageError } from '../system/errors.ts';
import { nearNames } from '../system/near-names.ts';

export interface Flag {
  /** The flag's letter. A flag without a value may have several. */
  short?: string;
  takesValue?: true;
  /** The flag goes with a branch among the words, which may also be attached, as in `--delete=old`. */
  namesBranch?: true;
  /** `git switch` has the flag too, so it can be abbreviated, bundled, and cancelled with `--no-`. */
  isGits?: true;
}

export type Flags = Record<string, Flag>;

export interface Arguments {
  /** By long name. A flag that names a branch holds the next word, and any other its value or "". */
  flags: Map<string, string>;
  /** The words that were attached to a flag that names a branch. They are among `words` too. */
  attached: Map<string, string>;
  /** What stands before `--`, apart from the flags. */
  words: string[];
  /** What follows `--`. */
  rest: string[];
  /** Both `words` and `rest`, for a command to which `--` means nothing more. */
  operands: string[];
}

export async function parseArguments(args: string[], known: Flags): Promise<Arguments> {
  const flags = new Map<string, string>();
  const attached = new Map<string, string>();
  const words: string[] = [];
  const rest: string[] = [];
  let list = words;
  // Strict parsing would give Node's own messages.
  const { tokens } = parseArgs({
    args: await spellOutFlags(args, known),
    options: optionsOf(known),
    strict: false,
    tokens: true,
  });
  for (const [position, token] of tokens.entries()) {
    if (token.kind === 'option-terminator') list = rest;
    if (token.kind === 'positional') list.push(token.value);
    if (token.kind !== 'option') continue;

    const cancelled = token.name.replace(/^no-/, '');
    if (!Object.hasOwn(known, token.name) && known[cancelled]?.isGits) {
      flags.delete(cancelled);
      continue;
    }
    const [name, flag] =
      findFlag(known, token.rawName) ?? (await refuseUnknown(known, token.rawName));
    const { value } = token;
    if (flag.takesValue && value === undefined)
      throw new UsageError(`${token.rawName} needs a value.`);
    if (!flag.takesValue && value !== undefined) {
      if (!flag.namesBranch) throw new UsageError(`${token.rawName} takes no value.`);
      list.unshift(value);
      attached.set(name, value);
    }
    const next = tokens[position + 1];
    const following = flag.namesBranch && next?.kind === 'positional' ? next.value : '';
    // The order of the flags tells which of two opposites came last.
    flags.delete(name);
    flags.set(name, value ?? following);
  }
  return { flags, attached, words, rest, operands: [...words, ...rest] };
}

function optionsOf(known: Flags): ParseArgsConfig['options'] {
  const withValues = Object.entries(known).filter(([, { takesValue }]) => takesValue);
  return Object.fromEntries(
    withValues.map(([name, { short }]) => [name, { type: 'string', ...(short && { short }) }]),
  );
}

function findFlag(known: Flags, typed: string): [string, Flag] | undefined {
  const isLong = typed.startsWith('--');
  return Object.entries(known).find(([name, { short }]) =>
    isLong ? typed === `--${name}` : short?.includes(typed.slice(1)),
  );
}

async function refuseUnknown(known: Flags, typed: string): Promise<never> {
  const [near] = typed.startsWith('--') ? await nearNames(typed.slice(2), Object.keys(known)) : [];
  throw new UsageError(`Unknown flag '${typed}'.${near ? ` Did you mean '--${near}'?` : ''}`);
}

/** Has git spell out each flag that gitsw does not know as it stands, such as `-qcfix` or `--det`. */
async function spellOutFlags(args: string[], known: Flags): Promise<string[]> {
  if (!Object.values(known).some(({ isGits }) => isGits)) return args;
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const spelled: string[] = [];
  for (const word of args.slice(0, end))
    spelled.push(...(isUnknownFlag(word, known) ? await spellOutWithGit(word, known) : [word]));
  return [...spelled, ...args.slice(end)];
}

function isUnknownFlag(word: string, known: Flags): boolean {
  if (word.startsWith('--')) return !findFlag(known, word.replace(/=.*/s, ''));
  return (
    word.startsWith('-') && [...word.slice(1)].some((letter) => !findFlag(known, `-${letter}`))
  );
}

async function spellOutWithGit(word: string, known: Flags): Promise<string[]> {
  const specs = gitsFlagsAmong(known).map(
    ([name, { short = '', takesValue, namesBranch }]): OptionSpec => ({
      name,
      // Git takes one letter for a flag, where gitsw has two for some.
      letter: [...word].find((letter) => short.includes(letter)),
      // The value may be the next word, which git is not shown.
      value: (takesValue ?? namesBranch) && 'optional',
    }),
  );
  return (await parseOptions(specs, [word]))?.flags ?? [word];
}

/** Without the `--no-` twins, which git derives by itself. */
export function gitsFlagsAmong(known: Flags): [string, Flag][] {
  return Object.entries(known).filter(([name, { isGits }]) => isGits && !name.startsWith('no-'));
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
