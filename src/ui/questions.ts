// Each question is asked in one of three ways: as JSON for an editor, as plain lines, or with prompts.
import { Aborted } from '../system/errors.ts';
import { isInDialog } from './output.ts';
import { isPlainTerminal } from './plain-terminal.ts';
import { askInDialogForOne } from './questions/dialog.ts';
import { choosePlainly, confirmPlainly } from './questions/plain.ts';
import { runPrompt } from './questions/prompt.ts';
import { printable } from './text.ts';

export interface Choice<T> {
  value: T;
  title: string;
}

const YES_OR_NO = [
  { value: true, title: 'Yes' },
  { value: false, title: 'No' },
];

/** The first choice is the default. A title's first letter moves to it. */
export function choose<T extends string>(question: string, choices: Choice<T>[]): Promise<T> {
  const message = printable(question);
  const titled = choices.map(({ value, title }) => ({ value, title: printable(title) }));
  if (isInDialog())
    return askInDialogForOne({ kind: 'one', text: message, choices: titled, start: 0 });
  if (isPlainTerminal()) return choosePlainly(message, titled);
  return runPrompt<T>(({ showSelect }, host) => showSelect(host, { message, choices: titled }));
}

export function confirm(question: string, { byDefault }: { byDefault: boolean }): Promise<boolean> {
  const message = printable(question);
  if (isInDialog()) {
    const start = byDefault ? 0 : 1;
    return askInDialogForOne({ kind: 'confirm', text: message, choices: YES_OR_NO, start });
  }
  if (isPlainTerminal()) return confirmPlainly(message, { byDefault });
  return runPrompt(({ showConfirm }, host) => showConfirm(host, { message, initial: byDefault }));
}

/** For what is hard to take back. Anything but a yes aborts. */
export async function requireYes(question: string): Promise<void> {
  if (!(await confirm(question, { byDefault: false }))) throw new Aborted();
}
