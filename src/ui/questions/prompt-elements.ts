// The only file that touches prompts. Its public function cannot tell Esc from Ctrl-C or take a new
// kind of prompt, so this reaches for the classes behind it, and package.json pins the version.
// The build puts this file in the library's bundle, so it imports nothing of gitsw's.
import type { Key } from 'node:readline';
import ConfirmPrompt from 'prompts/lib/elements/confirm.js';
import BasePrompt, { type Prompt } from 'prompts/lib/elements/prompt.js';
import SelectPrompt from 'prompts/lib/elements/select.js';

export interface Screen {
  readonly columns: number;
  readonly rows: number;
  write: (text: string) => void;
}

/** Where a prompt shows, and who hears how it ended. */
export interface PromptHost<T> {
  keyboard: NodeJS.ReadStream;
  screen: Screen;
  onAnswer: (value: T) => void;
  onCancel: () => void;
}

export type CancelPrompt = () => void;

/** A prompt that draws itself. */
export interface CustomPrompt<T> {
  /** Every key but those that end the prompt. */
  onKey: (character: string | undefined, key: Key) => void;
  /** What Enter would answer now. Without a value, Enter does nothing. */
  answer: () => T | undefined;
  erase: () => void;
}

/** prompts calls the method of this name for a key that it knows, and `_` for any other. */
const NAMED_KEYS = ['up', 'down', 'next', 'prevPage', 'nextPage', 'first', 'home', 'end', 'delete'];

export function showConfirm(
  host: PromptHost<boolean>,
  question: { message: string; initial: boolean },
): CancelPrompt {
  const prompt = new ConfirmPrompt({ stdin: host.keyboard, stdout: host.screen, ...question });
  const onCharacter = prompt._.bind(prompt);
  // A function key comes without a character, which prompts does not expect.
  prompt._ = (character, key) => onCharacter(character ?? '', key);
  return connect(prompt, host);
}

/** A title's first letter moves to it. */
export function showSelect<T extends string>(
  host: PromptHost<T>,
  question: { message: string; choices: { title: string; value: T }[] },
): CancelPrompt {
  const prompt = new SelectPrompt({
    stdin: host.keyboard,
    stdout: host.screen,
    hint: ' ',
    ...question,
  });
  prompt._ = (character) => {
    const letter = character?.toLowerCase();
    const position = question.choices.findIndex(({ title }) => title[0]?.toLowerCase() === letter);
    if (position === -1) return;
    prompt.moveCursor(position);
    prompt.render();
  };
  return connect(prompt, host);
}

export function showCustom<T>(host: PromptHost<T>, custom: CustomPrompt<T>): CancelPrompt {
  const prompt = new BasePrompt({ stdin: host.keyboard, stdout: host.screen });
  const close = (): void => {
    custom.erase();
    prompt.close();
  };
  const abort = (): void => {
    prompt.aborted = true;
    close();
  };
  const submit = (): void => {
    prompt.value = custom.answer();
    if (prompt.value !== undefined) close();
  };
  const onNamedKey = (key: Key): void => custom.onKey(undefined, key);
  Object.assign(prompt, Object.fromEntries(NAMED_KEYS.map((name) => [name, onNamedKey])), {
    _: custom.onKey,
    abort,
    exit: abort,
    submit,
    bell: () => undefined,
  });
  return connect(prompt, host);
}

function connect<T>(prompt: Prompt, { onAnswer, onCancel }: PromptHost<T>): CancelPrompt {
  prompt.on('submit', onAnswer).on('abort', onCancel);
  return () => {
    if (!prompt.closed) prompt.abort();
  };
}
