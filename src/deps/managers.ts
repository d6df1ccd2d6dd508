import type { Reader } from './changes.ts';

export interface Manager {
  /** Also the name that `packageManager` gives it. */
  name: string;
  lockFile: string;
  /** Tells two managers apart that share a lock file's name. */
  lockMatches?: RegExp;
  /** It must leave the lock file as it is. */
  install: string[];
  /** Files that an install writes in the project's folder. */
  markers: string[];
  /** Whether it may install elsewhere, so that having no marker proves nothing. */
  installsElsewhere?: true;
  /** Without a reader, a project is judged by its lock file's hash at the last known install. */
  reader?: () => Promise<Reader>;
}

const npm = {
  name: 'npm',
  install: ['npm', 'install', '--no-save'],
  markers: ['node_modules/.package-lock.json'],
  reader: async () => (await import('./readers/npm.ts')).compareNpm,
};
const bun = {
  name: 'bun',
  install: ['bun', 'install', '--frozen-lockfile'],
  markers: ['node_modules'],
};

/** Within an ecosystem, in order of preference for when nothing else decides. */
export const ECOSYSTEMS: Manager[][] = [
  [
    { ...npm, lockFile: 'npm-shrinkwrap.json' },
    { ...npm, lockFile: 'package-lock.json' },
    {
      name: 'yarn',
      lockFile: 'yarn.lock',
      lockMatches: /^__metadata:/m,
      install: ['yarn', 'install', '--immutable'],
      markers: ['node_modules/.yarn-state.yml', '.pnp.cjs', 'node_modules/.store'],
      reader: async () => (await import('./readers/yarn-berry.ts')).compareYarnBerry,
    },
    {
      name: 'yarn',
      lockFile: 'yarn.lock',
      install: ['yarn', 'install', '--frozen-lockfile'],
      markers: ['node_modules/.yarn-integrity'],
      reader: async () => (await import('./readers/yarn-classic.ts')).compareYarnClassic,
    },
    {
      name: 'pnpm',
      lockFile: 'pnpm-lock.yaml',
      install: ['pnpm', 'install', '--frozen-lockfile'],
      markers: ['node_modules/.modules.yaml'],
      reader: async () => (await import('./readers/pnpm.ts')).comparePnpm,
    },
    {
      ...bun,
      lockFile: 'bun.lock',
      reader: async () => (await import('./readers/bun.ts')).compareBun,
    },
    { ...bun, lockFile: 'bun.lockb' },
  ],
  [
    {
      name: 'composer',
      lockFile: 'composer.lock',
      install: ['composer', 'install'],
      markers: ['vendor/composer/installed.json'],
    },
  ],
  [
    {
      name: 'bundler',
      lockFile: 'Gemfile.lock',
      install: ['bundle', 'install'],
      markers: ['vendor/bundle', '.bundle'],
      installsElsewhere: true,
    },
  ],
  [
    { name: 'uv', lockFile: 'uv.lock', install: ['uv', 'sync', '--frozen'], markers: ['.venv'] },
    {
      name: 'poetry',
      lockFile: 'poetry.lock',
      install: ['poetry', 'install'],
      markers: ['.venv'],
      installsElsewhere: true,
    },
    {
      name: 'pipenv',
      lockFile: 'Pipfile.lock',
      install: ['pipenv', 'sync', '--dev'],
      markers: ['.venv'],
      installsElsewhere: true,
    },
  ],
];

export const LOCK_FILES = [...new Set(ECOSYSTEMS.flat().map(({ lockFile }) => lockFile))];
