import { Failure } from '../system/errors.ts';
import { type PickerRow, workMarks } from './picker-rows.ts';
import { MOST_ROWS, type PickerState, reduce, selectedRow } from './picker-state.ts';
import { askForLine, numbered, offerInTurn } from './plain-questions.ts';
import { isMagit } from './plain-terminal.ts';
import { age, printable } from './text.ts';

/** The picker as a numbered list. Any answer but a number filters it anew. */
export async function pickPlainly<T extends PickerRow>(initial: PickerState<T>): Promise<T> {
  let state = reduce(initial, { kind: 'search' });
  if (isMagit()) return offerMatches(state);
  for (;;) {
    const shown = bestFirst(state);
    const answer = await askForLine(listOf(shown, state.matches.length));
    const isNumber = /^\d*$/.test(answer);
    const picked = isNumber ? shown[Number(answer || '1') - 1] : undefined;
    if (picked) return picked;
    state = reduce({ ...initial, query: answer }, { kind: 'search' });
  }
}

function offerMatches<T extends PickerRow>(state: PickerState<T>): Promise<T> {
  const others = bestFirst(state).filter(({ isCurrent }) => !isCurrent);
  if (others.length === 0) throw new Failure(`No other branch matches '${state.query}'.`);
  const choices = others.map((row) => ({ value: row, title: printable(row.name) }));
  return offerInTurn(choices, ({ title }) => `Switch to '${title}'?`);
}

/** The row that the cursor would be on comes first, where Enter takes it. */
function bestFirst<T extends PickerRow>(state: PickerState<T>): T[] {
  const first = selectedRow(state);
  if (!first) return [];
  const others = state.matches.map(({ row }) => row).filter((row) => row !== first);
  return [first, ...others].slice(0, MOST_ROWS);
}

function listOf(shown: PickerRow[], matchCount: number): string {
  if (shown.length === 0) return 'No branch matches. Type part of a name: ';
  const hidden = matchCount - shown.length;
  return [
    'Switch to which branch?',
    ...numbered(shown.map(describeRow)),
    ...(hidden > 0 ? [`  and ${hidden} more`] : []),
    'Type a number, or part of a name [1]: ',
  ].join('\n');
}

function describeRow(row: PickerRow): string {
  const { name, isCurrent, visited } = row;
  const notes = [isCurrent && '(current)', workMarks(row), visited && age(visited)];
  return [printable(name), ...notes.filter(Boolean)].join('  ');
}
