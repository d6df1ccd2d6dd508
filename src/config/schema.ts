import type { FromSchema } from 'json-schema-to-ts';

const globs = { type: 'array', items: { type: 'string', minLength: 1 } } as const;

/** The one description of the config. The types, the defaults, the validator and the file for editors come from it. */
export const schema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'gitsw configuration',
  type: 'object',
  additionalProperties: false,
  properties: {
    $schema: {
      type: 'string',
      description: 'Where an editor finds this schema. gitsw ignores it.',
    },
    stash: {
      enum: ['ask', 'always', 'never'],
      default: 'ask',
      description: 'Whether uncommitted changes stay with the branch that is left.',
    },
    restore: {
      enum: ['always', 'ask', 'never'],
      default: 'always',
      description: "Whether a branch's stashes are restored on arrival.",
    },
    install: {
      enum: ['ask', 'always', 'warn', 'never'],
      default: 'ask',
      description:
        'What happens when dependencies are stale. In a config file, "always" only asks until `gitsw trust` approves it.',
    },
    untracked: {
      type: 'boolean',
      default: true,
      description: 'Whether stashes take untracked files.',
    },
    carry: {
      ...globs,
      default: [],
      description: 'Globs of files whose changes always come along.',
    },
    ignoreLockfiles: { ...globs, default: [], description: 'Globs of lock files to pass over.' },
    watch: {
      type: 'array',
      default: [],
      description: 'What to say or run when certain files differ after a switch or merge.',
      items: {
        type: 'object',
        additionalProperties: false,
        required: ['files'],
        properties: {
          files: { ...globs, minItems: 1, description: 'Globs of the files to watch.' },
          run: {
            type: 'string',
            minLength: 1,
            description: 'A shell command. It is only offered until `gitsw trust` approves it.',
          },
          message: { type: 'string', description: 'A line to show.' },
        },
      },
    },
    perBranch: {
      ...globs,
      default: [],
      description: 'Globs of ignored files of which each branch has its own version, such as .env.',
    },
    keepInstalls: {
      type: 'integer',
      minimum: 0,
      default: 0,
      description:
        'How many installed trees each project keeps, so that going back needs no install.',
    },
    keepBranches: {
      ...globs,
      default: [],
      description: 'Globs of long-lived branches, which `git sw prune` never deletes.',
    },
    recentLimit: {
      type: 'integer',
      minimum: 1,
      default: 10,
      description: 'How many branches `git sw -r` lists.',
    },
  },
} as const;

export type Settings = Required<Omit<FromSchema<typeof schema>, '$schema'>>;
export type Key = keyof Settings;

export const KEYS = Object.keys(schema.properties).filter((key) => key !== '$schema') as Key[];

export function defaults(): Settings {
  return Object.fromEntries(
    KEYS.map((key) => [key, schema.properties[key].default]),
  ) as unknown as Settings;
}
