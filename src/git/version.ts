import { Failure } from '../system/errors.ts';
import { type GitPlace, gitText } from './run.ts';

/** Returns git's version. 2.39 is the oldest whose `merge-tree` and `fast-import` gitsw is tested with. */
export async function requireSupportedGit(place: GitPlace): Promise<string> {
  const [version = 'of an unknown version', major, minor] =
    /(\d+)\.(\d+)\S*/.exec(await gitText(place, ['version'])) ?? [];
  if (Number(major) * 1000 + Number(minor) >= 2039) return version;
  throw new Failure(`gitsw needs git 2.39 or later, and this is git ${version}.`);
}
