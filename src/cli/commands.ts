// Every command with its flags. A command's code is loaded only when it runs.
import type { Repo } from '../git/repo.ts';
import type { Arguments, Flags } from './arguments.ts';

export interface Invocation extends Arguments {
  json: boolean;
  yes: boolean;
  /** Opens the repository, after dealing with any work that was interrupted in it. */
  open: (options?: { recover: boolean }) => Promise<Repo>;
}

/** Returns false for exit code 1, having said why. */
export type Run = (invocation: Invocation) => Promise<boolean | void> | void;

interface Command {
  flags: Flags;
  load: () => Promise<Run>;
}

export const COMMON_FLAGS: Flags = { help: { short: 'h' }, yes: { short: 'y' } };

/** The flags of `git switch` that mean the same for `git sw`. */
export const GIT_SWITCH_FLAGS: Flags = spelledAsInGit({
  create: { short: 'cb', namesBranch: true },
  'force-create': { short: 'CB', namesBranch: true },
  orphan: { namesBranch: true },
  detach: {},
  track: { short: 't', namesBranch: true },
  'no-track': {},
  guess: {},
  'no-guess': {},
  force: { short: 'f' },
  'discard-changes': {},
  merge: { short: 'm' },
  conflict: { takesValue: true },
  quiet: { short: 'q' },
  progress: {},
  'no-progress': {},
  'recurse-submodules': {},
  'no-recurse-submodules': {},
  'overwrite-ignore': {},
  'no-overwrite-ignore': {},
  'ignore-other-worktrees': {},
});

/** All that a switch takes. */
export const MOVE_FLAGS: Flags = {
  ...GIT_SWITCH_FLAGS,
  stash: {},
  'no-stash': {},
  discard: {},
  pause: {},
  pull: { short: 'p' },
  'no-install': {},
  'dry-run': {},
};

/** The exit code that tells the shell function to run git itself. */
export const LEFT_TO_GIT = 96;

export const SWITCH: Command = {
  flags: {
    ...MOVE_FLAGS,
    recent: { short: 'r' },
    limit: { short: 'n', takesValue: true },
    list: { short: 'l' },
    status: { short: 's' },
    overview: {},
    json: {},
    delete: { short: 'd', namesBranch: true },
    version: { short: 'V' },
  },
  load: async () => (await import('./commands/switch.ts')).runSwitch,
};

const setup = (): Promise<typeof import('./commands/setup.ts')> => import('./commands/setup.ts');

export const COMMANDS: Map<string, Command> = new Map(
  Object.entries<Command>({
    stash: {
      flags: {
        message: { short: 'm', takesValue: true },
        staged: { short: 'S' },
        patch: { short: 'p' },
        'keep-index': { short: 'k' },
        'include-untracked': { short: 'u' },
        'no-include-untracked': {},
        all: { short: 'a' },
        index: {},
        to: { takesValue: true },
        grep: { short: 'G', takesValue: true },
        json: {},
      },
      load: async () => (await import('./commands/stash.ts')).runStash,
    },
    undo: {
      flags: { list: { short: 'l' }, json: {} },
      load: async () => (await import('./commands/undo.ts')).runUndo,
    },
    checkpoint: {
      flags: { message: { short: 'm', takesValue: true }, quiet: { short: 'q' } },
      load: async () => (await import('./commands/checkpoints.ts')).runCheckpoint,
    },
    rewind: { flags: {}, load: async () => (await import('./commands/checkpoints.ts')).runRewind },
    prune: {
      flags: { 'dry-run': { short: 'n' }, gone: {}, json: {} },
      load: async () => (await import('./commands/prune.ts')).runPrune,
    },
    deps: {
      flags: { check: {}, json: {}, shelves: {}, 'clear-shelves': {} },
      load: async () => (await import('./commands/deps.ts')).runDeps,
    },
    env: { flags: { json: {} }, load: async () => (await import('./commands/env.ts')).runEnv },
    install: {
      flags: {
        force: { short: 'f' },
        local: {},
        'global-hooks': {},
        'config-hooks': {},
        'no-config-hooks': {},
      },
      load: async () => (await setup()).runInstall,
    },
    uninstall: { flags: { 'global-hooks': {} }, load: async () => (await setup()).runUninstall },
    init: { flags: {}, load: async () => (await setup()).runInit },
    trust: { flags: { revoke: {} }, load: async () => (await setup()).runTrust },
    doctor: { flags: { fix: {} }, load: async () => (await setup()).runDoctor },
    help: { flags: {}, load: async () => (await import('./commands/help.ts')).runHelp },
    'shell-init': {
      flags: {},
      load: async () => (await import('./commands/shell-init.ts')).runShellInit,
    },
  }),
);

function spelledAsInGit(flags: Flags): Flags {
  return Object.fromEntries(
    Object.entries(flags).map(([name, flag]) => [name, { ...flag, isGits: true }]),
  );
}
