import fs from 'node:fs';
import { expandHome, inHome, newestOf } from '../reading/files-seen.ts';
import { parseToml } from '../reading/parsers.ts';
import type { Comparison } from '../verdict/comparison.ts';
import type { Evidence } from '../verdict/evidence.ts';
import { requestFromPoetryLock } from './poetry-lock.ts';
import { type Candidates, compareSharedEnvironment, pathDigest } from './shared-environment.ts';

interface PoetryConfig {
  'cache-dir'?: string;
  virtualenvs?: { path?: string; create?: boolean; 'in-project'?: boolean };
}

/** From the home folder, on the systems that do not follow XDG. */
const USER_FOLDERS: Record<string, { cache: string; config: string }> = {
  darwin: { cache: 'Library/Caches/pypoetry', config: 'Library/Application Support/pypoetry' },
  win32: { cache: 'AppData/Local/pypoetry/Cache', config: 'AppData/Roaming/pypoetry' },
};

export async function comparePoetry(evidence: Evidence): Promise<Comparison> {
  return compareSharedEnvironment(evidence, await candidatesOf(evidence), requestFromPoetryLock);
}

async function candidatesOf(evidence: Evidence): Promise<Candidates> {
  const cache = userFolder(evidence, 'cache');
  const config = evidence.env('POETRY_CONFIG_DIR') ?? userFolder(evidence, 'config');
  const local = await parseToml<PoetryConfig>(evidence.read('poetry.toml'));
  const user = await parseToml<PoetryConfig>(evidence.read(`${config}/config.toml`));
  const settings = { ...user?.virtualenvs, ...local?.virtualenvs };
  const isOff = (fromEnv: string | undefined, configured: boolean | undefined): boolean =>
    /^(false|0)$/i.test(fromEnv ?? String(configured));

  const cacheFolder =
    evidence.env('POETRY_CACHE_DIR') ?? local?.['cache-dir'] ?? user?.['cache-dir'] ?? cache;
  const template =
    evidence.env('POETRY_VIRTUALENVS_PATH') ?? settings.path ?? '{cache-dir}/virtualenvs';
  const home = expandHome(
    evidence,
    template.replace('{cache-dir}', cacheFolder).replace('{project-dir}', '.'),
  );
  const chosen = await outsideEnvironment(evidence, home);
  const mayBeInside = !isOff(evidence.env('POETRY_VIRTUALENVS_IN_PROJECT'), settings['in-project']);
  const conda =
    evidence.env('CONDA_DEFAULT_ENV') === 'base' ? undefined : evidence.env('CONDA_PREFIX');
  return {
    program: 'poetry',
    own: mayBeInside && evidence.exists('.venv') ? '.venv' : chosen.folder,
    active: chosen.isPinned ? undefined : (evidence.env('VIRTUAL_ENV') ?? conda),
    makesNone: isOff(evidence.env('POETRY_VIRTUALENVS_CREATE'), settings.create),
  };
}

/** A project has an environment for each version of Python. `poetry env use` pins one; otherwise the last used is taken. */
async function outsideEnvironment(
  evidence: Evidence,
  home: string,
): Promise<{ folder?: string; isPinned: boolean }> {
  const real = fs.realpathSync(evidence.folder);
  const digest = pathDigest(process.platform === 'win32' ? real.toLowerCase() : real);
  const names = evidence.list(home).filter((name) => name.includes(`-${digest}-py`));
  const pins = await parseToml<Record<string, { minor?: string }>>(
    evidence.read(`${home}/envs.toml`),
  );
  const pinned = Object.entries(pins ?? {})
    .map(([name, { minor }]) => `${name}-py${minor}`)
    .find((name) => names.includes(name));
  const usedAt = (name: string): number => {
    const minor = name.slice(name.lastIndexOf('-py') + '-py'.length);
    return newestOf(evidence, [
      `${home}/${name}`,
      `${home}/${name}/lib/python${minor}/site-packages`,
    ]);
  };
  const name = pinned ?? names.sort((a, b) => usedAt(b) - usedAt(a))[0];
  return { folder: name && `${home}/${name}`, isPinned: pinned !== undefined };
}

function userFolder(evidence: Evidence, kind: 'cache' | 'config'): string {
  const own = USER_FOLDERS[process.platform]?.[kind];
  if (own) return inHome(evidence, own);
  const base = evidence.env(kind === 'cache' ? 'XDG_CACHE_HOME' : 'XDG_CONFIG_HOME');
  return `${base ?? inHome(evidence, `.${kind}`)}/pypoetry`;
}
