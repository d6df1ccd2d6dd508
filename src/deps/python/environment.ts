import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseJson, realPathOf } from '../../system/files.ts';
import { type Files, newestOf } from '../reading/files-seen.ts';
import { type PackageChange, pairUp } from '../verdict/comparison.ts';
import type { Interpreter } from './markers.ts';

/** A virtual environment, as its files describe it. */
export interface Environment extends Interpreter {
  /** By normalized name. */
  installed: Map<string, Distribution>;
  /** When a package last came or went. */
  installedAt: number;
}

interface Distribution {
  /** Undefined for an old kind of editable install, which does not say. */
  version?: string;
  metadata: string;
}

/** A package that a clean install gives. */
export interface Pin {
  name: string;
  /** Undefined for a folder that is installed in place. */
  version?: string;
  commit?: string;
  /** The folder or file that it is installed from, as the lock file spells it. */
  origin?: string;
}

/** A distribution's direct_url.json. */
interface DirectUrl {
  url?: string;
  vcs_info?: { commit_id?: string };
}

export function normalizeName(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, '-');
}

/** Undefined if there is no environment in the folder. */
export function readEnvironment(files: Files, folder: string): Environment | undefined {
  const config = files.read(`${folder}/pyvenv.cfg`);
  // conda's environments have no such file.
  if (config === undefined && !files.exists(`${folder}/conda-meta`)) return undefined;
  const full = /^version(?:_info)? *= *(\d+\.\d+(?:\.\d+)?)/m.exec(config ?? '')?.[1];
  const libraries = files.list(`${folder}/lib`).filter((name) => /^(python|pypy)\d/.test(name));
  const library =
    libraries.find((name) => `${full}.`.startsWith(`${minorIn(name)}.`)) ?? libraries.at(-1);
  const packages = library
    ? `${folder}/lib/${library}/site-packages`
    : `${folder}/Lib/site-packages`;

  const installed: Environment['installed'] = new Map();
  for (const entry of files.list(packages)) {
    const [, name, version] =
      /^(.+?)(?:-(\d[^-]*)(?:-py[\d.]+)?\.(?:dist|egg)-info|\.egg-link)$/.exec(entry) ?? [];
    if (name) installed.set(normalizeName(name), { version, metadata: `${packages}/${entry}` });
  }
  return {
    installed,
    installedAt: newestOf(files, [packages]),
    version: full ?? minorIn(library ?? ''),
    implementation: library?.startsWith('pypy') ? 'PyPy' : 'CPython',
  };
}

/** Packages beyond the wanted ones do not count: the user may have put them there. */
export function changesIn(
  files: Files,
  { installed }: Environment,
  wanted: Pin[],
): PackageChange[] {
  const changes = wanted.flatMap((pin): PackageChange[] => {
    const { name, version } = pin;
    const present = installed.get(name);
    if (!present) return [{ name, to: version ?? '' }];
    const isSame = isSameRelease(version, present.version) && isFromSource(files, present, pin);
    return isSame
      ? []
      : [{ name, from: present.version ?? '', to: version ?? present.version ?? '' }];
  });
  return pairUp(changes);
}

function minorIn(library: string): string | undefined {
  return /\d+\.\d+/.exec(library)?.[0];
}

function isSameRelease(locked: string | undefined, installed: string | undefined): boolean {
  if (locked === undefined || installed === undefined) return true;
  if (locked === installed) return true;
  // An index may serve a build with a local version, such as 2.1.0+cpu, for a plain one.
  return (
    canonical(locked) ===
    canonical(locked.includes('+') ? installed : installed.replace(/\+.*/, ''))
  );
}

/** 1.0 is 1.0.0, and a file's name may spell a separator otherwise. */
function canonical(version: string): string {
  return version
    .toLowerCase()
    .replace(/^v?([\d!.]*?\d)(?:\.0+)*(?=$|[^\d.]|\.\D)/, '$1')
    .replace(/(?<=\D)[-_.]|[-_.](?=\D)/g, '')
    .replace(/(?<!\d)0+(?=\d)/g, '');
}

function isFromSource(files: Files, { metadata }: Distribution, { commit, origin }: Pin): boolean {
  if (commit === undefined && origin === undefined) return true;
  const direct = parseJson<DirectUrl>(files.read(`${metadata}/direct_url.json`) ?? '');
  if (origin === undefined) return (direct?.vcs_info?.commit_id ?? commit) === commit;
  if (!direct?.url?.startsWith('file:///')) return true;
  return realPathOf(fileURLToPath(direct.url)) === realPathOf(path.resolve(files.folder, origin));
}
