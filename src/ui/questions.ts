import { runPrompt } from './prompt.ts';
import { printable } from './text.ts';

export interface Choice<T> {
  value: T;
  title: string;
}

/** The first choice is the default. A title's first letter moves to it. */
export function choose<T extends string>(question: string, choices: Choice<T>[]): Promise<T> {
  const message = printable(question);
  const titled = choices.map(({ value, title }) => ({ value, title: printable(title) }));
  return runPrompt<T>(({ showSelect }, host) => showSelect(host, { message, choices: titled }));
}

export function confirm(question: string, { byDefault }: { byDefault: boolean }): Promise<boolean> {
  const message = printable(question);
  return runPrompt(({ showConfirm }, host) => showConfirm(host, { message, initial: byDefault }));
}
