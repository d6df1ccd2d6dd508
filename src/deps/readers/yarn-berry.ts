import { type Change, type Evidence, neededAmong, pairUp, splitName } from '../changes.ts';
import { mentionsAny, unquote } from './outline.ts';

interface Entry {
  locator: string;
  /** The ranges that resolve to it, as in "a@npm:^1, a@npm:^1.2". */
  descriptors: string;
  text: string;
}

/** YAML writes a long key after a question mark, and its colon on the next line. */
const ENTRY = /\n(?:\? )?([^\s#].*)\n?:\n {2}version: .*\n {2}resolution: "(.*)"(?:\n .*)*/g;

export function compareYarnBerry({ lock, read, exists }: Evidence): Change[] | undefined {
  const installed = installedLocators(read);
  if (!installed && exists('node_modules/.store')) return undefined;
  const entries: Entry[] = [];
  for (const match of lock.toString().matchAll(ENTRY))
    entries.push({ descriptors: unquote(match[1] ?? ''), locator: match[2] ?? '', text: match[0] });
  const locators = new Set(entries.map(({ locator }) => locator));
  const extra = [...(installed ?? [])]
    .filter((locator) => !locators.has(locator) && !locator.includes('@workspace:'))
    .map(splitName);
  return pairUp([
    ...missingAmong(
      entries,
      ({ locator }) => locator.includes('@workspace:') || installed?.has(locator) === true,
    ),
    ...extra.map(([name, reference]) => ({
      name,
      from: /\d+\.\d+\.\d+(-[\w.]+)?/.exec(reference)?.[0] ?? '',
    })),
  ]);
}

function missingAmong(entries: Entry[], isPresent: (entry: Entry) => boolean): Change[] {
  // A patched package is installed in place of its original, and one with conditions only on some systems.
  const isPatch = ({ locator }: Entry): boolean => locator.includes('@patch:');
  const patched = new Set(entries.filter(isPatch).map(releaseOf));
  const absent = entries.filter(
    (entry) =>
      !isPresent(entry) &&
      !entry.text.includes('\n  conditions: ') &&
      (isPatch(entry) || !patched.has(releaseOf(entry))),
  );
  if (absent.length === 0) return [];

  const mentions = mentionsAny([
    ...new Set(
      absent.flatMap((entry) =>
        [entry.locator, ...descriptorsOf(entry)].map((spec) => splitName(spec)[0]),
      ),
    ),
  ]);
  const related = entries.filter(({ text }) => mentions(text));
  const known = new Set(related.flatMap(descriptorsOf));
  // `resolutions` respell a range, which leaves only the name to go by.
  const needsOf = ({ text }: Entry): string[] =>
    [
      ...(/\n {2}dependencies:((?:\n {4}.*)+)/.exec(text)?.[1] ?? '').matchAll(
        /\n {4}(\S+): (.*)/g,
      ),
    ].map(([, key = '', value = '']) => {
      const [name, range] = [unquote(key), unquote(value)];
      return (
        [`${name}@${range}`, `${name}@npm:${range}`].find((descriptor) => known.has(descriptor)) ??
        name
      );
    });
  const idsOf = (entry: Entry): string[] => {
    const alike = isPatch(entry)
      ? related.filter((other) => releaseOf(other) === releaseOf(entry))
      : [entry];
    return [nameOf(entry), ...alike.flatMap(descriptorsOf)];
  };
  return neededAmong(
    absent.map((entry) => ({
      name: nameOf(entry),
      to: versionOf(entry),
      ids: idsOf(entry),
      needs: needsOf(entry),
    })),
    related.filter(isPresent).flatMap(needsOf),
  );
}

/** A local path has the package that asks for it appended. */
function descriptorsOf({ descriptors }: Entry): string[] {
  return descriptors.split(', ').map((descriptor) => descriptor.replace(/::locator=.*/, ''));
}

function nameOf({ locator }: Entry): string {
  return splitName(locator)[0];
}

function releaseOf(entry: Entry): string {
  return `${nameOf(entry)}@${versionOf(entry)}`;
}

function versionOf({ text }: Entry): string {
  return unquote(/\n {2}version: (.*)/.exec(text)?.[1] ?? '');
}

/** From the node_modules linker's record, or from the Plug'n'Play map, which is code and so is only read as text. */
function installedLocators(read: Evidence['read']): Set<string> | undefined {
  const real = (locator: string): string => locator.replace(/@virtual:[^#]*#/, '@');
  const map = read('.pnp.data.json') ?? read('.pnp.cjs');
  if (map === undefined) {
    const record = read('node_modules/.yarn-state.yml');
    return record === undefined
      ? undefined
      : new Set(
          [...record.matchAll(/^(?:\? )?"(.+)":?\r?$/gm)].map(([, locator = '']) => real(locator)),
        );
  }
  const locators = new Set<string>();
  let name = '';
  for (const [, key = '', opener] of map.matchAll(/^ {4,6}\["([^"\n]+)", ([[{])\\?\r?$/gm)) {
    if (opener === '[') name = key;
    else locators.add(real(`${name}@${key}`));
  }
  return locators;
}
