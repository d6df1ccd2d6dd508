import { findProgram } from '../system/commands.ts';

/** One of gitsw's commands, spelled so that it can be typed. The words must be safe in a shell. */
export function gitswCommand(words: string): string {
  const program = findProgram('gitsw');
  // After `npx gitsw install` only the alias is left: npx lends this folder for one command.
  const isOnPath = program !== undefined && !/node_modules[\\/]\.bin/.test(program);
  return `${isOnPath ? 'gitsw' : 'git sw'} ${words}`;
}
