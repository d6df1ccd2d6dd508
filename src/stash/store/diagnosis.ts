// Doctor's check of the private store.
import {
  findStoreDamage,
  listDamagedStores,
  rebuildStore,
} from '../../git/objects/store-repair.ts';
import { hasStore, hasStoreRef, storeBytes, storeFolder } from '../../git/objects/store.ts';
import type { Repo } from '../../git/repo.ts';
import { ID_TRAILER, newRecoveryId } from '../../state/ownership.ts';
import { pauseFolder, readPauses } from '../../state/pauses.ts';
import { parseJson } from '../../system/files.ts';
import type { Diagnosis } from '../../ui/diagnosis.ts';
import { done, info, warning } from '../../ui/output.ts';
import { byteSize } from '../../ui/progress.ts';
import { counted } from '../../ui/text.ts';
import { readFileSets } from '../branch-files/sets.ts';
import { BRANCH_RECORDS } from './kept-commits.ts';
import { COMMIT_TRAILER, recordRef, trailerOf } from './records.ts';

const topic = 'store';

export async function checkStore(repo: Repo): Promise<Diagnosis[]> {
  const setAside = listDamagedStores(repo).map((folder) => ({
    topic,
    text: `a damaged one is set aside, until you delete it: ${folder}`,
  }));
  return [hasStore(repo) ? await diagnoseStore(repo) : { topic, text: 'empty' }, ...setAside];
}

async function diagnoseStore(repo: Repo): Promise<Diagnosis> {
  const damage = (await findStoreDamage(repo)) ?? findMissingRecord(repo);
  if (damage === undefined)
    return { topic, text: `${byteSize(storeBytes(repo))} in ${storeFolder(repo)}` };
  return {
    topic,
    text: `It is damaged: ${damage}`,
    fix: 'Keep all that can be read with: git sw doctor --fix',
    repair: () => repairStore(repo),
  };
}

/** A stash can do without its record, since git's list has it too. A pause cannot. */
function findMissingRecord(repo: Repo): string | undefined {
  const pause = readPauses(repo).find(({ id }) => !hasStoreRef(repo, recordRef(id)));
  return pause && `a paused ${pause.operation} is missing`;
}

async function repairStore(repo: Repo): Promise<void> {
  info('Rebuilding the store...');
  const fileSets = await readFileSets(repo);
  const { aside, lost } = await rebuildStore(repo, {
    refFor: (message) => refForRecord(message, fileSets),
    ownFolder: pauseFolder(repo),
  });
  done(`Rebuilt the store. The damaged one is now ${aside}`);
  if (lost.length === 0) return;
  warning(`${counted(lost.length, 'record')} could not be read. The stash list is not affected.`);
}

/** Each kind of record shows in its commit's message what it is. */
function refForRecord(message: string, fileSets: Map<string, string>): string | undefined {
  const stashId = trailerOf(message, ID_TRAILER);
  if (stashId !== undefined) return recordRef(stashId);
  if (trailerOf(message, COMMIT_TRAILER)) return BRANCH_RECORDS + newRecoveryId();

  const [, description = ''] = message.split('\n\n');
  const branch = parseJson<{ branch?: string }>(description)?.branch;
  if (branch === undefined) return undefined;
  return `refs/files/${fileSets.get(branch) ?? newRecoveryId()}/${newRecoveryId()}`;
}
