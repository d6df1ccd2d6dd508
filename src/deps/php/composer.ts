import path from 'node:path';
import { isObject, parseJson } from '../../system/files.ts';
import { expandHome, type Files, newestOf } from '../reading/files-seen.ts';
import { type Comparison, type Flaw, type PackageChange, pairUp } from '../verdict/comparison.ts';
import type { Evidence } from '../verdict/evidence.ts';

interface ComposerPackage {
  name: string;
  version?: string;
  source?: { reference?: string };
  dist?: { reference?: string };
  /** From the record's folder. A metapackage has none. */
  'install-path'?: string | null;
}

/** The `autoload` or `autoload-dev` of a composer.json. */
interface Autoload {
  'psr-4'?: Record<string, string | string[]>;
  files?: string[];
}

interface ComposerManifest {
  config?: Record<string, unknown>;
  autoload?: Autoload;
  'autoload-dev'?: Autoload;
}

interface PackageLists {
  packages?: ComposerPackage[];
  'packages-dev'?: ComposerPackage[] | null;
}

/** Compares composer.lock with Composer's record, vendor/composer/installed.json. */
export function compareComposer(evidence: Evidence): Comparison {
  const manifest = parseJson<ComposerManifest>(evidence.read('composer.json') ?? '') ?? {};
  const vendor = vendorFolder(evidence, manifest);
  const record = evidence.read(`${vendor}/composer/installed.json`);
  if (record === undefined && evidence.mayBeUnused) return { kind: 'never installed' };
  const lock = parseJson<PackageLists>(evidence.lockText());
  if (!Array.isArray(lock?.packages)) return { kind: 'unknown' };
  // Composer 1 writes a bare list.
  const text = record?.startsWith('[') ? `{"packages":${record}}` : record;
  const recorded = text === undefined ? [] : parseJson<PackageLists>(text)?.packages;
  if (!Array.isArray(recorded)) return { kind: 'not installed' };

  const present = stillThere(evidence, `${vendor}/composer`, recorded);
  const installed = new Map(present.map((item) => [item.name, item]));
  const forDevelopment = lock['packages-dev'] ?? [];
  const skipsDevelopment = (evidence.env('COMPOSER_NO_DEV') ?? '0') !== '0';
  const changes: PackageChange[] = [];
  for (const wanted of [...lock.packages, ...forDevelopment]) {
    const found = installed.get(wanted.name);
    installed.delete(wanted.name);
    const mayBeAbsent = skipsDevelopment && forDevelopment.includes(wanted);
    if (found ? isSame(wanted, found) : mayBeAbsent) continue;
    changes.push({ name: wanted.name, from: found?.version, to: wanted.version ?? '' });
  }
  for (const { name, version } of installed.values()) changes.push({ name, from: version ?? '' });

  const sections = [manifest.autoload, skipsDevelopment ? undefined : manifest['autoload-dev']];
  // Composer 1 has no such file, and its autoloader is left alone.
  const checksAutoloader =
    changes.length === 0 && evidence.exists(`${vendor}/composer/installed.php`);
  const flaws = checksAutoloader
    ? autoloaderFlaws(evidence, vendor, sections.filter(isObject))
    : [];
  const installedAt = newestOf(evidence, [`${vendor}/composer/installed.json`]);
  return { kind: 'compared', changes: pairUp(changes), flaws, isAbsent: !record, installedAt };
}

/** The record goes on listing a package whose folder has been removed. */
function stillThere(
  evidence: Evidence,
  base: string,
  recorded: ComposerPackage[],
): ComposerPackage[] {
  const listings = new Map<string, Set<string>>();
  return recorded.filter(({ 'install-path': folder }) => {
    if (!folder) return true;
    const parent = folder.slice(0, folder.lastIndexOf('/') + 1);
    const name = folder.slice(parent.length);
    const place = path.isAbsolute(parent) ? parent : `${base}/${parent}`;
    const names = listings.get(parent) ?? new Set(evidence.list(place));
    listings.set(parent, names);
    // On a disk that ignores case, the folder may be spelled otherwise.
    return names.has(name) || evidence.exists(place + name);
  });
}

function vendorFolder(evidence: Evidence, manifest: ComposerManifest): string {
  const configured = evidence.env('COMPOSER_VENDOR_DIR') ?? manifest.config?.['vendor-dir'];
  return typeof configured === 'string' ? expandHome(evidence, configured) : 'vendor';
}

/** A branch such as dev-main keeps its version from one commit to the next. */
function isSame(wanted: ComposerPackage, installed: ComposerPackage): boolean {
  return wanted.version === installed.version && commitOf(wanted) === commitOf(installed);
}

function commitOf({ source, dist }: ComposerPackage): string | undefined {
  return source?.reference ?? dist?.reference;
}

/** The autoloader is code, and so is only read as text, for the project's namespaces and files. */
function autoloaderFlaws(files: Files, vendor: string, sections: Autoload[]): Flaw[] {
  if (!files.exists(`${vendor}/autoload.php`)) return [{ text: 'the autoloader is missing' }];
  const linesOf = (name: string): string[] =>
    (files.read(`${vendor}/composer/autoload_${name}.php`) ?? '').split('\n');
  const namespaces = linesOf('psr4');
  const included = linesOf('files');

  const isMapped = ([prefix, folders]: [string, string | string[]]): boolean => {
    const start = `    '${prefix.replaceAll('\\', '\\\\')}' => `;
    const line = namespaces.find((other) => other.startsWith(start));
    return line !== undefined && [folders].flat().every((folder) => namesPath(line, folder));
  };
  const isIncluded = (file: string): boolean => included.some((line) => namesPath(line, file));
  const lacking = sections.flatMap((section) => [
    ...Object.entries(section['psr-4'] ?? {})
      .filter((mapping) => !isMapped(mapping))
      .map(([prefix]) => prefix),
    ...(section.files ?? []).filter((file) => !isIncluded(file)),
  ]);
  return lacking.map((name) => ({ text: `the autoloader lacks ${name}` }));
}

/** Composer respells a path that is not plainly inside the project, so any line passes for one. */
function namesPath(line: string, file: string): boolean {
  const plain = path.posix.normalize(file).replace(/\/$/, '');
  const isRespelled = /^[./]|^vendor\b|[\\':]/.test(plain);
  return isRespelled || line.includes(`/${plain}'`);
}
