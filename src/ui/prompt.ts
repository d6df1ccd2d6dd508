import tty from 'node:tty';
import type { Key } from 'node:readline';
import type { Prompt, Streams } from 'prompts/lib/elements/prompt.js';
import { Aborted, Interrupted } from '../system/errors.ts';
import { deferInterrupts, stopIfInterrupted } from '../system/interrupt.ts';
import { STDERR, colorsFor } from './output.ts';
import { dropTypedAhead, openKeyboard } from './terminal.ts';

export type Elements = typeof import('./prompt-elements.ts');

/** Shows one prompt on the terminal. Esc throws Aborted and Ctrl-C throws Interrupted. */
export async function runPrompt<T>(
  create: (elements: Elements, streams: Streams) => Prompt,
  { keepTypedAhead = false }: { keepTypedAhead?: boolean } = {},
): Promise<T> {
  const elements = await import('./prompt-elements.ts');
  const keyboard = new tty.ReadStream(openKeyboard());
  let prompt: Prompt | undefined;
  const cancel = (): void => {
    if (prompt && !prompt.closed) prompt.abort();
  };

  const answer = async (): Promise<T> => {
    keyboard.setRawMode(true);
    if (!keepTypedAhead) await dropTypedAhead();
    stopIfInterrupted();
    return new Promise<T>((resolve, reject) => {
      let pressedCtrlC = false;
      keyboard.on(
        'keypress',
        (_text: string, key: Key) => (pressedCtrlC = key.ctrl === true && key.name === 'c'),
      );
      keyboard.on('end', cancel).on('error', cancel);
      prompt = create(elements, { stdin: keyboard, stdout: screen() });
      prompt
        .on('submit', resolve)
        .on('abort', () => reject(pressedCtrlC ? new Interrupted() : new Aborted()));
    });
  };

  try {
    return await deferInterrupts(answer, cancel);
  } finally {
    // An open terminal stream keeps Node running.
    keyboard.destroy();
    stopIfInterrupted();
  }
}

/** prompts colours its output whatever NO_COLOR says. */
function screen(): Streams['stdout'] {
  const { isColorSupported } = colorsFor(STDERR);
  return {
    get columns(): number {
      return process.stderr.columns || 80;
    },
    get rows(): number {
      return process.stderr.rows || 24;
    },
    // eslint-disable-next-line no-control-regex
    write: (text: string) =>
      process.stderr.write(isColorSupported ? text : text.replace(/\x1b\[[\d;]*m/g, '')),
  };
}
