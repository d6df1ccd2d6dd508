import { UsageError } from '../system/errors.ts';
import { allowOnly, atMost } from './arguments.ts';
import type { Invocation } from './command.ts';

export async function runDelete(invocation: Invocation): Promise<void> {
  const { flags, words, rest, open } = invocation;
  allowOnly(invocation, '--delete', ['delete', 'force', 'dry-run']);
  const [name] = atMost(1, [...words, ...rest]);
  if (name === undefined) throw new UsageError('--delete needs a branch.');
  const dryRun = flags.has('dry-run');
  const repo = await open({ recover: !dryRun });
  const [{ deleteWithStashes }, { spellOut }] = await Promise.all([
    import('../flows/delete.ts'),
    import('../flows/switch/names.ts'),
  ]);
  await deleteWithStashes(repo, {
    name: await spellOut(repo, name),
    force: flags.has('force'),
    yes: flags.has('yes'),
    dryRun,
  });
}
