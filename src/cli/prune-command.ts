import { type Prunable, type PrunePlan, carryOutPrune, planPrune } from '../flows/prune/prune.ts';
import { Aborted, Failure } from '../system/errors.ts';
import { gitswCommand } from '../ui/advice.ts';
import { STDOUT, colorsFor, done, info, print, printJson, verbatim } from '../ui/output.ts';
import { confirm } from '../ui/questions.ts';
import { canAsk } from '../ui/terminal.ts';
import { counted, printable } from '../ui/text.ts';
import { atMost } from './arguments.ts';
import type { Invocation } from './command.ts';

const WIDEST_COLUMN = 44;

export async function runPrune({ flags, words, rest, open }: Invocation): Promise<void> {
  atMost(0, [...words, ...rest]);
  const dryRun = flags.has('dry-run');
  const json = flags.has('json');
  const repo = await open({ recover: !dryRun });
  const plan = await planPrune(repo);
  if (!json) print(...listOf(plan, colorsFor(STDOUT).dim));
  for (const { name, because } of plan.spared) info(`Keeping '${name}': ${because}.`);
  if (plan.going.length === 0) info('There is nothing to prune.');

  let deleted: Prunable[] = [];
  try {
    if (dryRun || plan.going.length === 0) return;
    if (!flags.has('yes')) await requireConsent(plan, { isListed: !json });
    deleted = await carryOutPrune(repo, plan);
    const count = counted(deleted.length, 'branch', 'branches');
    if (deleted.length > 0) done(`Deleted ${count}. To take that back: ${gitswCommand('undo')}`);
  } finally {
    if (json) printJson(plan.going.map((branch) => jsonOf(branch, deleted)));
  }
}

async function requireConsent(plan: PrunePlan, { isListed }: { isListed: boolean }): Promise<void> {
  const count = counted(plan.going.length, 'branch', 'branches');
  if (!canAsk()) {
    const command = gitswCommand('prune --yes');
    throw new Failure(
      `This would delete ${count}. Without a terminal, confirm it with: ${command}`,
    );
  }
  if (!isListed) verbatim(listOf(plan, String).join('\n'));
  if (!(await confirm(`Delete ${count}?`, { byDefault: false }))) throw new Aborted();
}

function listOf({ going, defaultBranch }: PrunePlan, dim: (text: string) => string): string[] {
  const longest = going.reduce((most, { name }) => Math.max(most, printable(name).length), 0);
  return going.map(({ name, landing: { reason, commit } }) => {
    const where = `${reason === 'rebased' ? 'onto' : 'into'} ${printable(defaultBranch.name)}`;
    const proof = commit === undefined ? '' : dim(` (${commit.slice(0, 10)})`);
    return `${printable(name).padEnd(Math.min(longest, WIDEST_COLUMN))}  ${reason} ${where}${proof}`;
  });
}

function jsonOf(branch: Prunable, deleted: Prunable[]): object {
  const { name, commit, landing } = branch;
  return {
    branch: name,
    commit,
    reason: landing.reason,
    landedIn: landing.commit ?? null,
    deleted: deleted.includes(branch),
  };
}
