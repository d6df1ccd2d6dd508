import type { Repo } from './repo.ts';
import { git } from './run.ts';

/** Has git find and run a hook, as it would for a command. Returns what the hook printed. */
export async function runHook(repo: Repo, hook: string, env: NodeJS.ProcessEnv): Promise<string> {
  return (await git(repo, ['hook', 'run', hook], { env, expect: [1, 2, 126, 127, 128, 255] }))
    .stderr;
}
