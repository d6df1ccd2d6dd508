// Whether a lock file is in step with the manifests. What it has beyond their wishes does no harm.
import path from 'node:path';
import { groupBy } from '../../system/group-by.ts';
import { asTable } from '../reading/parsers.ts';
import type { Evidence } from '../verdict/evidence.ts';
import type { Lock, Need } from './lock.ts';
import { type Declared, declaredBy, pathIn, rangeTest } from './manifest.ts';

/** A key that holds for a package wherever it is asked for. yarn may put a glob before it. */
const WHOLE_PACKAGE = /^(?:\*\*\/)?((?:@[\w.-]+\/)?[\w.-]+)$/;

/** Why the lock file cannot give what the manifests ask for. */
export async function whyOutOfStep(lock: Lock, project: string): Promise<string | undefined> {
  for (const [folder, manifest] of lock.workspaces) {
    const file = path.posix.join(folder, 'package.json');
    const needs = lock.needsOf(folder);
    if (!needs) return `out of step with ${file}, a workspace that it lacks`;
    const needsByName = new Map(needs.map((need) => [need.name, need]));
    const declared = declaredBy(manifest);
    const met = new Set<string>();
    for (const wish of declared) {
      const need = needsByName.get(wish.name);
      if (!need) continue;
      const isMet =
        isSpelledAlike(wish, need, path.join(project, folder)) ||
        (!lock.wantsSameRanges && (await isSatisfied(wish, need)));
      if (isMet) met.add(wish.name);
    }
    // Of a name that stands in two groups, managers lock only one.
    const unmet = declared.find(({ name }) => !met.has(name));
    if (unmet) return `out of step with ${file}, which asks for ${unmet.name} ${unmet.range}`;
  }
  return lock.outOfStep;
}

function isSpelledAlike({ range }: Declared, need: Need, folder: string): boolean {
  if (need.isLoose || need.range === range) return true;
  if (need.range === undefined) return false;
  const normalize = (text: string): string => {
    const file = pathIn(text);
    return file === undefined ? text.replace(/^npm:/, '') || '*' : path.resolve(folder, file);
  };
  return normalize(range) === normalize(need.range);
}

async function isSatisfied({ range }: Declared, need: Need): Promise<boolean> {
  const fits = await rangeTest();
  const version = need.resolve()?.version;
  const isInRange = version === undefined ? undefined : fits(version, range);
  // Where the lock file keeps no range, a path or a tag cannot be checked.
  return isInRange ?? need.range === undefined;
}

/**
 * Why the lock file is behind the `overrides` or `resolutions` of package.json. Managers differ in
 * which dependencies they exempt, so one locked version that fits is enough. In the lock file,
 * `release` matches a package from a registry, with a group for its `NAME` and one for its version.
 */
export async function unmetOverride(
  evidence: Evidence,
  overrides: unknown,
  release: RegExp,
): Promise<string | undefined> {
  const ranges = plainRanges(overrides);
  if (ranges.size === 0) return undefined;
  const names = [...ranges.keys()].join('|').replaceAll('.', '\\.');
  const pattern = new RegExp(release.source.replace('NAME', names), 'g');
  const releases = groupBy([...evidence.lockText().matchAll(pattern)], ([, name = '']) => name);
  for (const [name, range] of ranges) {
    const versions = releases.get(name)?.map(([, , version = '']) => version);
    if (!versions || versions.includes(range)) continue;
    const fits = await rangeTest();
    if (versions.some((version) => fits(version, range) ?? true)) continue;
    return `out of step with package.json, which overrides ${name} with ${range}`;
  }
  return undefined;
}

/** The range of each overridden package that no narrower rule speaks of. */
function plainRanges(overrides: unknown): Map<string, string> {
  const rules = Object.entries(asTable(overrides));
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
