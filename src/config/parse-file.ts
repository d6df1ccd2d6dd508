import path from 'node:path';
import { type Options, type PublicExplorer, cosmiconfig } from 'cosmiconfig';
import { Failure } from '../system/errors.ts';
import { isObject } from '../system/files.ts';
import { type Checked, type KeyPath, check } from './check.ts';
import { type Parsed, type Syntax, guessSyntax, parseConfigText } from './syntax.ts';

const MANIFEST = 'package.json';

/** Loads and checks a config file whose decoded `text` is known. Nothing that the branch holds is run. */
export async function parseFile(folder: string, name: string, text: string): Promise<Checked> {
  let parsed: Parsed | undefined;
  try {
    const found = await createExplorer(optionsFor(name, text)).search(folder);
    parsed = found?.config as Parsed | undefined;
  } catch (error) {
    if (error instanceof Failure) return { values: {}, warnings: [], problem: error.message };
    throw error;
  }
  return check(parsed?.data, (place) => `${name}:${nearestLine(parsed, place)}`);
}

/**
 * The loaders return the data inside a `Parsed`, since cosmiconfig would follow an `$import` in it.
 * They go by `text`, because cosmiconfig reads every file as UTF-8.
 */
function optionsFor(name: string, text: string): Partial<Options> {
  const loaderFor = (syntax: Syntax) => async (): Promise<object> => {
    const parsed = await parseConfigText(name, text, syntax);
    return name === MANIFEST ? { gitsw: ownPartOf(parsed) } : parsed;
  };
  return {
    searchPlaces: [name],
    searchStrategy: 'none',
    loaders: {
      noExt: loaderFor(guessSyntax(text)),
      '.json': loaderFor('json'),
      '.yaml': loaderFor('yaml'),
      '.yml': loaderFor('yaml'),
    },
    cache: false,
  };
}

/**
 * While it is constructed, cosmiconfig runs any .config/config.js in the current folder. The whole
 * process shares that folder, so nothing may be awaited before it is changed back.
 */
function createExplorer(options: Partial<Options>): PublicExplorer {
  const cwd = process.cwd();
  process.chdir(path.join(__dirname, 'vendor'));
  try {
    return cosmiconfig('gitsw', options);
  } finally {
    process.chdir(cwd);
  }
}

function ownPartOf({ data, lineOf }: Parsed): Parsed {
  return {
    data: isObject(data) ? data.gitsw : data,
    lineOf: (place) => lineOf(['gitsw', ...place]),
  };
}

/** A key that is missing has no line, but what should hold it has. */
function nearestLine(parsed: Parsed | undefined, place: KeyPath): number {
  const line = parsed?.lineOf(place);
  if (line !== undefined || place.length === 0) return line ?? 1;
  return nearestLine(parsed, place.slice(0, -1));
}
