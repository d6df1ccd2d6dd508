import { isObject } from '../../system/files.ts';
import type { Overrides } from './lock.ts';

/** A key that holds for a package wherever it is asked for. yarn may put a glob before it. */
const WHOLE_PACKAGE = /^(?:\*\*\/)?((?:@[\w.-]+\/)?[\w.-]+)$/;

/**
 * Why the lock file is behind `overrides` or `resolutions`. Managers differ in which dependencies
 * they exempt, so one locked version that fits is enough.
 */
export async function unmetOverride(overrides: Overrides | undefined): Promise<string | undefined> {
  const ranges = plainRanges(overrides?.declared);
  if (!overrides || ranges.size === 0) return undefined;
  const releases = overrides.releasesOf([...ranges.keys()]);
  for (const [name, range] of ranges) {
    const versions = releases.filter(([other]) => other === name).map(([, version]) => version);
    if (versions.length === 0 || versions.includes(range)) continue;
    const { satisfies, validRange } = await import('semver');
    const fits = (version: string): boolean =>
      satisfies(version, range, { includePrerelease: true });
    if (validRange(range) === null || versions.some(fits)) continue;
    return `out of step with package.json, which overrides ${name} with ${range}`;
  }
  return undefined;
}

/** The matches of a pattern whose groups are a name, which stands for `NAME`, and a version. */
export function releasesIn(text: string, pattern: RegExp, names: string[]): [string, string][] {
  const choice = names.map((name) => name.replaceAll('.', '\\.')).join('|');
  const matches = text.matchAll(new RegExp(pattern.source.replace('NAME', choice), 'g'));
  return [...matches].map(([, name = '', version = '']) => [name, version]);
}

/** By name, for the packages that no narrower rule speaks of. */
function plainRanges(declared: unknown): Map<string, string> {
  const rules = Object.entries(isObject(declared) ? declared : {});
  const narrower = JSON.stringify(
    rules.filter(([key, range]) => !WHOLE_PACKAGE.test(key) || typeof range !== 'string'),
  );
  const ranges = new Map<string, string>();
  for (const [key, range] of rules) {
    const name = WHOLE_PACKAGE.exec(key)?.[1];
    if (name === undefined || typeof range !== 'string') continue;
    if (!narrower.includes(name)) ranges.set(name, range);
  }
  return ranges;
}
