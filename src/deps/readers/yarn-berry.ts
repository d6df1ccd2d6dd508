import { type Change, type Evidence, neededAmong, pairUp, splitName } from '../changes.ts';
import { splitEntries, unquote } from './outline.ts';

export function compareYarnBerry({ lock, read, exists }: Evidence): Change[] | undefined {
  const installed = installedLocators(read);
  if (!installed && exists('node_modules/.store')) return undefined;
  const entries = [...splitEntries(lock.toString(), 0).values()].flatMap((text) => {
    const locator = /\n {2}resolution: "(.*)"/.exec(text)?.[1];
    return locator === undefined ? [] : { locator, text, name: splitName(locator)[0] };
  });
  const locators = new Set(entries.map(({ locator }) => locator));
  const isPresent = ({ locator }: { locator: string }): boolean => locator.includes('@workspace:') || installed?.has(locator) === true;
  const versionIn = (text: string): string => unquote(/\n {2}version: (.*)/.exec(text)?.[1] ?? '');
  const needsIn = (text: string): string[] =>
    [...(/\n {2}dependencies:((?:\n {4}.*)+)/.exec(text)?.[1] ?? '').matchAll(/\n {4}(\S+):/g)].map(([, name = '']) => unquote(name));

  // A patched package is installed in place of its original, and one with conditions only on some systems.
  const patched = new Set(entries.filter(({ locator }) => locator.includes('@patch:')).map(({ name, text }) => `${name}@${versionIn(text)}`));
  const absent = entries
    .filter((entry) => !isPresent(entry) && !entry.text.includes('\n  conditions: '))
    .filter(({ name, locator, text }) => locator.includes('@patch:') || !patched.has(`${name}@${versionIn(text)}`))
    .map(({ name, text }) => ({ name, to: versionIn(text), needs: needsIn(text) }));
  const needed = absent.length === 0 ? [] : neededAmong(absent, entries.filter(isPresent).flatMap(({ text }) => needsIn(text)));
  const extra = [...(installed ?? [])].filter((locator) => !locators.has(locator) && !locator.includes('@workspace:')).map(splitName);
  return pairUp([
    ...needed.map(({ name, to }) => ({ name, to })),
    ...extra.map(([name, reference]) => ({ name, from: /\d+\.\d+\.\d+(-[\w.]+)?/.exec(reference)?.[0] ?? '' })),
  ]);
}

/** From the node_modules linker's record, or from the Plug'n'Play map, which is code and so is only read as text. */
function installedLocators(read: Evidence['read']): Set<string> | undefined {
  const real = (locator: string): string => locator.replace(/@virtual:[^#]*#/, '@');
  const map = read('.pnp.data.json') ?? read('.pnp.cjs');
  if (map === undefined) {
    const record = read('node_modules/.yarn-state.yml');
    // YAML writes a long key after a question mark.
    return record === undefined ? undefined : new Set([...record.matchAll(/^(?:\? )?"(.+)":?\r?$/gm)].map(([, locator = '']) => real(locator)));
  }
  const locators = new Set<string>();
  let name = '';
  for (const [, key = '', opener] of map.matchAll(/^ {4,6}\["([^"\n]+)", ([[{])\\?\r?$/gm)) {
    if (opener === '[') name = key;
    else locators.add(real(`${name}@${key}`));
  }
  return locators;
}
