import { measureShelves } from '../../environment/installs/report.ts';
import { removeAllShelves } from '../../environment/installs/shelves.ts';
import { exclusively } from '../../flows/exclusive.ts';
import type { Repo } from '../../git/repo.ts';
import { done, info, print, printJson } from '../../ui/output.ts';
import { byteSize } from '../../ui/progress.ts';
import { age, counted, printable } from '../../ui/text.ts';

export function printShelves(repo: Repo, { json }: { json: boolean }): void {
  const shelves = measureShelves(repo);
  if (json) return printJson(shelves);
  if (shelves.length === 0) return info('No installs are kept in this worktree.');
  for (const { path, branch, files, bytes, lastUsed, usable } of shelves) {
    const facts = [
      branch === null ? path : `${path} from '${branch}'`,
      byteSize(bytes),
      counted(files, 'file'),
      age(Date.parse(lastUsed)),
      ...(usable ? [] : ['matches no lock file']),
    ];
    print(printable(facts.join(', ')));
  }
}

export function clearShelves(repo: Repo): Promise<void> {
  return exclusively(repo, () => {
    const shelves = measureShelves(repo);
    removeAllShelves(repo);
    const bytes = shelves.reduce((sum, shelf) => sum + shelf.bytes, 0);
    done(`Cleared ${counted(shelves.length, 'kept install')} (${byteSize(bytes)}).`);
    return Promise.resolve();
  });
}
