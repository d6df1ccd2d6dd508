import { requireConfig } from '../config/config.ts';
import { installCommand } from '../deps/install.ts';
import type { Verdict } from '../deps/judge.ts';
import { checkDependencies, notice, offerInstall } from '../deps/offer.ts';
import { rejoinHooks } from '../install/join.ts';
import { done, print, printJson } from '../ui/output.ts';
import { printable } from '../ui/text.ts';
import { atMost } from './arguments.ts';
import type { Invocation } from './command.ts';

export async function runDeps({ flags, words, rest, open }: Invocation): Promise<boolean> {
  atMost(0, [...words, ...rest]);
  const repo = await open();
  const config = await requireConfig(repo);
  let verdicts = await checkDependencies(repo, config);
  const needAttention = (): Verdict[] =>
    verdicts.filter(({ state }) => state === 'stale' || state === 'unreadable');

  let failed = false;
  if (!flags.has('check')) {
    if (needAttention().length === 0) done('The dependencies match the lock files.');
    ({ failed } = await offerInstall(repo, verdicts, 'always').finally(() => rejoinHooks(repo)));
    verdicts = await checkDependencies(repo, config);
  }
  if (flags.has('json'))
    printJson(
      verdicts.map((verdict) => ({
        lockFile: verdict.lockFile,
        manager: verdict.manager.name,
        state: verdict.state,
        reason: verdict.reason ?? null,
        command: installCommand(verdict),
      })),
    );
  else if (flags.has('check'))
    print(...needAttention().map((verdict) => printable(notice(verdict))));
  return !failed && needAttention().length === 0;
}
