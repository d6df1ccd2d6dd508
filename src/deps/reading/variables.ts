/** npm reads each of its settings from the environment in either case. */
function npmVariables<const Name extends string>(...names: Name[]): NpmVariable<Name>[] {
  return names.flatMap((name) => {
    const variable = `npm_config_${name}`;
    return [variable, variable.toUpperCase()] as NpmVariable<Name>[];
  });
}

type NpmVariable<Name extends string> = `npm_config_${Name}` | Uppercase<`npm_config_${Name}`>;

/** Variables of the environment that make a manager install less. */
const OMITTING = [
  'NODE_ENV',
  'YARN_PRODUCTION',
  'COMPOSER_NO_DEV',
  'BUNDLE_WITH',
  'BUNDLE_WITHOUT',
  'UV_NO_DEV',
  'UV_NO_DEFAULT_GROUPS',
  ...npmVariables('omit', 'include', 'production', 'only', 'optional', 'dry_run', 'ignore_scripts'),
] as const;

/** Variables that say where, or in what layout, a manager installs. */
const PLACING = [
  'HOME',
  'USERPROFILE',
  'XDG_CACHE_HOME',
  'XDG_CONFIG_HOME',
  'XDG_DATA_HOME',
  'YARN_NODE_LINKER',
  'COMPOSER_VENDOR_DIR',
  'BUNDLE_APP_CONFIG',
  'BUNDLE_DEPLOYMENT',
  'BUNDLE_PATH',
  'BUNDLE_PATH__SYSTEM',
  'GEM_HOME',
  'GEM_PATH',
  'RBENV_VERSION',
  'VIRTUAL_ENV',
  'CONDA_DEFAULT_ENV',
  'CONDA_PREFIX',
  'UV_PROJECT_ENVIRONMENT',
  'POETRY_CACHE_DIR',
  'POETRY_CONFIG_DIR',
  'POETRY_VIRTUALENVS_CREATE',
  'POETRY_VIRTUALENVS_IN_PROJECT',
  'POETRY_VIRTUALENVS_PATH',
  'PIPENV_CUSTOM_VENV_NAME',
  'PIPENV_IGNORE_VIRTUALENVS',
  'WORKON_HOME',
  ...npmVariables(
    'install_strategy',
    'modules_dir',
    'node_linker',
    'public_hoist_pattern',
    'shamefully_hoist',
    'shared_workspace_lockfile',
  ),
] as const;

/** The only variables that a reader may use, since a verdict is remembered by their values. None holds a secret. */
export type Variable = (typeof OMITTING)[number] | (typeof PLACING)[number];

export function variablesOfVerdict(): string {
  return valuesOf([...OMITTING, ...PLACING]);
}

export function variablesThatOmit(): string {
  return valuesOf(OMITTING);
}

function valuesOf(names: readonly Variable[]): string {
  return names
    .filter((name) => process.env[name])
    .map((name) => `${name}=${process.env[name]}`)
    .join('\n');
}
