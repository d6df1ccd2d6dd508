// Makes the per-branch files follow HEAD, or says why they stay and how to get the branch's own.
import { requireFileOwner } from '../../environment/files/owner.ts';
import { storePresentFiles } from '../../environment/files/store.ts';
import {
  type FileSwitch,
  namesIn,
  predictFileSwitch,
  switchFiles,
} from '../../environment/files/switch.ts';
import { onDisk, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { partsOf } from '../../stash/files/databases.ts';
import { findFilesInUse } from '../../stash/files/in-use.ts';
import { branchOfFileSet } from '../../stash/branch-files/sets.ts';
import type { OpenFile } from '../../state/file-owner.ts';
import { Aborted } from '../../system/errors.ts';
import { stopIfInterrupted } from '../../system/interrupt.ts';
import { nameWriterOf } from '../../system/processes/open-files.ts';
import { info, warning } from '../../ui/output.ts';
import { confirm } from '../../ui/questions.ts';
import { canAsk } from '../../ui/terminal.ts';
import { shellWord, someOf } from '../../ui/text.ts';
import type { Followed } from '../kept/kind.ts';

export type BranchRequest = FileSwitch & { branch: string };

const POLL_MS = 300;

/** Switches the files, and again once a program has closed those that had to stay. */
export async function switchOrWait(repo: Repo, request: BranchRequest): Promise<Followed> {
  const changes = await switchFiles(repo, request);
  if (changes.size > 0) info(`Switched the per-branch files: ${namesIn(changes)}`);

  const owner = await requireFileOwner(repo, request.branch);
  if (!owner.held) return 'done';
  const isClosed = await offerToWait(repo, owner.held, request.branch);
  return isClosed ? switchOrWait(repo, { ...request, owner }) : 'due';
}

/** For a detached HEAD, and for a program's switch. The files are stored in case a later command removes them. */
export async function leaveFilesInPlace(repo: Repo, request?: BranchRequest): Promise<Followed> {
  const isAtOwner = request && request.branch === (await branchOfFileSet(repo, request.owner.set));
  await storePresentFiles(repo, { away: !isAtOwner });
  if (!request || isAtOwner) return 'done';

  const owner = await requireFileOwner(repo, request.branch);
  const names = await predictFileSwitch(repo, { ...request, owner });
  if (names === undefined) return 'done';
  info(`A program switched, so these per-branch files stay as they were: ${names}`);
  info(`To get this branch's: git sw ${shellWord(request.branch)}`);
  return 'due';
}

/** Says which files stayed another branch's, and why. Returns whether the user has had them closed since. */
async function offerToWait(repo: Repo, held: OpenFile[], branch: string): Promise<boolean> {
  const findOpen = (files: OpenFile[]): Buffer[] => {
    const parts = files.flatMap(({ file }) => partsOf(file));
    return findFilesInUse(repo, [], parts).map((file) => onDisk(repo.top, file));
  };
  for (const set of new Set(held.map((open) => open.set))) {
    const files = held.filter((open) => open.set === set);
    const names = someOf(files.map(({ file }) => shownPath(file)));
    const writers = new Set(findOpen(files).flatMap((file) => nameWriterOf(file) ?? []));
    const owner = await branchOfFileSet(repo, set);
    const whose = owner === undefined ? "another branch's" : `that of '${owner}'`;
    warning(`${someOf([...writers]) || 'A program'} has ${names} open, so it is still ${whose}.`);
  }

  if (!(await wantsToWait())) {
    info(`Once it is closed: git sw ${shellWord(branch)}`);
    return false;
  }
  info('Waiting for it to be closed. Ctrl-C stops waiting.');
  while (findOpen(held).length > 0) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    stopIfInterrupted();
  }
  return true;
}

/** The switch is made by now, so Esc only means no. */
async function wantsToWait(): Promise<boolean> {
  try {
    return canAsk() && (await confirm('Wait while you stop the program?', { byDefault: false }));
  } catch (error) {
    if (error instanceof Aborted) return false;
    throw error;
  }
}
