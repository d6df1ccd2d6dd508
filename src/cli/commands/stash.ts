import { branchFromStash, copyFromStash, dropStash, popStash } from '../../flows/stash/commands.ts';
import { forgetPastWork } from '../../flows/stash/forget.ts';
import { pushStash } from '../../flows/stash/push.ts';
import { sendStash } from '../../flows/stash/send.ts';
import { showStash } from '../../git/stashes/list.ts';
import { withAutostash } from '../../stash/pause/git-state.ts';
import { findStash } from '../../stash/store/find.ts';
import { UsageError } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { info } from '../../ui/output.ts';
import { allowOnly, atMost, oneOf } from '../arguments.ts';
import type { Invocation, Run } from '../commands.ts';
import { printStashedFile } from '../listings/stashed-file.ts';
import { printStashList } from '../listings/stashes.ts';

const PARTS = ['staged', 'patch', 'keep-index'] as const;
const REACHES = ['include-untracked', 'no-include-untracked', 'all'] as const;

/** With the flags of `stash` that each takes. Each checks its arguments before it opens the repository. */
export const SUBCOMMANDS = new Map<string, { flags: string[]; run: Run }>([
  ['list', { flags: ['all', 'json', 'grep'], run: list }],
  ['show', { flags: ['patch', 'include-untracked', 'json'], run: show }],
  ['push', { flags: ['message', 'to', ...PARTS, ...REACHES], run: push }],
  // The index always comes back, so git's --index is taken and changes nothing.
  ['pop', { flags: ['index'], run: (invocation) => pop(invocation, { keep: false }) }],
  ['apply', { flags: ['index'], run: (invocation) => pop(invocation, { keep: true }) }],
  ['drop', { flags: [], run: drop }],
  ['move', { flags: [], run: move }],
  ['branch', { flags: [], run: branch }],
  ['forget', { flags: ['all'], run: forget }],
  ['file', { flags: [], run: copyFiles }],
  ['export', { flags: [], run: exportTo }],
  ['import', { flags: [], run: importFrom }],
]);

export async function runStash(invocation: Invocation): Promise<boolean | void> {
  const [name, ...words] = invocation.words;
  const subcommand = SUBCOMMANDS.get(name ?? '');
  if (!subcommand) {
    const fault = name === undefined ? 'stash needs' : `'${name}' is not`;
    throw new UsageError(`${fault} one of: ${[...SUBCOMMANDS.keys()].join(', ')}.`);
  }
  allowOnly(invocation, `stash ${name}`, subcommand.flags);
  return subcommand.run({ ...invocation, words, operands: invocation.operands.slice(1) });
}

async function list({ flags, words, rest, json, open }: Invocation): Promise<void> {
  atMost(0, words);
  const filter = { regex: flags.get('grep'), pathspecs: rest };
  return printStashList(await open(), { all: flags.has('all'), json, ...filter });
}

async function show({ flags, operands, json, open }: Invocation): Promise<boolean | void> {
  const [name, file] = atMost(json ? 2 : 1, operands);
  if (json) {
    if (name === undefined || file === undefined)
      throw new UsageError('stash show --json needs a stash and a path.');
    return printStashedFile(await open(), name, file);
  }
  const repo = await open();
  const stashes = await withAutostash(repo, await findStash(repo, name, { withOthers: true }));
  for (const [position, { oid }] of stashes.entries()) {
    if (position > 0) info('The changes that git set aside before the operation (its autostash):');
    if (!(await showStash(repo, oid, { patch: flags.has('patch') }))) return false;
  }
}

async function push(invocation: Invocation): Promise<boolean | void> {
  const { flags, operands, open } = invocation;
  const part = oneOf(invocation, PARTS);
  const reach = oneOf(invocation, REACHES);
  const untracked = reach && reach !== 'no-include-untracked';
  if (untracked && part && part !== 'keep-index')
    throw new UsageError(`--${part} and --${reach} cannot be used together.`);
  return pushStash(await open(), {
    note: flags.get('message'),
    to: flags.get('to'),
    part,
    untracked,
    ignored: reach === 'all',
    pathspecs: operands,
  });
}

async function pop(
  { operands, yes, open }: Invocation,
  { keep }: { keep: boolean },
): Promise<boolean> {
  const [name] = atMost(1, operands);
  return popStash(await open(), name, { keep, yes });
}

async function drop({ operands, open }: Invocation): Promise<boolean | void> {
  const [name] = atMost(1, operands);
  return dropStash(await open(), name);
}

async function move({ operands, open }: Invocation): Promise<boolean | void> {
  const [name, owner] = atMost(2, operands);
  if (name === undefined || owner === undefined)
    throw new UsageError('stash move needs a stash, and the branch that it should wait for.');
  return sendStash(await open(), name, owner);
}

async function branch({ operands, open }: Invocation): Promise<boolean | void> {
  const [newBranch, name] = atMost(2, operands);
  if (newBranch === undefined)
    throw new UsageError('stash branch needs a name for the new branch.');
  return branchFromStash(await open(), newBranch, name);
}

async function forget({ flags, operands, yes, open }: Invocation): Promise<boolean | void> {
  const ids = operands.length > 0 ? operands : undefined;
  if (flags.has('all') === (ids !== undefined))
    throw new UsageError('stash forget needs ids, or --all.');
  return forgetPastWork(await open(), { ids, yes });
}

async function copyFiles({ words, rest, open }: Invocation): Promise<boolean | void> {
  const pathspecs = [...words.slice(1), ...rest];
  if (pathspecs.length === 0) {
    const example = gitswCommand('stash file <branch> -- <path>');
    throw new UsageError(`stash file needs the files to copy, as in: ${example}.`);
  }
  return copyFromStash(await open(), words[0], pathspecs);
}

async function exportTo({ operands, open }: Invocation): Promise<boolean | void> {
  const [file, ...branches] = operands;
  if (file === undefined)
    throw new UsageError('stash export needs a file to write, or - for stdout.');
  return (await import('../../flows/transfer/export.ts')).exportWork(await open(), file, branches);
}

async function importFrom({ operands, open }: Invocation): Promise<boolean | void> {
  const [file] = atMost(1, operands);
  if (file === undefined)
    throw new UsageError('stash import needs a file to read, or - for stdin.');
  return (await import('../../flows/transfer/import.ts')).importWork(await open(), file);
}
