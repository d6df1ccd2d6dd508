import { texts } from 'gitsw:texts';
import { AGENT_VARIABLES } from '../system/caller/present.ts';
import { UsageError } from '../system/errors.ts';
import { print } from '../ui/output.ts';
import { atMost, type Flags } from './arguments.ts';
import { type Command, COMMON_FLAGS, type Run } from './command.ts';
import { SUBCOMMANDS } from './stash-command.ts';
import { GIT_SWITCH_FLAGS, LEFT_TO_GIT } from './switch-flags.ts';

const TEMPLATES = new Map([
  ['bash', ['git-function.sh', 'completion.sh', 'completion.bash']],
  ['zsh', ['git-function.sh', 'completion.sh', 'completion.zsh']],
  ['fish', ['init.fish']],
]);

/** The completions are filled in from the table of commands, so the two cannot differ. */
export function shellInit(switching: Command, commands: Map<string, Command>): Run {
  const spelled = (flags: Flags): string[] =>
    Object.keys({ ...flags, ...COMMON_FLAGS }).map((name) => `--${name}`);
  const gitFlags = Object.keys(GIT_SWITCH_FLAGS).map((name) => `--${name}`);
  const flagsAfter = [
    ...[...SUBCOMMANDS].map(([name, { flags }]) => [
      `stash ${name}`,
      [...flags, ...Object.keys(COMMON_FLAGS)].map((flag) => `--${flag}`).join(' '),
    ]),
    ...[...commands].map(([name, { flags }]) => [name, spelled(flags).join(' ')]),
  ];
  const lists: Record<string, string[]> = {
    COMMANDS: [...commands.keys()],
    STASH_COMMANDS: [...SUBCOMMANDS.keys()],
    SWITCH_FLAGS: spelled(switching.flags),
    // The arms of a `case`, and of fish's `switch`, over the words typed so far.
    FLAG_CASES: flagsAfter.map(([words, flags]) => `' ${words} '*) candidates='${flags}' ;;`),
    FISH_FLAG_CASES: flagsAfter.map(
      ([words, flags]) => `case '-*, ${words} *'; printf '%s\\n' ${flags};`,
    ),
    GIT_FLAG_PATTERNS: [gitFlags.map((flag) => `${flag}*`).join(' | ')],
    GIT_FLAG_EXPRESSION: [gitFlags.join('|')],
    AGENT_VALUES: AGENT_VARIABLES.map((name) => `"\${${name}-}"`),
    FISH_AGENT_VALUES: AGENT_VARIABLES.map((name) => `$${name}`),
    LEFT_TO_GIT: [String(LEFT_TO_GIT)],
  };
  return ({ words, rest }) => {
    const files = TEMPLATES.get(atMost(1, [...words, ...rest])[0] ?? '');
    if (!files) throw new UsageError('shell-init needs one of: bash, zsh, fish.');
    const script = files.map((file) => texts()[`templates/${file}`]).join('\n');
    return Promise.resolve(
      print(
        script
          .replace(/@([A-Z_]+)@/g, (_whole, name: string) => lists[name]?.join(' ') ?? '')
          .trimEnd(),
      ),
    );
  };
}
