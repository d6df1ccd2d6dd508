import { variablesOfVerdict } from '../deps/reading/variables.ts';
import type { CacheSlot } from '../git/cache.ts';
import { keepsRefsInFiles, type Repo, worktreeData } from '../git/repo.ts';
import { describeConfigSources } from '../git/settings/listing.ts';
import { listFolder } from '../system/files.ts';

// After a switch that needed nothing, the full hook leaves an all-clear in the cache: the config
// asks for nothing, the hooks are in place and every install is fresh. It holds until one of the
// files behind those findings changes. Until then, quiet-switch.ts need not find them out again.

export interface AllClear {
  /** The branches that may have something waiting, as `looseName` spells them. */
  busyBranches: string[];
  /** For `lock_file_hash` in git-switch.json. */
  lockHash: string | null;
  /** The names that lock files have, and how many the index holds. A new one needs a verdict. */
  lockNames: string[];
  lockCount: number;
  /** A `.gitswrc` was there all along, so the branch that was left had the same config. */
  hasConfigFile: boolean;
  /** Without one, the same is known of these commits, and while the top folder has this identity. */
  commits: string[];
  topFolder: string;
}

/** An editor and a terminal have different environments, and each gets an all-clear of its own. */
const MOST_ENVIRONMENTS = 3;

/** The entries of the top folder that count by being there: config files, and hook managers' files. */
const TELLING_NAME = /gitsw|lefthook|husky/;

/** Undefined where only git can read HEAD, and where the environment holds settings, which may be secret. */
export function allClearSlot(repo: Repo): CacheSlot | undefined {
  const configSources = describeConfigSources(repo);
  if (configSources === undefined || !keepsRefsInFiles(repo)) return undefined;
  const circumstances = [
    repo.top,
    configSources,
    variablesOfVerdict(),
    repo.env.PATH,
    repo.env.GITSW_FROM_CONFIG,
    process.version,
    ...listFolder(repo.top).filter((name) => TELLING_NAME.test(name)),
    // A journal, carried changes or per-branch files each show as one more file here.
    ...listFolder(worktreeData(repo)).filter((name) => name.endsWith('.json')),
  ];
  return { name: 'all-clear', key: circumstances.join('\n'), most: MOST_ENVIRONMENTS };
}

/** The same for every spelling that some disk takes for one branch. */
export function looseName(branch: string): string {
  return branch.normalize('NFC').toLowerCase();
}
