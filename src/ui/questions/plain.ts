// Questions as lines of text, for a terminal that cannot move its cursor.
import { Aborted } from '../../system/errors.ts';
import { isMagit } from '../plain-terminal.ts';
import type { Choice } from '../questions.ts';
import { withKeys } from '../terminal.ts';

export async function confirmPlainly(
  question: string,
  { byDefault }: { byDefault: boolean },
): Promise<boolean> {
  // magit knows a question by this ending.
  const ending = byDefault ? '[Y/n] ' : '[y/N] ';
  let answer = await askForLine(`${question} ${ending}`);
  while (!/^(y|yes|n|no|)$/i.test(answer)) answer = await askForLine(`Type y or n. ${ending}`);
  return answer === '' ? byDefault : /^y/i.test(answer);
}

/** The first choice is the default. */
export async function choosePlainly<T>(question: string, choices: Choice<T>[]): Promise<T> {
  if (isMagit()) return offerInTurn(choices, ({ title }) => `${question} ${title}?`);
  const request = `Type a number from 1 to ${choices.length} [1]: `;
  const menu = [question, ...numbered(choices.map(({ title }) => title)), request];
  let choice = choiceMeant(choices, await askForLine(menu.join('\n')));
  while (!choice) choice = choiceMeant(choices, await askForLine(request));
  return choice.value;
}

/** Turns a choice into yes-or-no questions. No to all of them aborts. */
export async function offerInTurn<T>(
  choices: Choice<T>[],
  questionFor: (choice: Choice<T>) => string,
): Promise<T> {
  for (const choice of choices) {
    const byDefault = choice === choices[0];
    if (await confirmPlainly(questionFor(choice), { byDefault })) return choice.value;
  }
  throw new Aborted();
}

export function numbered(lines: string[]): string[] {
  const width = String(lines.length).length;
  return lines.map((line, position) => `  ${String(position + 1).padStart(width)}) ${line}`);
}

/** Esc or Ctrl-D throws Aborted, and Ctrl-C throws Interrupted. */
export function askForLine(text: string): Promise<string> {
  const answer = async (keyboard: NodeJS.ReadStream): Promise<string> => {
    // The answer is read with the terminal's own echo and editing, which are what an editor expects.
    keyboard.setRawMode(false);
    process.stderr.write(text);
    const line = await readLine(keyboard);
    // Emacs turns the echo off.
    if (line === undefined || process.env.INSIDE_EMACS) process.stderr.write('\n');
    if (line === undefined || line.includes('\x1b')) throw new Aborted();
    return line.trim();
  };
  return withKeys(answer, (keyboard) => keyboard.destroy());
}

/** A choice is named by its number, or by the start of its title. */
function choiceMeant<T>(choices: Choice<T>[], answer: string): Choice<T> | undefined {
  if (answer === '') return choices[0];
  if (/^\d+$/.test(answer)) return choices[Number(answer) - 1];
  const meant = choices.filter(({ title }) => title.toLowerCase().startsWith(answer.toLowerCase()));
  return meant.length === 1 ? meant[0] : undefined;
}

/** Undefined when the input ends first. */
function readLine(keyboard: NodeJS.ReadStream): Promise<string | undefined> {
  return new Promise((resolve) => {
    let typed = '';
    keyboard.setEncoding('utf8').on('data', (text: string) => {
      typed += text;
      const end = typed.search(/[\r\n]/);
      if (end !== -1) resolve(typed.slice(0, end));
    });
    for (const event of ['end', 'error', 'close']) keyboard.on(event, () => resolve(undefined));
  });
}
