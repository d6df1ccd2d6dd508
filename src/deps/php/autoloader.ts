import path from 'node:path';
import type { Files } from '../files-seen.ts';
import type { Flaw } from '../reader.ts';

/** The `autoload` or `autoload-dev` of a composer.json. */
export interface Autoload {
  'psr-4'?: Record<string, string | string[]>;
  files?: string[];
}

/** The autoloader is code, and so is only read as text, for the project's namespaces and files. */
export function autoloaderFlaws(files: Files, vendor: string, sections: Autoload[]): Flaw[] {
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
