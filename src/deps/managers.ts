import type { Lock } from './javascript/lock.ts';
import type { Reader } from './verdict/comparison.ts';
import type { Evidence } from './verdict/evidence.ts';

export interface Manager {
  /** Also the name that `packageManager` gives it. */
  name: string;
  lockFile: string;
  /** Tells two managers apart that share a lock file's name. */
  lockMatches?: RegExp;
  /** The command that installs. It must leave the lock file as it is. */
  install: string[];
  /** The command that brings the lock file up to date with the manifests, and installs. */
  update?: string[];
  /** The command that runs the scripts of installed packages, where `install` passes over those. */
  rebuild?: string[];
  /** In place of `rebuild`: records without which `install` runs those scripts itself. */
  rebuildsWithout?: string[];
  /** More arguments, for when nobody is there to answer questions. */
  unattended?: string[];
  /** Whether an install that rewrote the lock file still installed what it had locked. */
  keepsVersions?: (before: string, after: string) => Promise<boolean>;
  /** Files that an install writes in the project's folder. */
  markers: string[];
  /** Files by which the manager would skip an install, whatever its settings have become. */
  skipsWith?: string[];
  /** Its settings files, which are part of the install's fingerprint. */
  settings: string[];
  /** Whether the lock file holds a hash of each patch and copied folder. */
  locksFiles?: true;
  /** Whether the manager may install outside the project, so that having no marker proves nothing. */
  installsElsewhere?: true;
  /** Without a reader, a project is judged by its lock file's hash at the last known install. */
  reader?: () => Promise<Reader>;
}

async function javascript(readLock: (evidence: Evidence) => Promise<Lock>): Promise<Reader> {
  return (await import('./javascript/compare.ts')).javascriptReader(readLock);
}

/** Where pnpm notes its last install, in newer and in older versions. */
export const PNPM_STATES = [
  'node_modules/.pnpm-workspace-state-v1.json',
  'node_modules/.pnpm-workspace-state.json',
];

const npm = {
  name: 'npm',
  install: ['npm', 'install', '--no-save'],
  update: ['npm', 'install'],
  markers: ['node_modules/.package-lock.json'],
  rebuild: ['npm', 'rebuild'],
  settings: ['.npmrc'],
  reader: async () => javascript((await import('./javascript/npm/npm.ts')).readNpm),
};
const yarn = { name: 'yarn', lockFile: 'yarn.lock', update: ['yarn', 'install'] };
const bun = {
  name: 'bun',
  install: ['bun', 'install', '--frozen-lockfile'],
  update: ['bun', 'install'],
  rebuild: ['bun', 'install', '--frozen-lockfile', '--force'],
  markers: ['node_modules'],
  settings: ['bunfig.toml', '.npmrc'],
};

export const JAVASCRIPT: Manager[] = [
  { ...npm, lockFile: 'npm-shrinkwrap.json' },
  { ...npm, lockFile: 'package-lock.json' },
  {
    ...yarn,
    lockMatches: /^["']?__metadata["']?:/m,
    install: ['yarn', 'install', '--immutable'],
    markers: ['node_modules/.yarn-state.yml', '.pnp.cjs', 'node_modules/.store'],
    skipsWith: ['.yarn/install-state.gz'],
    settings: ['.yarnrc.yml'],
    locksFiles: true,
    reader: async () =>
      javascript((await import('./javascript/yarn-berry/yarn-berry.ts')).readYarnBerry),
  },
  {
    ...yarn,
    install: ['yarn', 'install', '--frozen-lockfile'],
    markers: ['node_modules/.yarn-integrity'],
    skipsWith: ['node_modules/.yarn-integrity'],
    settings: ['.yarnrc', '.npmrc', '.yarnclean'],
    reader: async () =>
      javascript((await import('./javascript/yarn-classic/yarn-classic.ts')).readYarnClassic),
  },
  {
    name: 'pnpm',
    lockFile: 'pnpm-lock.yaml',
    install: ['pnpm', 'install', '--frozen-lockfile'],
    update: ['pnpm', 'install', '--no-frozen-lockfile'],
    // pnpm asks before it rebuilds node_modules, and gives up if it cannot ask.
    unattended: ['--config.confirmModulesPurge=false'],
    markers: ['node_modules/.modules.yaml'],
    // `pnpm rebuild` would run scripts even under `ignore-scripts`.
    rebuildsWithout: ['node_modules/.modules.yaml', 'node_modules/.pnpm/lock.yaml'],
    skipsWith: PNPM_STATES,
    settings: ['pnpm-workspace.yaml', '.npmrc', '.pnpmfile.cjs', '.pnpmfile.mjs'],
    reader: async () => javascript((await import('./javascript/pnpm/pnpm.ts')).readPnpm),
  },
  {
    ...bun,
    lockFile: 'bun.lock',
    reader: async () => javascript((await import('./javascript/bun/bun.ts')).readBun),
  },
  { ...bun, lockFile: 'bun.lockb' },
  {
    name: 'deno',
    lockFile: 'deno.lock',
    install: ['deno', 'install', '--frozen'],
    update: ['deno', 'install'],
    markers: ['node_modules/.deno'],
    settings: ['deno.json', 'deno.jsonc', '.npmrc'],
    reader: async () => javascript((await import('./javascript/deno.ts')).readDeno),
  },
];

const PHP: Manager[] = [
  {
    name: 'composer',
    lockFile: 'composer.lock',
    install: ['composer', 'install'],
    markers: ['vendor/composer/installed.json'],
    settings: ['composer.json', 'patches.lock.json'],
    reader: async () => (await import('./php/composer.ts')).compareComposer,
  },
];

const RUBY: Manager[] = [
  {
    name: 'bundler',
    lockFile: 'Gemfile.lock',
    install: ['bundle', 'install'],
    keepsVersions: async (before, after) =>
      (await import('./ruby/bundler.ts')).keepsGemVersions(before, after),
    markers: ['vendor/bundle', '.bundle'],
    settings: [],
    installsElsewhere: true,
    reader: async () => (await import('./ruby/bundler.ts')).compareBundler,
  },
];

const PYTHON: Manager[] = [
  {
    name: 'uv',
    lockFile: 'uv.lock',
    // Without --inexact, uv removes the extras and tools that the user installed.
    install: ['uv', 'sync', '--frozen', '--inexact'],
    settings: ['pyproject.toml', 'uv.toml', '.python-version'],
    markers: ['.venv'],
    reader: async () => (await import('./python/uv.ts')).compareUv,
  },
  {
    name: 'poetry',
    lockFile: 'poetry.lock',
    install: ['poetry', 'install'],
    settings: ['poetry.toml'],
    markers: ['.venv'],
    installsElsewhere: true,
    reader: async () => (await import('./python/poetry.ts')).comparePoetry,
  },
  {
    name: 'pipenv',
    lockFile: 'Pipfile.lock',
    install: ['pipenv', 'sync', '--dev'],
    settings: [],
    markers: ['.venv'],
    installsElsewhere: true,
    reader: async () => (await import('./python/pipenv.ts')).comparePipenv,
  },
];

/** Within an ecosystem, in order of preference for when nothing else decides. */
export const ECOSYSTEMS: Manager[][] = [JAVASCRIPT, PHP, RUBY, PYTHON];

export const LOCK_FILES = [...new Set(ECOSYSTEMS.flat().map(({ lockFile }) => lockFile))];

export function isJavaScript(manager: Manager): boolean {
  return JAVASCRIPT.some(({ name }) => name === manager.name);
}
