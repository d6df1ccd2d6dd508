import { type Files, inHome } from '../reading/files-seen.ts';
import type { Variable } from '../reading/variables.ts';

/** The settings for which there is a variable, spelled with underscores. */
type Setting<Name = Variable> = Name extends `npm_config_${infer Rest}` ? Rest : never;

/** The values of a setting, from the first place that has it: the environment, the project, the user. */
export function npmrcValues(files: Files, setting: Setting): string[] {
  const variable = `npm_config_${setting}` as const;
  const fromEnv = files.env(variable) ?? files.env(variable.toUpperCase() as Variable);
  if (fromEnv !== undefined) return fromEnv.split(/\s+/);
  const key = setting.replaceAll('_', '-');
  const line = new RegExp(`^\\s*${key}(?:\\[\\])?\\s*=[ \\t]*["']?([^"'\\s;#]*)`, 'gm');
  for (const file of ['.npmrc', inHome(files, '.npmrc')]) {
    const values = [...(files.read(file) ?? '').matchAll(line)].map(([, value = '']) => value);
    if (values.length > 0) return values;
  }
  return [];
}

export function npmrcValue(files: Files, setting: Setting): string | undefined {
  return npmrcValues(files, setting).at(-1);
}
