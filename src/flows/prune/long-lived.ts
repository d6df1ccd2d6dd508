// The branches in which work lands, and which prune never deletes.
import { requireConfig } from '../../config/config.ts';
import { HEADS, REMOTES } from '../../git/refs/branches.ts';
import {
  findDefaultBranch,
  projectRemotes,
  readGitFlowBranches,
  remoteHead,
  USUAL_DEFAULTS,
} from '../../git/refs/default-branch.ts';
import { listRefs } from '../../git/refs/refs.ts';
import type { Repo } from '../../git/repo.ts';
import { Failure } from '../../system/errors.ts';
import { globMatcher } from '../../system/globs.ts';
import { shellWord } from '../../ui/text.ts';

/** A long-lived branch, here or on a remote. */
export interface Trunk {
  name: string;
  remote?: string;
  /** How messages name it. */
  label: string;
  commit: string;
}

export interface LongLived {
  includes: (name: string) => boolean;
  /** The default branch comes first, and a local branch before a remote's. */
  trunks: Trunk[];
}

export async function findLongLived(repo: Repo): Promise<LongLived> {
  const { keepBranches } = await requireConfig(repo);
  const [defaultBranch, remotes, gitFlow, isKept] = await Promise.all([
    findDefaultBranch(repo),
    projectRemotes(repo),
    readGitFlowBranches(repo),
    globMatcher(keepBranches),
  ]);
  const [main, forked] = remotes;
  if (!defaultBranch) throw unknownDefault(main);
  const forkedDefault = forked && (await remoteHead(repo, forked));
  const names = [defaultBranch.name, forkedDefault, ...USUAL_DEFAULTS, 'develop', ...gitFlow];
  const includes = (name: string): boolean => names.includes(name) || isKept(name);

  const refs = await listRefs(repo, ['refname', 'objectname', 'symref'], [HEADS, REMOTES]);
  const trunks = [undefined, ...remotes].flatMap((remote) => {
    const prefix = remote === undefined ? HEADS : `${REMOTES}${remote}/`;
    return refs.flatMap(([ref = '', commit = '', aliasOf]): Trunk[] => {
      const name = ref.slice(prefix.length);
      if (!ref.startsWith(prefix) || aliasOf || !includes(name)) return [];
      const label = remote === undefined || remote === main ? name : `${remote}/${name}`;
      return [{ name, remote, label, commit }];
    });
  });
  const rankOf = ({ name }: Trunk): number => Number(name !== defaultBranch.name);
  return { includes, trunks: trunks.sort((a, b) => rankOf(a) - rankOf(b)) };
}

function unknownDefault(remote: string | undefined): Failure {
  return new Failure(
    'Cannot tell which branch is the default one.',
    remote === undefined
      ? 'Name it with: git config init.defaultBranch <branch>'
      : `Ask the remote with: git remote set-head ${shellWord(remote)} --auto`,
  );
}
