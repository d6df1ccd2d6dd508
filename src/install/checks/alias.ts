import type { Repo } from '../../git/repo.ts';
import { type Diagnosis, REINSTALL } from '../../ui/diagnosis.ts';
import { readAlias } from '../alias.ts';

export async function checkAlias(repo: Repo): Promise<Diagnosis> {
  const { own, local } = await readAlias(repo);
  if (own !== undefined) return { topic: 'alias', text: 'git sw runs gitsw' };
  return local === undefined
    ? { topic: 'alias', text: 'git sw is not set.', fix: REINSTALL }
    : { topic: 'alias', text: `git sw runs: ${local}`, fix: `${REINSTALL} --force` };
}
