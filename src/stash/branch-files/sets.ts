// A branch names its set of per-branch files in its section of git's config, which git itself moves
// with a rename and removes with a delete.
import { namesOfBranch } from '../../git/refs/branch-spelling.ts';
import { findDefaultBranch } from '../../git/refs/default-branch.ts';
import { configSection, setConfig } from '../../git/settings/config.ts';
import type { Repo } from '../../git/repo.ts';
import { newRecoveryId } from '../../state/ownership.ts';

interface Claim {
  branch: string;
  set: string;
  /** The branch's name when the key was written. `git branch -c` copies the key too. */
  writtenFor: string;
}

const KEY = /^branch\.(.+)\.gitswfiles$/s;

/** The set of each branch that has one. */
export async function readFileSets(repo: Repo): Promise<Map<string, string>> {
  const claims = await readClaims(repo);
  const isOriginal = ({ branch, writtenFor }: Claim): boolean => branch === writtenFor;
  const rightful = claims.filter((claim) => {
    const rivals = claims.filter(({ set }) => set === claim.set);
    return claim === (rivals.find(isOriginal) ?? rivals[0]);
  });
  // After `git branch -M`, the name has the key of the branch that it replaced too.
  const renamedLast = [...rightful.filter(isOriginal), ...rightful.filter((c) => !isOriginal(c))];
  return new Map(renamedLast.map(({ branch, set }) => [branch, set]));
}

/** On a disk that ignores case, HEAD holds a branch's name as it was typed. */
export async function spellingWithFileSet(repo: Repo, branch: string): Promise<string> {
  const names = [...(await readFileSets(repo)).keys()];
  return names.includes(branch)
    ? branch
    : (names.find(await namesOfBranch(repo, branch)) ?? branch);
}

export async function branchOfFileSet(repo: Repo, set: string): Promise<string | undefined> {
  return [...(await readFileSets(repo))].find(([, other]) => other === set)?.[0];
}

/** The default branch's set, if any of `versions` is of that set. */
export async function findDefaultFileSet(
  repo: Repo,
  versions: { set: string }[],
): Promise<string | undefined> {
  if (versions.length === 0) return undefined;
  const set = (await readFileSets(repo)).get((await findDefaultBranch(repo))?.name ?? '');
  return versions.some((version) => version.set === set) ? set : undefined;
}

/** The branch's set, which is made if it has none. */
export async function claimFileSet(
  repo: Repo,
  branch: string,
  newId: string = newRecoveryId(),
): Promise<string> {
  const set = (await readFileSets(repo)).get(branch) ?? newId;
  const own = (await readClaims(repo)).filter((claim) => claim.branch === branch);
  const isWritten = own.length === 1 && own[0]?.set === set && own[0].writtenFor === branch;
  if (!isWritten) await setConfig(repo, `branch.${branch}.gitswFiles`, `${set} ${branch}`);
  return set;
}

async function readClaims(repo: Repo): Promise<Claim[]> {
  return (await configSection(repo, 'branch')).flatMap(({ key, value }) => {
    const branch = KEY.exec(key)?.[1];
    const [, set, writtenFor = ''] = /^(\w+) (.*)$/s.exec(value) ?? [];
    return branch !== undefined && set !== undefined ? { branch, set, writtenFor } : [];
  });
}
