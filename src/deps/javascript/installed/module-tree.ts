import fs from 'node:fs';
import path from 'node:path';
import { identityFrom } from '../../../system/files.ts';
import { oncePerKey } from '../../../system/once.ts';
import { type Files, locate } from '../../reading/files-seen.ts';
import { type Found, type Lock, modulesOf, type Tree } from '../lock.ts';
import { type Manifest, parseManifest } from '../manifest.ts';
import { packagesIn } from './packages.ts';

/** Where managers that link packages keep the real ones. */
export const IN_STORE = /^(?:\.\.\/|(?:.*\/)?node_modules\/\.)/;

const MANIFEST_BUFFER = Buffer.allocUnsafeSlow(1 << 20);
/** A branch can put a pipe where a file is expected. */
const WITHOUT_WAITING = fs.constants.O_RDONLY | fs.constants.O_NONBLOCK;

/** A node_modules, and the next one on the way up. */
interface Modules {
  open: (name: string) => Found | undefined;
  outer: Modules | undefined;
}

/** Finds packages on the disk as Node would. */
export class ModuleTree implements Tree {
  /** The identity of each folder that a change to the packages found so far would alter. */
  readonly watched: Record<string, string> = {};
  private readonly realFolder: string;
  private readonly plainAtTop = new Set<string>();
  private readonly top: string;

  constructor(
    private readonly files: Files,
    private readonly lock: Lock,
  ) {
    this.realFolder = fs.realpathSync.native(files.folder);
    this.top = modulesOf(lock, '.');
  }

  /** Before a walk over everything, one listing saves asking of each package whether it is a link. */
  listTop(): void {
    for (const { name, isLink } of packagesIn(locate(this.files.folder, this.top))) {
      if (!isLink) this.plainAtTop.add(name);
    }
  }

  find(place: string, name: string): Found | undefined {
    for (let modules = this.nearestTo(place); modules; modules = modules.outer) {
      const found = modules.open(name);
      if (found) return found;
    }
    return undefined;
  }

  expectChange(place: string, name: string): void {
    for (let at: string | undefined = place; at !== undefined; at = parentOf(at)) {
      this.watch(path.posix.dirname(`${modulesOf(this.lock, at)}/${name}`));
    }
  }

  watch(folder: string): void {
    this.watched[folder] ??= identityFrom(this.files.stat(folder));
  }

  private readonly nearestTo = oncePerKey((place: string | undefined): Modules | undefined => {
    if (place === undefined) return undefined;
    const folder = modulesOf(this.lock, place);
    const outer = this.nearestTo(parentOf(place));
    if (!fs.existsSync(locate(this.files.folder, folder))) return outer;
    // A store has a node_modules for every package, which is too many to watch.
    if (!IN_STORE.test(folder)) this.watch(folder);
    return { open: oncePerKey((name: string) => this.open(folder, name)), outer };
  });

  private open(folder: string, asked: string): Found | undefined {
    const file = `${folder}/${asked}`;
    const absolute = locate(this.files.folder, file);
    const isAtTop = folder === this.top;
    if (isAtTop && asked.startsWith('@')) this.watch(path.posix.dirname(file));
    let target: string | undefined;
    try {
      if (!isAtTop || !this.plainAtTop.has(asked)) {
        const stats = fs.lstatSync(absolute, { throwIfNoEntry: false });
        if (!stats) return undefined;
        if (stats.isSymbolicLink()) target = this.relative(fs.realpathSync.native(absolute));
      }
    } catch {
      // A link that leads nowhere, or a file where a folder should be.
      return undefined;
    }
    const manifest = readManifest(`${absolute}/package.json`);
    if (!manifest && target === undefined) return undefined;
    const version = String(manifest?.version ?? '');
    const bundled = bundledIn(manifest);
    return { place: target ?? file, file, version, name: manifest?.name, target, bundled };
  }

  private relative(real: string): string {
    const isInside = real.startsWith(this.realFolder + path.sep);
    // `path.relative` is slow, and every package may be a link.
    const file = isInside
      ? real.slice(this.realFolder.length + 1)
      : path.relative(this.realFolder, real);
    return file.replaceAll(path.sep, '/') || '.';
  }
}

/** This runs for every package, so it makes as few system calls as it can. */
function readManifest(file: string): Manifest | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, WITHOUT_WAITING);
    const length = fs.readSync(descriptor, MANIFEST_BUFFER, 0, MANIFEST_BUFFER.length, 0);
    return parseManifest(MANIFEST_BUFFER.toString('utf8', 0, length));
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** What lies above the project is no part of its install. */
function parentOf(place: string): string | undefined {
  const isOutermost = place === '.' || place === '' || place.endsWith('..');
  if (isOutermost) return undefined;
  const slash = place.lastIndexOf('/');
  return slash === -1 ? '.' : place.slice(0, slash);
}

function bundledIn(manifest: Manifest | undefined): string[] | undefined {
  const bundled = manifest?.bundleDependencies ?? manifest?.bundledDependencies;
  if (bundled === true) return Object.keys(manifest?.dependencies ?? {});
  return Array.isArray(bundled) && bundled.length > 0 ? bundled.map(String) : undefined;
}
