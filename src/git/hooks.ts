import type { Repo } from './repo.ts';
import { git, gitRecords } from './run.ts';

/** Has git find and run a hook, as it would for a command. Returns what the hook printed. */
export async function runHook(repo: Repo, hook: string, env: NodeJS.ProcessEnv): Promise<string> {
  return (await git(repo, ['hook', 'run', hook], { env, expect: [1, 2, 126, 127, 128, 255] }))
    .stderr;
}

/** The names of the hooks that config defines for an event, and that are on. It needs git 2.54. */
export async function listConfigHooks(repo: Repo, hook: string): Promise<string[]> {
  const names = await gitRecords(repo, ['hook', 'list', '-z', hook], { expect: [1] });
  return names.filter((name) => name !== 'hook from hookdir' && !/(^|-)disabled\t/.test(name));
}
