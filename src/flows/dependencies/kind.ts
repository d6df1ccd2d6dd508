import { readJournal } from '../../state/journal.ts';
import type { KeptKind } from '../kept/kind.ts';
import { listWaiting } from '../work/restore-waiting.ts';
import { revisionOf } from './dependency-step.ts';

// Installed trees on their shelves. They follow the lock file and not the branch, so it is the
// dependency step, after the lock is released, that puts one away and brings one back.

const loadReport = (): Promise<typeof import('../../environment/installs/report.ts')> =>
  import('../../environment/installs/report.ts');

export const INSTALL_KIND: KeptKind = {
  describe: {
    async 'following up'(repo, { plan, arrival, configs: [, config] }) {
      const { target, isInOperation } = plan;
      if (!arrival.checksDependencies || config.keepInstalls === 0 || isInOperation) return [];
      const { predictUnshelving } = await loadReport();
      const [stash] = arrival.restore === 'never' ? [] : await listWaiting(repo, target.branch);
      const trees =
        target.commit === null
          ? []
          : await predictUnshelving(repo, revisionOf(target.commit, stash));
      if (trees.length > 0) return [`Put back the kept install: ${trees.join(', ')}`];
      return ['Before any install, keep a copy of the installed tree'];
    },
  },

  async report(repo, { config }) {
    if (config.keepInstalls === 0) return { fields: {}, lines: [] };
    const { listShelves } = await import('../../environment/installs/shelves.ts');
    const keptInstalls = listShelves(repo).length;
    return { fields: { keptInstalls }, lines: [`Kept installs: ${keptInstalls}`] };
  },

  diagnose: async (repo) => [await (await loadReport()).checkKeptInstalls(repo)].flat(),

  recover: async (repo) =>
    (await import('../../environment/installs/replace-tree.ts')).recoverReplacement(repo),

  async uninstall(worktree) {
    const { removeAllShelves } = await import('../../environment/installs/shelves.ts');
    if (!readJournal(worktree).trees) removeAllShelves(worktree);
    return [];
  },
};
