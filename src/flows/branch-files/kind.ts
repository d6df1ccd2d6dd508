import { listsInForce } from '../../environment/files/globs.ts';
import { belongsTo } from '../../environment/files/owner.ts';
import type { StartPoint } from '../../environment/files/source.ts';
import { owningBranch } from '../../git/operations/progress.ts';
import { readOperationState } from '../../git/operations/state.ts';
import type { Repo } from '../../git/repo.ts';
import { readHead } from '../../git/work-tree/status.ts';
import { listFileVersions, listPastFileVersions } from '../../stash/store/file-versions.ts';
import { fileOwnerFile, readFileOwner } from '../../state/file-owner.ts';
import { plainMove } from '../../state/log/action.ts';
import { info } from '../../ui/output.ts';
import { printable } from '../../ui/text.ts';
import { exclusively } from '../exclusive.ts';
import type { KeptKind } from '../kept/kind.ts';
import { moveOf, type Plan } from '../switch/plan/plan.ts';
import { predictConfig } from '../switch/plan/predict-config.ts';
import {
  noteBranchFiles,
  predictBranchFiles,
  prepareBranchFiles,
  switchBranchFiles,
  withoutBranchFiles,
} from './switch.ts';

// The ignored files that `perBranch` lists. Their code is loaded only where the setting is in use.

const loadReport = (): Promise<typeof import('../../environment/files/report.ts')> =>
  import('../../environment/files/report.ts');

export const BRANCH_FILES_KIND: KeptKind = {
  async prepare(repo, move, config, plan) {
    // package.json differs between many branches, and a switch without the setting must not pay for that.
    const mayHaveList =
      listsInForce(repo, config).length > 0 ||
      plan?.changes.some(({ path }) => path.startsWith('.gitswrc'));
    if (!mayHaveList) return;
    const arriving = plan ? [await predictConfig(repo, config, plan)] : [];
    await prepareBranchFiles(repo, [config, ...arriving], move);
  },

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

  findRemoved: async (repo) => (await import('./undo.ts')).findRemovedBranchFiles(repo),

  describe: {
    async arriving(repo, { plan, configs }) {
      const names = await predictBranchFiles(repo, configs, moveOf(plan), startPointOf(plan));
      return [names && `Switch the per-branch files: ${names}`];
    },
  },

  async report(repo, { status, config }) {
    if (listsInForce(repo, config).length === 0) return { fields: {}, lines: [] };
    const { describeFilesOnDisk, summarizeFiles } = await loadReport();
    const branch = owningBranch(await readOperationState(repo), status);
    const perBranch = await describeFilesOnDisk(repo, config, branch);
    return {
      fields: { perBranch },
      lines: [perBranch && `Per-branch files: ${printable(summarizeFiles(perBranch, branch))}`],
    };
  },

  diagnose: async (repo) => (await loadReport()).checkBranchFiles(repo, () => catchUp(repo)),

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

async function catchUp(repo: Repo): Promise<void> {
  const head = await readHead(repo);
  const branch = owningBranch(await readOperationState(repo), head);
  const here = { ...head, branch };
  await exclusively(repo, () => switchBranchFiles(repo, plainMove(here, here)));
}

/** The start point of a branch that the switch creates. */
function startPointOf({ target, status }: Plan): StartPoint | undefined {
  if (!target.creation) return undefined;
  const name = target.creation.track?.ref ?? target.creation.startPoint ?? status.branch ?? 'HEAD';
  return { name, commit: target.commit };
}
