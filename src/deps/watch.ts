import type { Config } from '../config/config.ts';
import { diffTrees } from '../git/objects/trees.ts';
import { shownPath } from '../git/paths.ts';
import { foreignEnv, type Repo } from '../git/repo.ts';
import { runLive } from '../system/commands.ts';
import { globMatcher } from '../system/globs.ts';
import { gitswCommand } from '../ui/advice.ts';
import { error, info, warning } from '../ui/output.ts';
import { confirm } from '../ui/questions.ts';
import { canAsk, withKeyboard } from '../ui/terminal.ts';
import { someOf } from '../ui/text.ts';
import type { Outcome } from './offer.ts';

export interface WatchOptions {
  /** With this off, commands are only named. */
  mayRun: boolean;
  /** The branch is a stranger's code, which trusting the config would not cover. */
  isWary?: boolean;
}

/** Applies the `watch` rules whose files differ between two commits. */
export async function applyWatchRules(
  repo: Repo,
  config: Config,
  [before, after]: [string, string],
  { mayRun, isWary }: WatchOptions,
): Promise<Outcome> {
  const outcome = { ran: false, failed: false };
  if (config.watch.length === 0) return outcome;
  const changed = (await diffTrees(repo, before, after)).map(({ path }) => shownPath(path));
  for (const { files, run, message } of changed.length > 0 ? config.watch : []) {
    const matches = changed.filter(await globMatcher(files));
    if (matches.length === 0) continue;
    info(`${someOf(matches)} changed${message ? `: ${message}` : '.'}`);
    if (run === undefined) continue;
    if (!mayRun || (!config.trusted && !canAsk())) {
      warning(`Not run: ${run}`);
      const wouldTrustHelp = !config.trusted && !isWary;
      if (wouldTrustHelp) info(`To approve this config's commands: ${gitswCommand('trust')}`);
      continue;
    }
    const question = `This branch's config asks to run: ${run}  Run it?`;
    if (!config.trusted && !(await confirm(question, { byDefault: false }))) continue;
    info(`Running ${run}`);
    const env = await foreignEnv(repo);
    const code = await withKeyboard((input) =>
      runLive([run], { cwd: repo.top, env, input, shell: true }),
    );
    if (code !== 0) error(`The command failed with exit code ${code}: ${run}`);
    outcome.ran = true;
    outcome.failed ||= code !== 0;
  }
  return outcome;
}
