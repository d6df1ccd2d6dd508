import { UsageError } from '../system/errors.ts';
import { beQuiet } from '../ui/output.ts';
import { allowOnly } from './arguments.ts';
import type { Invocation } from './command.ts';

export async function runDelete(invocation: Invocation): Promise<void> {
  const { flags, words, rest, open } = invocation;
  allowOnly(invocation, '--delete', ['delete', 'force', 'dry-run', 'quiet']);
  const typed = [...words, ...rest];
  if (typed.length === 0) throw new UsageError('--delete needs a branch.');
  if (flags.has('quiet')) beQuiet();
  const dryRun = flags.has('dry-run');
  const repo = await open({ recover: !dryRun });
  const [{ deleteWithStashes }, { spellOut }] = await Promise.all([
    import('../flows/delete/command.ts'),
    import('../flows/switch/target/names.ts'),
  ]);
  const names = await Promise.all(typed.map((name) => spellOut(repo, name)));
  await deleteWithStashes(repo, {
    names: [...new Set(names)],
    force: flags.has('force'),
    yes: flags.has('yes'),
    dryRun,
  });
}
