import { describeUndo } from '../flows/history-text.ts';
import { pastActions } from '../flows/history.ts';
import { undo } from '../flows/undo.ts';
import type { Repo } from '../git/repo.ts';
import { UsageError } from '../system/errors.ts';
import { STDOUT, colorsFor, print, printJson } from '../ui/output.ts';
import { age, printable } from '../ui/text.ts';
import { atMost } from './arguments.ts';
import type { Invocation } from './command.ts';

export async function runUndo({ flags, words, rest, open }: Invocation): Promise<void> {
  atMost(0, [...words, ...rest]);
  if (flags.has('list')) return printUndoList(await open(), { json: flags.has('json') });
  if (flags.has('json')) throw new UsageError('--json needs --list.');
  await undo(await open());
}

function printUndoList(repo: Repo, { json }: { json: boolean }): void {
  const rows = [...pastActions(repo)].map(({ action, time }) => ({
    kind: action.kind === 'delete' ? action.command : action.kind,
    undo: describeUndo(action),
    at: new Date(time).toISOString(),
  }));
  if (json) return printJson(rows);
  if (rows.length === 0) return print('There is nothing to undo.');
  const { dim } = colorsFor(STDOUT);
  for (const [position, row] of rows.entries()) {
    const origin = `(${row.kind}, ${age(Date.parse(row.at))})`;
    print(`${position + 1}. ${printable(row.undo)} ${dim(origin)}`);
  }
}
