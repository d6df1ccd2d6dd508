import { copyBranchFiles, resetBranchFiles } from '../../flows/branch-files/edit.ts';
import { diffBranchFiles, listBranchFiles, showBranchFile } from '../../flows/branch-files/look.ts';
import type { Repo } from '../../git/repo.ts';
import { UsageError } from '../../system/errors.ts';
import { info, print, printJson } from '../../ui/output.ts';
import { printable } from '../../ui/text.ts';
import { allowOnly, atMost } from '../arguments.ts';
import type { Invocation } from '../commands.ts';

export async function runEnv(invocation: Invocation): Promise<void> {
  const { json, open } = invocation;
  const [action = 'list', ...operands] = invocation.operands;
  if (action === 'list') {
    atMost(0, operands);
    return printList(await open(), { json });
  }
  if (!['show', 'copy', 'reset', 'diff'].includes(action)) {
    throw new UsageError(
      `Unknown command 'env ${action}'. There are list, show, diff, copy and reset.`,
    );
  }
  allowOnly(invocation, `env ${action}`, []);
  if (action === 'reset') return resetBranchFiles(await open(), operands);
  if (action === 'diff') return diffBranchFiles(await open(), atMost(1, operands)[0]);
  const [source, ...names] = operands;
  if (source === undefined) throw new UsageError(`env ${action} needs a branch.`);
  if (action === 'copy') return copyBranchFiles(await open(), source, names);
  atMost(1, names);
  return showBranchFile(await open(), source, names);
}

async function printList(repo: Repo, { json }: { json: boolean }): Promise<void> {
  const rows = await listBranchFiles(repo);
  if (json) return printJson(rows);
  if (rows.length === 0) {
    return info('No branch has files of its own. To start: git config gitsw.perBranch .env');
  }
  for (const { branch, files, follows, onDisk } of rows) {
    const names = files.map((file) =>
      Object.hasOwn(follows, file) ? `${file} (follows ${follows[file]})` : file,
    );
    print(printable(`${onDisk ? '*' : ' '} ${branch}: ${names.join(', ') || 'none'}`));
  }
}
