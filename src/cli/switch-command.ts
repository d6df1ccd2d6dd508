import type { SwitchRequest } from '../flows/switch/plan.ts';
import type { Wanted } from '../flows/switch/target.ts';
import type { Repo } from '../git/repo.ts';
import { UsageError } from '../system/errors.ts';
import { beQuiet } from '../ui/output.ts';
import { allowOnly, atMost, oneOf } from './arguments.ts';
import type { Invocation } from './command.ts';
import { runDelete } from './delete-command.ts';

const SWITCH_FLAGS = [
  'create',
  'pull',
  'track',
  'stash',
  'no-stash',
  'discard',
  'no-install',
  'dry-run',
  'quiet',
];
const HANDLINGS = { stash: 'stash', 'no-stash': 'bring', discard: 'discard' } as const;

export function runSwitch(invocation: Invocation): Promise<boolean | void> {
  const mode = oneOf(invocation, ['recent', 'list', 'status', 'delete', 'create', 'track']);
  if (mode === 'recent' || mode === 'list' || mode === 'status') return list(invocation, mode);
  return mode === 'delete' ? runDelete(invocation) : move(invocation);
}

async function list(invocation: Invocation, mode: 'recent' | 'list' | 'status'): Promise<void> {
  const { flags, words, rest, open } = invocation;
  allowOnly(invocation, `--${mode}`, [mode, 'json', ...(mode === 'recent' ? ['limit'] : [])]);
  atMost(0, [...words, ...rest]);
  const limit = flags.get('limit');
  const json = flags.has('json');
  if (limit !== undefined && !/^0*[1-9]\d*$/.test(limit))
    throw new UsageError(`-n needs a whole number from 1, not '${limit}'.`);
  const repo = await open();
  if (mode === 'recent')
    await (
      await import('./recent.ts')
    ).printRecent(repo, { limit: limit === undefined ? undefined : Number(limit), json });
  else if (mode === 'list')
    await (await import('./stashed-branches.ts')).printStashedBranches(repo, { json });
  else await (await import('./status.ts')).printStatus(repo, { json });
}

async function move(invocation: Invocation): Promise<boolean | void> {
  const { flags, words, rest, open } = invocation;
  allowOnly(invocation, 'a switch', SWITCH_FLAGS);
  const answer = oneOf(invocation, ['stash', 'no-stash', 'discard']);
  const [name, startPoint] = atMost(flags.has('create') ? 2 : 1, [...words, ...rest]);
  if (name === undefined && flags.has('create')) throw new UsageError('--create needs a branch.');
  if (name === undefined && flags.has('track'))
    throw new UsageError('--track needs <remote>/<branch>.');

  if (flags.has('quiet')) beQuiet();
  const repo = await open({ recover: !flags.has('dry-run') });
  const request: SwitchRequest = {
    ...(await wantedBy(repo, invocation, name)),
    startPoint,
    handling: answer && HANDLINGS[answer],
    pull: flags.has('pull'),
    install: !flags.has('no-install'),
    yes: flags.has('yes'),
  };
  if (flags.has('dry-run'))
    return (await import('../flows/switch/dry-run.ts')).printPlan(repo, request);
  return (await import('../flows/switch/switch.ts')).switchBranch(repo, request);
}

async function wantedBy(
  repo: Repo,
  { flags }: Invocation,
  name: string | undefined,
): Promise<Wanted> {
  if (name === undefined)
    return (await import('./pick.ts')).pickBranch(repo, { pulling: flags.has('pull') });
  const { readRemoteBranch, spellOut } = await import('../flows/switch/target.ts');
  if (!flags.has('track')) return { name: await spellOut(repo, name), create: flags.has('create') };
  const track = await readRemoteBranch(repo, name);
  return { name: track.name, track };
}
