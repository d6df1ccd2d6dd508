import { spawnSync } from 'node:child_process';
import type { CallerSettings } from '../../system/caller/judge.ts';
import { findGitProgram } from '../../system/commands.ts';
import type { Repo } from '../repo.ts';
import { configSection } from './config.ts';

/** From git's own config alone, so that no branch can name a client. */
export async function readCallerSettings(repo: Repo): Promise<CallerSettings> {
  const entries = (await configSection(repo, 'gitsw')).filter(({ key }) => key === 'gitsw.client');
  const names = entries.map(({ value }) => value);
  return {
    // As in gitsw's other lists, an empty value clears those before it.
    clients: names.slice(names.lastIndexOf('') + 1),
    readAlias: (name) => readAlias(repo, name),
  };
}

/** Aliases can hold credentials, so they are not in the listing that gitsw caches. */
function readAlias({ top, env }: Repo, name: string): string | undefined {
  const program = findGitProgram();
  if (program === undefined) return undefined;
  const query = ['config', '--get', `alias.${name}`];
  const { status, stdout } = spawnSync(program, query, { cwd: top, env, encoding: 'utf8' });
  return status === 0 ? stdout.trimEnd() : undefined;
}
