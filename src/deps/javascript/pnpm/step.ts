// The ways in which a pnpm lock file can differ from the files that it was made from.
import { createHash } from 'node:crypto';
import { asTable, type Table } from '../../reading/parsers.ts';
import { splitName } from '../../verdict/comparison.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import type { Need } from '../lock.ts';
import { type Declared, declaredBy, type Manifest } from '../manifest.ts';
import { type Entries, outlineOf, valueAt } from './lock.ts';

/**
 * Gives the wishes of a manifest that the lock file may, on purpose, have otherwise or not at all:
 * an override or a hook respells a range, and a setting leaves links out.
 */
export function unlockedNeeds(
  evidence: Evidence,
  sections: Entries,
): (manifest: Manifest) => Need[] {
  const hasHook = sections.has('pnpmfileChecksum') || evidence.exists('.pnpmfile.cjs');
  const overridden = outlineOf(sections, 'overrides').map(
    ([selector]) => splitName(selector.split(/>(?=[@a-z])/).at(-1) ?? '')[0],
  );
  const excludesLinks = sections.get('settings')?.includes('excludeLinksFromLockfile: true');
  const isUnlocked = ({ name, range }: Declared): boolean | undefined =>
    hasHook || overridden.includes(name) || (excludesLinks && range.startsWith('link:'));
  return (manifest) =>
    declaredBy(manifest)
      .filter(isUnlocked)
      .map((declared) => ({ ...declared, resolve: () => undefined }));
}

export function changedCatalog(sections: Entries, workspace: Table): string | undefined {
  const catalogs: Table = { default: workspace.catalog, ...asTable(workspace.catalogs) };
  for (const [title, { children = [] }] of outlineOf(sections, 'catalogs')) {
    for (const [name, entry] of children) {
      const range = asTable(catalogs[title])[name];
      if (typeof range !== 'string' || range === valueAt(entry, 'specifier')) continue;
      return `out of step with pnpm-workspace.yaml, which asks for ${name} ${range}`;
    }
  }
  return undefined;
}

/** `installer` is the pnpm that last installed: a newer one has no settings in package.json. */
export function changedOverride(
  sections: Entries,
  workspace: Table,
  root: Manifest | undefined,
  installer: string | undefined,
): string | undefined {
  const locked = new Map(outlineOf(sections, 'overrides'));
  const inManifest = { ...root?.resolutions, ...root?.pnpm?.overrides };
  const readsManifest = /^pnpm@(\d|10)\./.test(installer ?? '');
  const usesManifest = readsManifest && Object.keys(inManifest).length > 0;
  // Versions of pnpm differ in whether package.json or pnpm-workspace.yaml wins.
  if (usesManifest && workspace.overrides !== undefined) return undefined;
  const file = usesManifest ? 'package.json' : 'pnpm-workspace.yaml';
  const declared = usesManifest ? inManifest : workspace.overrides;
  for (const [selector, range] of Object.entries(asTable(declared))) {
    // References and paths are locked as what they stand for.
    if (typeof range !== 'string' || !/^[\d^~<>=]/.test(range)) continue;
    if (locked.get(selector)?.value === range) continue;
    return `out of step with ${file}, which overrides ${selector} with ${range}`;
  }
  return undefined;
}

export function changedPatch(
  evidence: Evidence,
  sections: Entries,
  workspace: Table,
): string | undefined {
  for (const [name, patch] of outlineOf(sections, 'patchedDependencies')) {
    // Newer versions lock the hash alone.
    const file = valueAt(patch, 'path') ?? asTable(workspace.patchedDependencies)[name];
    const hash = valueAt(patch, 'hash') ?? patch.value;
    // Before version 10, pnpm used a shorter hash.
    if (typeof file !== 'string' || hash.length !== 64) continue;
    const text = evidence.read(file)?.replaceAll('\r\n', '\n') ?? '';
    if (createHash('sha256').update(text).digest('hex') !== hash) return `out of step with ${file}`;
  }
  return undefined;
}
