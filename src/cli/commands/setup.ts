import fs from 'node:fs';
import path from 'node:path';
import { texts } from 'gitsw:texts';
import { requireConfig } from '../../config/config.ts';
import { readTeamConfig } from '../../config/team-file.ts';
import { approve, revokeAll } from '../../config/trust.ts';
import { examine, repairAll } from '../../flows/doctor/doctor.ts';
import { uninstall } from '../../flows/uninstall.ts';
import { NoGit } from '../../git/process.ts';
import { NoRepository } from '../../git/repo.ts';
import { installGitsw } from '../../install/install.ts';
import { Failure, messageOf } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { colorsFor, done, error, info, print, STDOUT, warning } from '../../ui/output.ts';
import { sayIfSlow } from '../../ui/progress.ts';
import { requireYes } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { counted, printable } from '../../ui/text.ts';
import { atMost, oneOf } from '../arguments.ts';
import type { Invocation } from '../commands.ts';

export async function runInstall(invocation: Invocation): Promise<boolean> {
  const { flags, operands, open } = invocation;
  atMost(0, operands);
  const hookPlace = oneOf(invocation, ['config-hooks', 'no-config-hooks']);
  const request = {
    force: flags.has('force'),
    local: flags.has('local'),
    globalHooks: flags.has('global-hooks'),
    configHooks: hookPlace && hookPlace === 'config-hooks',
  };
  if (!/^(prepare|(pre|post)?install)$/.test(process.env.npm_lifecycle_event ?? ''))
    return installGitsw(await open(), request);
  // As a lifecycle script, gitsw must never fail the package manager's install.
  try {
    const repo = await open({ recover: false });
    // A package that is built as a dependency would find the repository of whoever installs it.
    if (!path.relative(repo.top, process.cwd()).split(path.sep).includes('node_modules'))
      await installGitsw(repo, { ...request, local: true, quiet: true });
  } catch (problem) {
    if (!(problem instanceof NoRepository || problem instanceof NoGit))
      warning(`gitsw was not installed: ${messageOf(problem)}`);
  }
  return true;
}

export async function runUninstall({ flags, operands, open }: Invocation): Promise<void> {
  atMost(0, operands);
  await uninstall(await open(), { globalHooks: flags.has('global-hooks') });
}

export async function runInit({ operands, open }: Invocation): Promise<void> {
  atMost(0, operands);
  const repo = await open();
  const { file } = await readTeamConfig(repo);
  if (file !== undefined) throw new Failure(`This repository has its config already, in ${file}.`);
  fs.writeFileSync(path.join(repo.top, '.gitswrc'), texts()['templates/gitswrc'] ?? '', {
    flag: 'wx',
  });
  done('Wrote .gitswrc. Commit it to share it with your team.');
}

export async function runTrust({ flags, operands, yes, open }: Invocation): Promise<void> {
  atMost(0, operands);
  const repo = await open();
  if (flags.has('revoke')) {
    revokeAll(repo);
    return done('No config is trusted in this clone any more.');
  }
  const { powers, trusted } = await requireConfig(repo);
  if (!powers) return info('The config asks to run nothing, so there is nothing to trust.');
  if (powers.install)
    info("It installs stale dependencies without asking, which runs the branch's install scripts.");
  for (const { files, run } of powers.watch)
    info(`When ${files.join(', ')} changes, it runs: ${run}`);
  if (trusted) return done('This config is trusted already.');
  if (!yes) await askForTrust();
  approve(repo, powers);
  done('Trusted in this clone, until these settings change.');
}

async function askForTrust(): Promise<void> {
  if (!canAsk())
    throw new Failure(`Without a terminal, approve this with: ${gitswCommand('trust --yes')}`);
  await requireYes('Let the config do this without asking, on any branch?');
}

export async function runDoctor({ flags, operands, open }: Invocation): Promise<boolean> {
  atMost(0, operands);
  const repo = await open({ recover: false });
  if (flags.has('fix')) await repairAll(repo);
  const findings = await sayIfSlow('Checking...', () => examine(repo));
  const { green, red } = colorsFor(STDOUT);
  for (const { topic, text, fix } of findings) {
    print(`${fix === undefined ? green('ok     ') : red('problem')} ${topic}: ${printable(text)}`);
    if (fix !== undefined) print(`        ${printable(fix)}`);
  }
  const problems = findings.filter(({ fix }) => fix !== undefined).length;
  const repairable = flags.has('fix') ? 0 : findings.filter(({ repair }) => repair).length;
  const them = repairable < problems ? `${repairable} of them` : problems > 1 ? 'them' : 'it';
  if (problems > 0) error(`Found ${counted(problems, 'problem')}.`);
  if (repairable > 0) info(`To repair ${them}: ${gitswCommand('doctor --fix')}`);
  return problems === 0;
}
