// The element classes behind prompts' own function, which cannot tell Esc from Ctrl-C or take a new kind of prompt.
declare module 'prompts/lib/elements/index.js' {
  import type { EventEmitter } from 'node:events';
  import type { Key } from 'node:readline';

  export interface Streams {
    stdin: NodeJS.ReadStream;
    stdout: { columns: number; write(text: string): void };
  }

  export interface Prompt extends EventEmitter {
    value: unknown;
    closed?: boolean;
    aborted?: boolean;
    /** Takes every key that has no method of its own. */
    _(character: string | undefined, key: Key): void;
    abort(): void;
    close(): void;
    render(): void;
  }

  export const ConfirmPrompt: new (options: Streams & { message: string; initial: boolean }) => Prompt;
  export const SelectPrompt: new (
    options: Streams & { message: string; hint: string; choices: { title: string; value: string }[] },
  ) => Prompt & { moveCursor(position: number): void };
  export const BasePrompt: new (options: Streams) => Prompt;
}
