// `git sw` without a command: a switch, a listing or a deletion.
import { UsageError } from '../../system/errors.ts';
import { beQuiet } from '../../ui/output.ts';
import { allowOnly, atMost, oneOf } from '../arguments.ts';
import type { Invocation } from '../commands.ts';

export async function runSwitch(invocation: Invocation): Promise<boolean | void> {
  const mode = oneOf(invocation, ['recent', 'list', 'status', 'overview', 'delete']);
  if (mode === undefined) return (await import('../switch/move.ts')).runMove(invocation);
  if (mode === 'delete') return runDelete(invocation);

  const { flags, operands, json, open } = invocation;
  allowOnly(invocation, `--${mode}`, [mode, 'json', ...(mode === 'recent' ? ['limit'] : [])]);
  atMost(0, operands);
  if (mode === 'recent') {
    const limit = readLimit(flags.get('limit'));
    return (await import('../listings/recent.ts')).printRecent(await open(), { limit, json });
  }
  if (mode === 'list') {
    const { printStashedBranches } = await import('../listings/stashed-branches.ts');
    return printStashedBranches(await open(), { json });
  }
  if (mode === 'status')
    return (await import('../listings/status.ts')).printStatus(await open(), { json });
  if (!json) throw new UsageError('--overview needs --json.');
  // An editor asks at any moment, so asking must never move a file.
  return (await import('../listings/overview.ts')).printOverview(await open({ recover: false }));
}

function readLimit(typed: string | undefined): number | undefined {
  if (typed === undefined) return undefined;
  if (/^0*[1-9]\d*$/.test(typed)) return Number(typed);
  throw new UsageError(`-n needs a whole number from 1, not '${typed}'.`);
}

async function runDelete(invocation: Invocation): Promise<void> {
  const { flags, operands, yes, open } = invocation;
  allowOnly(invocation, '--delete', ['delete', 'force', 'dry-run', 'quiet']);
  if (operands.length === 0) throw new UsageError('--delete needs a branch.');
  if (flags.has('quiet')) beQuiet();
  const dryRun = flags.has('dry-run');
  const repo = await open({ recover: !dryRun });
  const { deleteWithStashes } = await import('../../flows/delete/command.ts');
  const { spellOut } = await import('../../flows/switch/target/names.ts');
  const names = new Set(await Promise.all(operands.map((name) => spellOut(repo, name))));
  await deleteWithStashes(repo, { names: [...names], force: flags.has('force'), yes, dryRun });
}
