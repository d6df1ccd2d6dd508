import fs from 'node:fs';
import { tolerating } from '../../../system/errors.ts';
import { type Files, locate } from '../../reading/files-seen.ts';

/** Where pnpm, bun and yarn keep each package in a `node_modules` of its own. */
const STORES = ['.pnpm', '.bun', '.store'];

/** Every package in some `node_modules` folders under `top`, nested ones and those in a store too. */
export function listInstalled(
  top: string,
  modules: readonly string[],
): { place: string; isLink: boolean }[] {
  const stored = modules
    .flatMap((folder) => STORES.map((store) => `${folder}/${store}`))
    .flatMap((store) =>
      foldersAndLinksIn(locate(top, store))
        .filter(({ name }) => name !== 'node_modules')
        .map(({ name }) => `${store}/${name}/node_modules`),
    );
  const packages = [];
  const folders = [...modules, ...stored];
  for (const folder of folders) {
    for (const { name, isLink } of packagesIn(locate(top, folder))) {
      const place = `${folder}/${name}`;
      packages.push({ place, isLink });
      const mayNest = !isLink && !folder.includes('/.pnpm/');
      if (mayNest && fs.existsSync(locate(top, `${place}/node_modules`))) {
        folders.push(`${place}/node_modules`);
      }
    }
  }
  return packages;
}

/** The packages of one `node_modules`. What starts with a dot belongs to the manager, or is a tool's cache. */
export function packagesIn(modules: string): { name: string; isLink: boolean }[] {
  return foldersAndLinksIn(modules).flatMap((entry) => {
    const isScope = entry.name.startsWith('@') && entry.isDirectory();
    if (!isScope) return { name: entry.name, isLink: entry.isSymbolicLink() };
    return foldersAndLinksIn(`${modules}/${entry.name}`).map((inner) => ({
      name: `${entry.name}/${inner.name}`,
      isLink: inner.isSymbolicLink(),
    }));
  });
}

/** Whether there is anything to look at besides the manager's own files. */
export function holdsPackages(files: Files, modules: string): boolean {
  return somePackagesIn(files, modules, 1).length > 0;
}

/** Listing all of a large `node_modules` would take longer than the rest of a verdict. */
export function somePackagesIn(files: Files, modules: string, most: number): string[] {
  if (!files.stat(modules)?.isDirectory()) return [];
  const names: string[] = [];
  const folder = fs.opendirSync(locate(files.folder, modules));
  try {
    for (let entry = folder.readSync(); entry && names.length < most; entry = folder.readSync()) {
      if (!entry.name.startsWith('.')) names.push(entry.name);
    }
    return names;
  } finally {
    folder.closeSync();
  }
}

function foldersAndLinksIn(folder: string): fs.Dirent[] {
  const read = (): fs.Dirent[] => fs.readdirSync(folder, { withFileTypes: true });
  const entries = tolerating(['ENOENT', 'ENOTDIR'], read) ?? [];
  return entries.filter((entry) => !entry.name.startsWith('.') && !entry.isFile());
}
