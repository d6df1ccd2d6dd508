import fs from 'node:fs';
import path from 'node:path';
import { type Config, loadConfig } from '../../../config/config.ts';
import { TEAM_FILES } from '../../../config/team-file.ts';
import { checkOutInto } from '../../../git/objects/blobs.ts';
import { toRepoPath } from '../../../git/paths.ts';
import { type Repo, withScratch } from '../../../git/repo.ts';
import { SYMLINK, readTree } from '../../../git/objects/trees.ts';
import { filesOf } from '../../../stash/work/selection.ts';
import { isFile } from '../../../system/files.ts';
import { type Plan, putsWorkAway } from './plan.ts';

/** The config as it will be read once the target is checked out. */
export async function predictConfig(repo: Repo, present: Config, plan: Plan): Promise<Config> {
  const { commit } = plan.target;
  const rewritten = new Set([
    ...plan.changes.map((change) => change.path),
    ...(putsWorkAway(plan) ? filesOf(plan.work) : []),
  ]);
  const replaced = TEAM_FILES.map(toRepoPath).filter((file) => rewritten.has(file));
  if (replaced.length === 0 || commit === null) return present;
  const arriving = await readTree(repo, commit, replaced);
  // Where a link leads cannot be seen from a copy.
  if ([...arriving.values()].some(({ mode }) => mode === SYMLINK)) return present;

  return withScratch(repo, async (folder) => {
    await checkOutInto(repo, folder, arriving, new Map());
    for (const name of TEAM_FILES) {
      const file = path.join(repo.top, name);
      const stays = isFile(file) && !rewritten.has(toRepoPath(name));
      if (stays) fs.copyFileSync(file, path.join(folder, name));
    }
    return loadConfig(repo, folder);
  });
}
