import { Failure } from '../system/errors.ts';
import { type GitPlace, gitText } from './run.ts';

/** Returns git's version. 2.39 is the oldest whose `merge-tree` and `fast-import` gitsw is tested with. */
export async function requireSupportedGit(place: GitPlace): Promise<string> {
  const version = /\d+\.\d+\S*/.exec(await gitText(place, ['version']))?.[0];
  if (version !== undefined && isAtLeast(version, '2.39')) return version;
  const found = version ?? 'of an unknown version';
  throw new Failure(`gitsw needs git 2.39 or later, and this is git ${found}.`);
}

export function runsConfigHooks(version: string): boolean {
  return isAtLeast(version, '2.54');
}

function isAtLeast(version: string, least: string): boolean {
  return version.localeCompare(least, 'en', { numeric: true }) >= 0;
}
