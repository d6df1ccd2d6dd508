import type { Files } from '../reading/files-seen.ts';
import { bundlerSetting } from './gem-folders.ts';

interface Condition {
  groups: string[];
  /** Whether something other than its groups may keep a gem out. */
  isUncertain: boolean;
}

const OPENS_BLOCK = /\bdo(\s*\|[^|]*\|)?$|^(if|unless|case|begin|def|while)\b/;
const GEM = /^gem[\s(]+["']([^"']+)["'](.*)/;
/** The platforms that take in the usual Ruby on this system. */
const HERE = process.platform === 'win32' ? /^(windows|mswin|mingw|x64_mingw|mri)/ : /^(ruby|mri)$/;

/**
 * The gems that an install here may leave out, for their group or platform. The lock file does not
 * say, and a Gemfile is code, so it is read as text in the forms that are customary.
 */
export function gemsLeftOut(files: Files): Set<string> {
  const leftOut = new Set<string>();
  const needed = new Set<string>();
  const groupsIn = (setting: 'WITH' | 'WITHOUT'): string[] =>
    bundlerSetting(files, setting)?.split(/[: ]/) ?? [];
  const on = groupsIn('WITH');
  const off = new Set(groupsIn('WITHOUT'));
  const open: Condition[] = [];
  const lines = (files.read('Gemfile') ?? '')
    .replace(/(^|\s)#.*/g, '')
    .replace(/,\s*\n/g, ', ')
    .split('\n');
  for (const line of lines.map((text) => text.trim())) {
    const [, name, options = ''] = GEM.exec(line) ?? [];
    if (name !== undefined) {
      const conditions = [...open, conditionOfGem(options)];
      const groups = conditions.flatMap((condition) => condition.groups);
      const isOff = groups.length > 0 && groups.every((group) => off.has(group));
      const mayBeAbsent = isOff || conditions.some(({ isUncertain }) => isUncertain);
      (mayBeAbsent ? leftOut : needed).add(name);
    } else if (OPENS_BLOCK.test(line)) {
      const condition = conditionOfBlock(line);
      const optional = /optional(:|\s*=>)\s*true/.test(line) ? condition.groups : [];
      for (const group of optional) if (!on.includes(group)) off.add(group);
      open.push(condition);
    } else if (/^end\b/.test(line)) {
      open.pop();
    }
  }
  return new Set([...leftOut].filter((name) => !needed.has(name)));
}

function conditionOfBlock(line: string): Condition {
  const words = wordsIn(line.replace(/:?optional\b.*/, ''));
  if (/^group\b/.test(line)) return { groups: words, isUncertain: false };
  if (/^platforms?\b/.test(line)) return { groups: [], isUncertain: !includesHere(words) };
  return { groups: [], isUncertain: /^(install_if|env)\b/.test(line) };
}

function conditionOfGem(options: string): Condition {
  const valuesOf = (option: string): string[] | undefined => {
    const pattern = `\\b${option}s?(?::|\\s*=>)\\s*((?:%[iw])?[[(][^\\])]*|[^,]*)`;
    const value = new RegExp(pattern).exec(options)?.[1];
    return value === undefined ? undefined : wordsIn(value);
  };
  const platforms = valuesOf('platform');
  const isForOthers = platforms !== undefined && !includesHere(platforms);
  return {
    groups: valuesOf('group') ?? [],
    isUncertain: isForOthers || options.includes('install_if'),
  };
}

function includesHere(platforms: string[]): boolean {
  return platforms.some((platform) => HERE.test(platform));
}

/** The names in a list of symbols or strings. */
function wordsIn(code: string): string[] {
  const bare = /%[iw][[(]([^\])]*)/.exec(code)?.[1];
  if (bare !== undefined) return bare.trim().split(/\s+/);
  return [...code.matchAll(/[:"'](\w[\w-]*)/g)].map(([, word = '']) => word);
}
