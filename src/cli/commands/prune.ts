import {
  carryOutPrune,
  planPrune,
  type Prunable,
  type PrunePlan,
} from '../../flows/prune/prune.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { colorsFor, done, info, print, printJson, STDOUT, verbatim } from '../../ui/output.ts';
import { requireYes } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { counted, printable } from '../../ui/text.ts';
import { atMost } from '../arguments.ts';
import type { Invocation } from '../commands.ts';

const WIDEST_COLUMN = 44;

export async function runPrune({ flags, operands, json, yes, open }: Invocation): Promise<void> {
  atMost(0, operands);
  const dryRun = flags.has('dry-run');
  const repo = await open({ recover: !dryRun });
  const plan = await planPrune(repo, { withGone: flags.has('gone') });
  if (!json) print(...listOf(plan, colorsFor(STDOUT).dim));
  for (const { name, because } of plan.spared) info(`Keeping '${name}': ${because}.`);
  if (plan.gone.length > 0) explainGone(plan.gone);
  if (plan.going.length === 0) info('There is nothing to prune.');

  let deleted: Prunable[] = [];
  try {
    if (dryRun || plan.going.length === 0) return;
    if (!yes) await requireConsent(plan, flags);
    deleted = await carryOutPrune(repo, plan);
    const count = counted(deleted.length, 'branch', 'branches');
    if (deleted.length > 0) done(`Deleted ${count}. To take that back: ${gitswCommand('undo')}`);
  } finally {
    if (json) printJson(plan.going.map((branch) => jsonOf(branch, deleted)));
  }
}

function explainGone(names: string[]): void {
  for (const name of names)
    info(`Keeping '${name}': its upstream is gone, but it may not be merged.`);
  const branches = names.length === 1 ? 'that branch' : `those ${names.length} branches`;
  info(`To delete ${branches} too: ${gitswCommand('prune --gone')}`);
}

async function requireConsent(plan: PrunePlan, flags: Invocation['flags']): Promise<void> {
  const count = counted(plan.going.length, 'branch', 'branches');
  if (!canAsk()) {
    const command = gitswCommand(flags.has('gone') ? 'prune --gone --yes' : 'prune --yes');
    throw new Failure(
      `This would delete ${count}. Without a terminal, confirm it with: ${command}`,
    );
  }
  if (flags.has('json')) verbatim(listOf(plan, String).join('\n'));
  await requireYes(`Delete ${count}?`);
}

function listOf({ going }: PrunePlan, dim: (text: string) => string): string[] {
  const longest = going.reduce((most, { name }) => Math.max(most, printable(name).length), 0);
  const width = Math.min(longest, WIDEST_COLUMN);
  return going.map(({ name, landing }) => {
    const commit = landing?.commit === undefined ? '' : dim(` (${landing.commit.slice(0, 10)})`);
    return `${printable(name).padEnd(width)}  ${describeLanding(landing)}${commit}`;
  });
}

function describeLanding(landing: Prunable['landing']): string {
  if (!landing) return 'upstream is gone, may not be merged';
  const { reason, into } = landing;
  return `${reason} ${reason === 'rebased' ? 'onto' : 'into'} ${printable(into.label)}`;
}

function jsonOf(branch: Prunable, deleted: Prunable[]): object {
  const { name, commit, landing } = branch;
  return {
    branch: name,
    commit,
    reason: landing?.reason ?? 'gone',
    into: landing?.into.label ?? null,
    landedIn: landing?.commit ?? null,
    deleted: deleted.includes(branch),
  };
}
