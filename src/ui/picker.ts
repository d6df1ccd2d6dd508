// A list that is filtered by typing. Like any question, it is asked in one of three ways.
import { isInDialog } from './output.ts';
import { PickerList, type PickerWords } from './picker/list.ts';
import { pickManyPlainly, pickPlainly } from './picker/plain.ts';
import { PickerPrompt, type RowReaders } from './picker/prompt.ts';
import { type PickerRow, workMarks } from './picker/rows.ts';
import { isPlainTerminal } from './plain-terminal.ts';
import type { Choice } from './questions.ts';
import { askInDialog, askInDialogForOne } from './questions/dialog.ts';
import { runPrompt } from './questions/prompt.ts';
import { age, printable, someOf } from './text.ts';

const BRANCH_WORDS = { question: 'Switch to', noun: 'branch', enter: 'switch' };

export interface PickerSource<T extends PickerRow> extends RowReaders<T> {
  rows: readonly T[];
  /** The row under the cursor while nothing is typed. */
  start?: T;
  words?: PickerWords;
  /** What has been typed already. */
  query?: string;
}

/** Lets the user pick a row by typing letters of its name. */
export function pick<T extends PickerRow>(source: PickerSource<T>): Promise<T> {
  const { rows, start, query = '', words = BRANCH_WORDS } = source;
  const home = start ? Math.max(0, rows.indexOf(start)) : 0;
  if (isInDialog()) {
    // The program that shows a dialog does the searching.
    const choices = rows.map(choiceOf);
    return askInDialogForOne({ kind: 'one', text: words.question, choices, start: home });
  }
  const list = new PickerList(rows, words, home, query);
  if (isPlainTerminal()) return pickPlainly(list);
  return runPrompt<T>(
    ({ showCustom }, host) => showCustom(host, new PickerPrompt(list, source, host.screen)),
    { keepTypedAhead: true },
  );
}

/** Lets the user tick any number of rows. */
export async function pickMany<T extends PickerRow>(rows: T[], words: PickerWords): Promise<T[]> {
  const { question } = words;
  if (isInDialog())
    return askInDialog({ kind: 'several', text: question, choices: rows.map(choiceOf) });
  if (isPlainTerminal()) return pickManyPlainly(rows, question);
  const ticks = rows.map((row) => ({ ...row, isTicked: false }));
  await pick({ rows: ticks, words });
  return rows.filter((_row, position) => ticks[position]?.isTicked);
}

function choiceOf<T extends PickerRow>(row: T): Choice<T> & { detail: string } {
  const { name, isCurrent, keywords = [], remark, visited } = row;
  const work = `${workMarks(row)} ${someOf(keywords)}`.trim();
  const notes = [
    isCurrent && 'current',
    work,
    remark?.replace(/ +/g, ' '),
    visited && age(visited),
  ];
  return {
    value: row,
    title: printable(name),
    detail: printable(notes.filter(Boolean).join(' · ')),
  };
}
