import { texts } from 'gitsw:texts';
import { AGENT_VARIABLES } from '../../system/caller/present.ts';
import { UsageError } from '../../system/errors.ts';
import { print } from '../../ui/output.ts';
import { atMost } from '../arguments.ts';
import {
  COMMANDS,
  COMMON_FLAGS,
  GIT_SWITCH_FLAGS,
  type Invocation,
  LEFT_TO_GIT,
  SWITCH,
} from '../commands.ts';
import { SUBCOMMANDS } from './stash.ts';

const TEMPLATES = new Map([
  ['bash', ['git-function.sh', 'completion.sh', 'completion.bash']],
  ['zsh', ['git-function.sh', 'completion.sh', 'completion.zsh']],
  ['fish', ['init.fish']],
]);

export function runShellInit({ operands }: Invocation): void {
  const [shell = ''] = atMost(1, operands);
  const files = TEMPLATES.get(shell);
  if (!files) throw new UsageError('shell-init needs one of: bash, zsh, fish.');
  const template = files.map((file) => texts()[`templates/${file}`]).join('\n');
  const lists = listsForTemplates();
  const fill = (_placeholder: string, name: string): string => lists[name]?.join(' ') ?? '';
  print(template.replace(/@([A-Z_]+)@/g, fill).trimEnd());
}

/** The completions are filled in from the table of commands, so the two cannot differ. */
function listsForTemplates(): Record<string, string[]> {
  const spelled = (names: string[]): string =>
    [...names, ...Object.keys(COMMON_FLAGS)].map((name) => `--${name}`).join(' ');
  const gitFlags = Object.keys(GIT_SWITCH_FLAGS).map((name) => `--${name}`);
  const flagsAfter = [
    ...[...SUBCOMMANDS].map(([name, { flags }]) => [`stash ${name}`, spelled(flags)]),
    ...[...COMMANDS].map(([name, { flags }]) => [name, spelled(Object.keys(flags))]),
  ];
  return {
    COMMANDS: [...COMMANDS.keys()],
    STASH_COMMANDS: [...SUBCOMMANDS.keys()],
    SWITCH_FLAGS: [spelled(Object.keys(SWITCH.flags))],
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
}
