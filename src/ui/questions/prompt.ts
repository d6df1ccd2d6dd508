import type { Key } from 'node:readline';
import { Aborted, Interrupted } from '../../system/errors.ts';
import { colorsFor, STDERR } from '../output.ts';
import { withKeys } from '../terminal.ts';
import type { CancelPrompt, PromptHost, Screen } from './prompt-elements.ts';

type Elements = typeof import('./prompt-elements.ts');

// eslint-disable-next-line no-control-regex
const COLOR_CODE = /\x1b\[[\d;]*m/g;

/** Shows one prompt on the terminal. Esc throws Aborted and Ctrl-C throws Interrupted. */
export async function runPrompt<T>(
  show: (elements: Elements, host: PromptHost<T>) => CancelPrompt,
  options?: { keepTypedAhead: boolean },
): Promise<T> {
  const elements = await import('./prompt-elements.ts');
  let cancelPrompt: CancelPrompt | undefined;
  const cancel = (): void => cancelPrompt?.();

  const answer = (keyboard: NodeJS.ReadStream): Promise<T> =>
    new Promise((resolve, reject) => {
      let pressedCtrlC = false;
      keyboard.on('keypress', (_text: string, key: Key) => {
        pressedCtrlC = key.ctrl === true && key.name === 'c';
      });
      keyboard.on('end', cancel).on('error', cancel);
      cancelPrompt = show(elements, {
        keyboard,
        screen: openScreen(),
        onAnswer: resolve,
        onCancel: () => reject(pressedCtrlC ? new Interrupted() : new Aborted()),
      });
    });
  return withKeys(answer, cancel, options);
}

/** prompts colours its output whatever NO_COLOR says. */
function openScreen(): Screen {
  const { isColorSupported } = colorsFor(STDERR);
  return {
    get columns(): number {
      return process.stderr.columns || 80;
    },
    get rows(): number {
      return process.stderr.rows || 24;
    },
    write: (text) => process.stderr.write(isColorSupported ? text : text.replace(COLOR_CODE, '')),
  };
}
