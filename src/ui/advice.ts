import { findProgram } from '../system/commands.ts';

const COMMAND = /(?<=: )gitsw(?= (stash|undo|deps|trust|doctor)\b)/g;

/** Spells the commands that a message advises so that they can be typed. After `npx gitsw install`, only `git sw` can. */
export function typeable(message: string): string {
  return message.replace(COMMAND, () => {
    const program = findProgram('gitsw');
    // npx and npm scripts put this folder on PATH for one command only.
    return program === undefined || /node_modules[\\/]\.bin/.test(program) ? 'git sw' : 'gitsw';
  });
}
