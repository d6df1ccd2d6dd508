import { checkpointNow } from '../../flows/checkpoints/checkpoint.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { beQuiet, done, info, print } from '../../ui/output.ts';
import { atMost } from '../arguments.ts';
import type { Invocation } from '../commands.ts';
import { withoutFailing } from '../quick/checkpoint.ts';

export async function runCheckpoint({ flags, operands, open }: Invocation): Promise<void> {
  atMost(0, operands);
  const take = async (): ReturnType<typeof checkpointNow> =>
    checkpointNow(await open({ recover: false }), { note: flags.get('message') });
  if (flags.has('quiet')) {
    beQuiet();
    return withoutFailing(take);
  }

  const { id, addedBytes, leftOut } = await take();
  if (id === undefined && leftOut.length > 0) info('There is no other uncommitted work.');
  else if (id === undefined) info('There is no uncommitted work to keep.');
  else if (addedBytes === undefined) info(`Nothing has changed since the checkpoint ${id}.`);
  else done(`Took a checkpoint. To come back to it: ${gitswCommand(`rewind ${id}`)}`);
}

export async function runRewind({ words, rest, yes, open }: Invocation): Promise<boolean> {
  const [id] = atMost(1, words);
  const { rewind } = await import('../../flows/checkpoints/rewind.ts');
  return rewind(await open(), { id, pathspecs: rest, yes });
}

/** For hooks/guard: `before <risk> <git's words>`, which prints a ticket, and `after <ticket>`. */
export async function runGuard(
  [stage, argument = '', ...words]: string[],
  open: Invocation['open'],
): Promise<void> {
  const { beforeGitCommand, afterGitCommand } = await import('../../flows/checkpoints/guard.ts');
  if (stage === 'before') {
    return withoutFailing(async () =>
      print(await beforeGitCommand(await open({ recover: false }), argument, words)),
    );
  }
  return withoutFailing(
    async () => afterGitCommand(await open({ recover: false }), argument),
    'gitsw cannot undo that command',
  );
}
