declare module 'prompts/lib/elements/prompt.js' {
  import type { EventEmitter } from 'node:events';
  import type { Key } from 'node:readline';

  export interface Streams {
    stdin: NodeJS.ReadStream;
    stdout: { columns: number; rows: number; write(text: string): void };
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

  const BasePrompt: new (options: Streams) => Prompt;
  export default BasePrompt;
}

declare module 'prompts/lib/elements/confirm.js' {
  import type { Prompt, Streams } from 'prompts/lib/elements/prompt.js';

  const ConfirmPrompt: new (options: Streams & { message: string; initial: boolean }) => Prompt;
  export default ConfirmPrompt;
}

declare module 'prompts/lib/elements/select.js' {
  import type { Prompt, Streams } from 'prompts/lib/elements/prompt.js';

  const SelectPrompt: new (
    options: Streams & {
      message: string;
      hint: string;
      choices: { title: string; value: string }[];
    },
  ) => Prompt & { moveCursor(position: number): void };
  export default SelectPrompt;
}
