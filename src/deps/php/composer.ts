import { parseJson } from '../../system/files.ts';
import { type Change, pairUp } from '../changes.ts';
import { expandHome } from '../files-seen.ts';
import type { Comparison, Evidence } from '../reader.ts';

interface ComposerPackage {
  name: string;
  version?: string;
  source?: { reference?: string };
  dist?: { reference?: string };
}

interface PackageLists {
  packages?: ComposerPackage[];
  'packages-dev'?: ComposerPackage[] | null;
}

/** Compares composer.lock with Composer's record, vendor/composer/installed.json. */
export function compareComposer(evidence: Evidence): Comparison {
  const vendor = vendorFolder(evidence);
  const record = evidence.read(`${vendor}/composer/installed.json`);
  if (record === undefined && evidence.mayBeUnused) return { kind: 'never installed' };
  const lock = parseJson<PackageLists>(evidence.lock().toString());
  if (!Array.isArray(lock?.packages)) return { kind: 'unknown' };
  // Composer 1 writes a bare list.
  const text = record?.startsWith('[') ? `{"packages":${record}}` : record;
  const recorded = text === undefined ? [] : parseJson<PackageLists>(text)?.packages;
  if (!Array.isArray(recorded)) return { kind: 'not installed' };

  const installed = new Map(recorded.map((item) => [item.name, item]));
  const forDevelopment = lock['packages-dev'] ?? [];
  const skipsDevelopment = (evidence.env('COMPOSER_NO_DEV') ?? '0') !== '0';
  const changes: Change[] = [];
  for (const wanted of [...lock.packages, ...forDevelopment]) {
    const present = installed.get(wanted.name);
    installed.delete(wanted.name);
    if (present ? isSame(wanted, present) : skipsDevelopment && forDevelopment.includes(wanted))
      continue;
    changes.push({ name: wanted.name, from: present?.version, to: wanted.version ?? '' });
  }
  for (const { name, version } of installed.values()) changes.push({ name, from: version ?? '' });
  return { kind: 'compared', changes: pairUp(changes) };
}

function vendorFolder(evidence: Evidence): string {
  const manifest = parseJson<{ config?: Record<string, unknown> }>(
    evidence.read('composer.json') ?? '',
  );
  const configured = evidence.env('COMPOSER_VENDOR_DIR') ?? manifest?.config?.['vendor-dir'];
  return typeof configured === 'string' ? expandHome(evidence, configured) : 'vendor';
}

/** A branch such as dev-main keeps its version from one commit to the next. */
function isSame(wanted: ComposerPackage, installed: ComposerPackage): boolean {
  return wanted.version === installed.version && commitOf(wanted) === commitOf(installed);
}

function commitOf({ source, dist }: ComposerPackage): string | undefined {
  return source?.reference ?? dist?.reference;
}
