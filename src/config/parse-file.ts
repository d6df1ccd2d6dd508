import path from 'node:path';
import { cosmiconfig } from 'cosmiconfig';
import { Failure } from '../system/errors.ts';
import { isObject } from '../system/files.ts';
import { type Checked, type KeyPath, check } from './check.ts';
import { type Parsed, parseConfigText } from './syntax.ts';

/** Loads and checks a config file whose decoded `text` is known. Nothing that the branch holds is run. */
export async function parseFile(top: string, name: string, text: string): Promise<Checked> {
  const prefix = name === 'package.json' ? ['gitsw'] : [];
  let parsed: Parsed | undefined;
  try {
    parsed = await load(top, name, text);
  } catch (error) {
    if (error instanceof Failure) return { values: {}, warnings: [], problem: error.message };
    throw error;
  }
  const lineOf = (place: KeyPath): number | undefined =>
    parsed?.lineOf([...prefix, ...place]) ??
    (place.length > 0 ? lineOf(place.slice(0, -1)) : undefined);
  const data = prefix.length > 0 && isObject(parsed?.data) ? parsed.data.gitsw : parsed?.data;
  return check(data, (place) => `${name}:${lineOf(place) ?? 1}`);
}

async function load(top: string, name: string, text: string): Promise<Parsed | undefined> {
  // cosmiconfig follows an `$import` in what a loader returns, so the data is handed over inside another object.
  const loader = async (): Promise<object> => {
    const wrapped = await parseConfigText(name, text);
    return name === 'package.json' ? { gitsw: wrapped } : wrapped;
  };
  const loaders = { noExt: loader, '.json': loader, '.yaml': loader, '.yml': loader };
  // When it is constructed, cosmiconfig runs any .config/config.js in the current folder.
  const cwd = process.cwd();
  process.chdir(path.join(__dirname, 'vendor'));
  try {
    const explorer = cosmiconfig('gitsw', {
      searchPlaces: [name],
      searchStrategy: 'none',
      mergeSearchPlaces: false,
      loaders,
      cache: false,
    });
    return (await explorer.search(top))?.config as Parsed | undefined;
  } finally {
    process.chdir(cwd);
  }
}
