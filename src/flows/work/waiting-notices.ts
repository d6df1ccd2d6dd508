// What is said of a branch's work that does not come back by itself.
import { resolveRevision } from '../../git/objects/trees.ts';
import type { Repo } from '../../git/repo.ts';
import { nameOwners } from '../../stash/work/carried.ts';
import { listRecoverable } from '../../stash/store/recoverable.ts';
import type { CarriedSet } from '../../state/carried.ts';
import { noteHoldUp } from '../../state/last-move.ts';
import type { Stash } from '../../state/ownership.ts';
import type { ProgramCaller } from '../../system/caller/judge.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { info, warning } from '../../ui/output.ts';
import { shellWord } from '../../ui/text.ts';

/** A warning, since scripts mostly switch with -q, and may leave their user on this branch. */
export function sayKeptFromProgram(
  repo: Repo,
  branch: string,
  stash: Stash,
  { name, agent }: ProgramCaller,
): void {
  const who = agent ?? (name === undefined ? undefined : `the program '${name}'`);
  sayWaitingBecause(
    repo,
    branch,
    stash,
    who === undefined ? 'gitsw cannot see who made this switch' : `${who} made this switch`,
  );
  if (agent !== undefined) return;
  if (name === undefined) info('If people make such switches here, set GITSW=1.');
  else
    info(`If that is your editor or git client: git config --add gitsw.client ${shellWord(name)}`);
}

export function sayWaitingBecause(repo: Repo, branch: string, stash: Stash, because: string): void {
  noteHoldUp(repo, because);
  warning(
    `The stashed changes of '${branch}' keep waiting, because ${because}. ` +
      `To restore them there: ${popCommand(branch, stash)}`,
  );
}

export function sayWaitingBehindCarried(branch: string, carried: CarriedSet[]): void {
  warning(
    `The stashed changes of '${branch}' keep waiting, because changes from ${nameOwners(carried)} are here. ` +
      `To stash those and restore these: git sw ${shellWord(branch)} --stash`,
  );
}

export function sayStillWaiting(branch: string, stash: Stash): void {
  info(`'${branch}' has stashed changes waiting. To restore them: ${popCommand(branch, stash)}`);
}

/**
 * On a disk that ignores case, HEAD may spell the branch differently. The stash's id always works.
 */
export function popCommand(branch: string, stash: Stash): string {
  return gitswCommand(stash.branch === branch ? 'stash pop' : `stash pop ${stash.id}`);
}

/** `oids` were waiting for the branch, and are no longer on the stash list. */
export async function sayGone(repo: Repo, branch: string, oids: string[]): Promise<void> {
  const recoverable = await listRecoverable(repo);
  for (const oid of oids) {
    const stash = recoverable.find((candidate) => candidate.oid === oid);
    if (stash && stash.past.reason !== 'removed with git') continue;
    // gitsw keeps no copy of a stash that the Rust gitsw made.
    if (!stash && (await resolveRevision(repo, oid)) === undefined) continue;
    const command = stash
      ? gitswCommand(`stash pop ${stash.id}`)
      : `git stash apply --index ${oid}`;
    warning(
      `The stash that was waiting for '${branch}' has been popped or dropped with git. ` +
        `If you still need it: ${command}`,
    );
  }
}
