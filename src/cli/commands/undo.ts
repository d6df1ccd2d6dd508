import { describeUndo } from '../../flows/undo/changes.ts';
import { listUndoable, undo } from '../../flows/undo/undo.ts';
import type { Repo } from '../../git/repo.ts';
import { UsageError } from '../../system/errors.ts';
import { colorsFor, print, printJson, STDOUT } from '../../ui/output.ts';
import { age, printable } from '../../ui/text.ts';
import { atMost } from '../arguments.ts';
import type { Invocation } from '../commands.ts';

export async function runUndo({ flags, operands, json, open }: Invocation): Promise<void> {
  const [position] = atMost(flags.has('list') ? 0 : 1, operands);
  if (flags.has('list')) return printUndoList(await open(), { json });
  if (json) throw new UsageError('--json needs --list.');
  if (position !== undefined && !/^[1-9]\d*$/.test(position))
    throw new UsageError(`undo takes a number from undo --list, not '${position}'.`);
  await undo(await open(), position === undefined ? undefined : Number(position));
}

async function printUndoList(repo: Repo, { json }: { json: boolean }): Promise<void> {
  const rows = (await listUndoable(repo)).map((entry) => ({
    kind: entry.command,
    undo: describeUndo(entry),
    at: new Date(entry.time).toISOString(),
    lapsed: entry.lapsed,
  }));
  if (json) return printJson(rows);
  if (rows.length === 0) return print('There is nothing to undo.');

  const { dim } = colorsFor(STDOUT);
  for (const [position, { kind, undo, at, lapsed }] of rows.entries()) {
    const mark = lapsed === undefined ? '' : `; cannot be undone: ${lapsed}`;
    const origin = printable(`(${kind}, ${age(Date.parse(at))}${mark})`);
    print(`${position + 1}. ${printable(undo)} ${dim(origin)}`);
  }
}
