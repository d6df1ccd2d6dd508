import fs from 'node:fs';
import path from 'node:path';
import { isObject, parseJson } from '../../system/files.ts';
import { expandHome, inHome } from '../reading/files-seen.ts';
import type { Comparison } from '../verdict/comparison.ts';
import type { Evidence } from '../verdict/evidence.ts';
import { type Environment, normalizeName } from './environment.ts';
import { markerHolds } from './markers.ts';
import { compareSharedEnvironment, pathDigest, type Request } from './shared-environment.ts';

interface Pinned {
  /** Such as "==1.0". A folder, a file or a git repository may have none. */
  version?: string;
  markers?: string;
  ref?: string;
}

interface PipfileLock {
  _meta?: { 'pipfile-spec'?: number };
  default?: Record<string, Pinned>;
  develop?: Record<string, Pinned>;
}

const FORMAT = 6;

export function comparePipenv(evidence: Evidence): Promise<Comparison> {
  const ignoresActive = evidence.env('PIPENV_IGNORE_VIRTUALENVS') !== undefined;
  const active = ignoresActive ? undefined : evidence.env('VIRTUAL_ENV');
  const candidates = { program: 'pipenv', own: ownEnvironment(evidence), active };
  return compareSharedEnvironment(evidence, candidates, requestOf);
}

function requestOf(evidence: Evidence, environment: Environment): Request | undefined {
  const lock = parseJson<PipfileLock>(evidence.lockText());
  const format = lock?._meta?.['pipfile-spec'] ?? 0;
  if (format < FORMAT || !isObject(lock?.default)) return undefined;
  const wanted = Object.entries({ ...lock.develop, ...lock.default })
    // The key of a path or a URL need not be the package's name.
    .filter(
      ([name, { version }]) =>
        version !== undefined || environment.installed.has(normalizeName(name)),
    )
    .filter(([, { markers }]) => markerHolds(markers, environment))
    .map(([name, { version, ref }]) => ({
      name: normalizeName(name),
      version: version?.replace(/^=+/, ''),
      commit: /^[\da-f]{40}$/.test(ref ?? '') ? ref : undefined,
    }));
  return { wanted, newerFormat: format > FORMAT ? String(format) : undefined };
}

function ownEnvironment(evidence: Evidence): string | undefined {
  if (evidence.stat('.venv')?.isDirectory()) return '.venv';
  const dataHome = evidence.env('XDG_DATA_HOME') ?? inHome(evidence, '.local/share');
  const standard = process.platform === 'win32' ? '~/.virtualenvs' : `${dataHome}/virtualenvs`;
  const home = expandHome(evidence, evidence.env('WORKON_HOME') ?? standard);
  // A .venv that is a file holds a path or a name.
  const named = evidence.read('.venv')?.trim() || evidence.env('PIPENV_CUSTOM_VENV_NAME');
  if (named) return /[\\/]/.test(named) ? named : `${home}/${named}`;
  const digest = pathDigest(path.join(fs.realpathSync(evidence.folder), 'Pipfile'));
  const name = evidence.list(home).find((other) => other.includes(`-${digest}`));
  return name && `${home}/${name}`;
}
