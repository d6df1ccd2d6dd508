import path from 'node:path';
import { cosmiconfig, type Options, type PublicExplorer } from 'cosmiconfig';
import { Failure } from '../system/errors.ts';
import { isObject } from '../system/files.ts';
import { check, type Checked, type KeyPath } from './check.ts';
import { parseConfigText, type Parsed } from './syntax.ts';

/** Loads and checks a config file whose decoded `text` is known. Nothing that the branch holds is run. */
export async function parseFile(folder: string, name: string, text: string): Promise<Checked> {
  // The data stays inside a `Parsed`, since cosmiconfig would follow an `$import` in it.
  // The loader goes by `text`, because cosmiconfig reads every file as UTF-8.
  const loader = async (): Promise<object> => {
    const parsed = await parseConfigText(name, text);
    return name === 'package.json' ? { gitsw: ownPartOf(parsed) } : parsed;
  };
  const explorer = createExplorer({
    searchPlaces: [name],
    searchStrategy: 'none',
    loaders: { [path.extname(name) || 'noExt']: loader },
    cache: false,
  });
  let parsed: Parsed | undefined;
  try {
    parsed = (await explorer.search(folder))?.config as Parsed | undefined;
  } catch (error) {
    if (error instanceof Failure) return { values: {}, warnings: [], problem: error.message };
    throw error;
  }
  return check(parsed?.data, (place) => `${name}:${nearestLine(parsed, place)}`);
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
