// The picker as lines of text, for a terminal that cannot move its cursor.
import { Failure } from '../../system/errors.ts';
import { isMagit } from '../plain-terminal.ts';
import { askForLine, confirmPlainly, numbered, offerInTurn } from '../questions/plain.ts';
import { age, printable } from '../text.ts';
import { MOST_ROWS, type PickerList } from './list.ts';
import { type PickerRow, workMarks } from './rows.ts';

/** The picker as a numbered list. Any answer but a number filters it anew. */
export async function pickPlainly<T extends PickerRow>(list: PickerList<T>): Promise<T> {
  if (isMagit()) return offerMatches(list);
  for (;;) {
    const shown = bestFirst(list);
    const answer = await askForLine(listOf(shown, list));
    const isNumber = /^\d*$/.test(answer);
    const picked = isNumber ? shown[Number(answer || '1') - 1] : undefined;
    if (picked) return picked;
    list.query = answer;
  }
}

function offerMatches<T extends PickerRow>(list: PickerList<T>): Promise<T> {
  const { words, query } = list;
  const others = bestFirst(list).filter(({ isCurrent }) => !isCurrent);
  if (others.length === 0) throw new Failure(`No other ${words.noun} matches '${query}'.`);
  const choices = others.map((row) => ({ value: row, title: printable(row.name) }));
  return offerInTurn(choices, ({ title }) => `${words.question} '${title}'?`);
}

/** The row that the cursor would be on comes first, where Enter takes it. */
function bestFirst<T extends PickerRow>(list: PickerList<T>): T[] {
  const first = list.search();
  if (!first) return [];
  const others = list.matches.map(({ row }) => row).filter((row) => row !== first);
  return [first, ...others].slice(0, MOST_ROWS);
}

function listOf(shown: PickerRow[], { matches, words }: PickerList<PickerRow>): string {
  if (shown.length === 0) return `No ${words.noun} matches. Type part of a name: `;
  const hidden = matches.length - shown.length;
  return [
    `${words.question} which ${words.noun}?`,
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

/** Asks for numbers and ranges, as `git clean -i` does. */
export async function pickManyPlainly<T extends PickerRow>(
  rows: T[],
  question: string,
): Promise<T[]> {
  if (isMagit()) return confirmEach(rows, question);
  const lines = numbered(rows.map(({ name, remark = '' }) => `${printable(name)}  ${remark}`));
  const request = 'Type numbers, as in 1 3-5, or nothing for none: ';
  let answer = await askForLine([`${question}:`, ...lines, request].join('\n'));
  while (!answer.split(/[\s,]+/).every((word) => /^(\d+(-\d+)?)?$/.test(word)))
    answer = await askForLine(request);
  const ranges = [...answer.matchAll(/(\d+)(?:-(\d+))?/g)];
  const isTyped = (number: number): boolean =>
    ranges.some(([, first, last = first]) => Number(first) <= number && number <= Number(last));
  return rows.filter((_row, position) => isTyped(position + 1));
}

/** magit can answer only yes or no. */
async function confirmEach<T extends PickerRow>(rows: T[], question: string): Promise<T[]> {
  const chosen: T[] = [];
  for (const row of rows) {
    const text = `${question} '${printable(row.name)}'?`;
    if (await confirmPlainly(text, { byDefault: false })) chosen.push(row);
  }
  return chosen;
}
