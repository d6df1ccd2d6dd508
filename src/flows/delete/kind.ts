// The commits of branches that gitsw deleted or reset.
import { listStoreRefs } from '../../git/objects/store.ts';
import { BRANCH_RECORDS } from '../../stash/store/kept-commits.ts';
import { listDeletedBranches } from '../../stash/store/recoverable.ts';
import type { KeptKind } from '../kept/kind.ts';

export const DELETED_BRANCH_KIND: KeptKind = {
  async listPast(repo) {
    const branches = await listDeletedBranches(repo);
    return branches.map(({ id, commit }) => ({ id, commit, ref: BRANCH_RECORDS + id }));
  },

  listExpiring: async (repo) => (await listStoreRefs(repo, ['refname'], [BRANCH_RECORDS])).flat(),
};
