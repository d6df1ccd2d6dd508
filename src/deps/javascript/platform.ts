import { readText } from '../../system/files.ts';
import { once } from '../../system/once.ts';

/** The systems that a package is for. Each field is a name or a list, in which "!" excludes. */
export interface Platforms {
  os?: unknown;
  cpu?: unknown;
  libc?: unknown;
}

const libcHere = once(() => {
  if (process.platform !== 'linux') return undefined;
  return readText('/usr/bin/ldd', 'latin1')?.includes('musl') ? 'musl' : 'glibc';
});

export function fitsThisSystem(name: string, { os, cpu, libc }: Platforms): boolean {
  if (!allows(os, process.platform) || !allows(cpu, process.arch)) return false;
  // Many lock files leave the C library out, but by custom it is in the name.
  const library = libc ?? (os === undefined ? undefined : libcNamedIn(name));
  return library === undefined || allows(library, libcHere() ?? '');
}

function libcNamedIn(name: string): string | undefined {
  if (!name.includes('linux')) return undefined;
  if (name.includes('musl')) return 'musl';
  return /-(gnu|glibc)/.test(name) ? 'glibc' : undefined;
}

function allows(field: unknown, here: string): boolean {
  if (field === undefined) return true;
  const names = [field].flat().map(String);
  if (names.includes(`!${here}`)) return false;
  const allowed = names.filter((name) => !name.startsWith('!'));
  return allowed.length === 0 || allowed.includes(here) || allowed.includes('any');
}
