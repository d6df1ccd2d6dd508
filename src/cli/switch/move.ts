import fs from 'node:fs';
import type { SwitchRequest } from '../../flows/switch/plan/plan.ts';
import { switchBranch } from '../../flows/switch/switch.ts';
import { CheckedOutElsewhere } from '../../flows/switch/target/target.ts';
import { type Repo, withSettings } from '../../git/repo.ts';
import { beQuiet, done } from '../../ui/output.ts';
import { allowOnly } from '../arguments.ts';
import { type Invocation, MOVE_FLAGS } from '../commands.ts';
import { readSwitch } from './request.ts';
import { resolveTyped } from './typed-names.ts';

export async function runMove(invocation: Invocation): Promise<boolean | void> {
  const { flags, open } = invocation;
  allowOnly(invocation, 'a switch', Object.keys(MOVE_FLAGS));
  const typed = readSwitch(invocation);
  if (flags.has('quiet')) beQuiet();
  const repo = withSettings(await open({ recover: !flags.has('dry-run') }), typed.settings);
  const request = await resolveTyped(repo, typed);
  if (flags.has('dry-run'))
    return (await import('../../flows/switch/plan/dry-run.ts')).printPlan(repo, request);
  return switchOrGoThere(repo, request);
}

/** Only the shell function can change the user's folder. It names a file to leave the path in. */
export async function switchOrGoThere(repo: Repo, request: SwitchRequest): Promise<boolean> {
  const { GITSW_GO_FILE: goFile, ...env } = repo.env;
  // Git sets GIT_PREFIX for an alias such as `git sw`.
  const isTypedAsGit = goFile !== undefined && process.env.GIT_PREFIX === undefined;
  try {
    return await switchBranch({ ...repo, env }, { ...request, isTypedAsGit });
  } catch (error) {
    const canGo = goFile && error instanceof CheckedOutElsewhere && fs.existsSync(error.worktree);
    if (!canGo || request.form !== undefined) throw error;
    fs.writeFileSync(goFile, `${error.worktree}\n`);
    done(`Went to the worktree that has '${request.name}': ${error.worktree}`);
    return true;
  }
}
