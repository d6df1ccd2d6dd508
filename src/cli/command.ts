import type { Repo } from '../git/repo.ts';
import type { Arguments, Flags } from './arguments.ts';

export interface Invocation extends Arguments {
  /** Opens the repository, after dealing with any work that was interrupted in it. */
  open: (options?: { recover: boolean }) => Promise<Repo>;
}

/** Returns false for exit code 1, having said why. */
export type Run = (invocation: Invocation) => Promise<boolean | void>;

export interface Command {
  flags: Flags;
  load: () => Promise<Run>;
}

export const COMMON_FLAGS: Flags = { help: { short: 'h' }, yes: { short: 'y' } };
