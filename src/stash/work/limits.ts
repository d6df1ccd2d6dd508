import { type RepoPath, ancestorsOf, fromBytes, onDisk, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { Failure } from '../../system/errors.ts';
import { counted } from '../../ui/text.ts';
import { statsOf } from '../files/disk.ts';

const MOST_FILES = 100_000;
const GIB = 2 ** 30;
const MOST_BYTES = 2 * GIB;

export const LIMITS_IN_WORDS = '100,000 files or 2 GiB';

/** So much untracked data is nearly always a build or dependency folder that nobody has ignored. */
export function requireWithinLimits(repo: Repo, untracked: RepoPath[]): void {
  const refuse = (amount: string, weights?: number[]): never => {
    throw new Failure(
      `Too much to stash: ${amount}, most in ${largestPart(untracked, weights)}. Nothing was changed. ` +
        'Ignore it, or leave untracked files in place with: git config gitsw.untracked false',
    );
  };
  if (untracked.length > MOST_FILES)
    refuse(`${counted(untracked.length, 'untracked file')} (the limit is 100,000)`);
  const sizes = untracked.map((file) => Number(statsOf(onDisk(repo.top, file))?.size ?? 0));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (total > MOST_BYTES)
    refuse(`${(total / GIB).toFixed(1)} GiB of untracked files (the limit is 2)`, sizes);
}

/** Work that is exported or imported has the limits of a stash. */
export function isWithinLimits(fileCount: number, bytes: number): boolean {
  return fileCount <= MOST_FILES && bytes <= MOST_BYTES;
}

/** The deepest folder that holds nearly as much as the largest at the top. By default, each file weighs 1. */
function largestPart(files: RepoPath[], weights: number[] = []): string {
  const totals = new Map<string, number>();
  files.forEach((file, position) => {
    const parts = file.includes('/') ? ancestorsOf(file).map((folder) => `${folder}/`) : [file];
    for (const part of parts) totals.set(part, (totals.get(part) ?? 0) + (weights[position] ?? 1));
  });
  const most = [...totals.values()].reduce((a, b) => Math.max(a, b));
  const heavy = [...totals]
    .filter(([, total]) => total > most * 0.9)
    .sort(([, a], [, b]) => b - a)
    .map(([part]) => part);
  const [heaviest = ''] = heavy;
  return shownPath(fromBytes(heavy.findLast((part) => part.startsWith(heaviest)) ?? heaviest));
}
