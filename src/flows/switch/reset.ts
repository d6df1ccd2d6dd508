// A branch that a switch makes anew, as `-C` does.
import { findBranch, moveBranch } from '../../git/branches.ts';
import { addConfig, configSection, forgetGitConfig, removeConfig } from '../../git/config.ts';
import type { Repo } from '../../git/repo.ts';
import type { BranchReset } from '../../state/journal.ts';
import type { Target } from './target.ts';

/** What undo needs to put the branch back. Undefined if the switch resets none. */
export async function describeReset(
  repo: Repo,
  { name, commit, creation }: Target,
): Promise<BranchReset | undefined> {
  if (creation?.replaces === undefined || commit === null) return undefined;
  return {
    branch: name,
    before: creation.replaces,
    after: commit,
    tracking: await trackingOf(repo, name),
  };
}

/** Puts the branch and its upstream back, unless it has moved since. HEAD must be off it, or back. */
export async function undoReset(
  repo: Repo,
  { branch, before, after, tracking }: BranchReset,
): Promise<void> {
  const commit = (await findBranch(repo, branch))?.commit;
  if (commit !== before && commit !== after) return;
  if (commit !== before) await moveBranch(repo, branch, before);

  forgetGitConfig(repo);
  const present = await trackingOf(repo, branch);
  if (JSON.stringify(present) === JSON.stringify(tracking)) return;
  for (const [key, value] of present) await removeConfig(repo, key, value);
  for (const [key, value] of tracking) await addConfig(repo, key, value);
}

async function trackingOf(repo: Repo, branch: string): Promise<[key: string, value: string][]> {
  const keys = ['remote', 'merge', 'rebase'].map((name) => `branch.${branch}.${name}`);
  return (await configSection(repo, 'branch'))
    .filter(({ key, scope }) => scope === 'local' && keys.includes(key))
    .map(({ key, value }) => [key, value]);
}
