import path from 'node:path';
import type { Lock, Need } from './lock.ts';
import { type Declared, declaredBy, pathIn } from './manifest.ts';
import { unmetOverride } from './overrides.ts';

/** Why the lock file cannot give what the manifests ask for. What it has beyond that does no harm. */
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
  return lock.outOfStep ?? unmetOverride(lock.overrides);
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
  const { satisfies, validRange } = await import('semver');
  const version = need.resolve()?.version;
  // Where the lock file keeps no range, a path or a tag cannot be checked.
  if (version === undefined || validRange(range) === null) return need.range === undefined;
  return satisfies(version, range, { includePrerelease: true });
}
