import { runPrompt } from './prompt.ts';
import { printable } from './text.ts';

export interface Choice<T> {
  value: T;
  title: string;
}

/** The first choice is the default. A title's first letter moves to it. */
export function choose<T extends string>(question: string, choices: Choice<T>[]): Promise<T> {
  const titled = choices.map(({ value, title }) => ({ value, title: printable(title) }));
  return runPrompt<T>(({ SelectPrompt }, streams) => {
    const prompt = new SelectPrompt({
      ...streams,
      message: printable(question),
      choices: titled,
      hint: ' ',
    });
    prompt._ = (character) => {
      const position = titled.findIndex(
        ({ title }) => title[0]?.toLowerCase() === character?.toLowerCase(),
      );
      if (position === -1) return;
      prompt.moveCursor(position);
      prompt.render();
    };
    return prompt;
  });
}

export function confirm(question: string, { byDefault }: { byDefault: boolean }): Promise<boolean> {
  return runPrompt<boolean>(({ ConfirmPrompt }, streams) => {
    const prompt = new ConfirmPrompt({
      ...streams,
      message: printable(question),
      initial: byDefault,
    });
    const onCharacter = prompt._.bind(prompt);
    // A function key comes without a character, which prompts does not expect.
    prompt._ = (character, key) => onCharacter(character ?? '', key);
    return prompt;
  });
}
