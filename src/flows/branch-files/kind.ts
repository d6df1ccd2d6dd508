import { listsInForce } from '../../environment/files/globs.ts';
import { belongsTo } from '../../environment/files/owner.ts';
import { listFileVersions, listPastFileVersions } from '../../stash/branch-files/versions.ts';
import { fileOwnerFile, readFileOwner } from '../../state/file-owner.ts';
import { info } from '../../ui/output.ts';
import type { KeptKind } from '../kept/kind.ts';
import {
  describeFileSwitch,
  noteBranchFiles,
  prepareBranchFiles,
  switchBranchFiles,
  withoutBranchFiles,
} from './switch.ts';

// The ignored files that `perBranch` lists. Their code is loaded only where the setting is in use.

export const BRANCH_FILES_KIND: KeptKind = {
  prepare: prepareBranchFiles,

  notice: noteBranchFiles,

  follow: switchBranchFiles,

  async isDue(repo, branch) {
    const owner = readFileOwner(repo);
    return owner !== undefined && !(await belongsTo(repo, owner, branch));
  },

  async furnish(repo, head) {
    await (await import('./new-worktree.ts')).copyIntoNewWorktree(repo, head);
  },

  withhold: withoutBranchFiles,

  async save(repo) {
    const { storePresentFiles } = await import('../../environment/files/store.ts');
    await storePresentFiles(repo, { isFinal: true });
  },

  findRemoved: async (repo) => (await import('./edit.ts')).findRemovedBranchFiles(repo),

  describe: { arriving: describeFileSwitch },

  async report(repo, { status, config }) {
    if (listsInForce(repo, config).length === 0) return { fields: {}, lines: [] };
    return (await import('./report.ts')).reportBranchFiles(repo, config, status);
  },

  diagnose: async (repo) => (await import('./report.ts')).checkBranchFiles(repo),

  listPast: listPastFileVersions,

  listExpiring: async (repo) => (await listPastFileVersions(repo)).map(({ ref }) => ref),

  nameRewrite: (purpose) =>
    purpose.kind === 'copy' && purpose.owner ? 'switch of per-branch files' : undefined,

  async sayWhatStays(repo) {
    if ((await listFileVersions(repo)).length > 0)
      info("Kept each branch's per-branch files. See: npx gitsw env");
  },

  // Without the record of whose files are on disk, a later gitsw would save them as another branch's.
  uninstall: (worktree) => [fileOwnerFile(worktree)],
};
