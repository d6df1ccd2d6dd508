// Questions for a program that shows them to a person, such as an editor.
// docs/editor.md has the format.

import { Aborted, orNothing } from '../../system/errors.ts';
import { printJsonLine } from '../output.ts';
import type { Choice } from '../questions.ts';

interface DialogQuestion<T> {
  kind: 'one' | 'several' | 'confirm';
  text: string;
  /** The first choice of a `confirm` is its yes. */
  choices: (Choice<T> & { detail?: string })[];
  /** The position of the default choice. */
  start?: number;
}

let answerLines: AsyncIterator<string, undefined> | undefined;

/** Returns the chosen values. */
export async function askInDialog<T>({
  kind,
  text,
  choices,
  start,
}: DialogQuestion<T>): Promise<T[]> {
  const shown = choices.map(({ title, detail }) => ({ label: title, detail }));
  printJsonLine({ type: 'question', kind, text, choices: shown, start });
  const positions = await readAnswer();
  if (positions === null) throw new Aborted();
  const isValid =
    Array.isArray(positions) &&
    positions.every((position) => Number.isInteger(position) && position in choices) &&
    (kind === 'several' || positions.length === 1);
  if (!isValid) throw new Aborted('The answer is not a list of positions among the choices.');
  const chosen = new Set<unknown>(positions);
  return choices.filter((_choice, position) => chosen.has(position)).map(({ value }) => value);
}

export async function askInDialogForOne<T>(question: DialogQuestion<T>): Promise<T> {
  const [value] = await askInDialog(question);
  return value as T;
}

/** The end of the input cancels, as `null` does. */
async function readAnswer(): Promise<unknown> {
  const { createInterface } = await import('node:readline');
  answerLines ??= createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  const { value: line = 'null' } = await answerLines.next();
  return orNothing((): unknown => JSON.parse(line));
}
