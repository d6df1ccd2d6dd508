import fs from 'node:fs';
import type { Project } from '../../deps/projects.ts';
import { type Repo, sharedData } from '../../git/repo.ts';
import { writeIfPossible } from '../../system/files.ts';
import { info } from '../../ui/output.ts';
import { whyNotKept } from './limits.ts';

/** Once in a clone, and only for a project that it would help. */
export function mentionKeepInstalls(repo: Repo, project: Project): void {
  const mark = sharedData(repo, 'mentioned-keep-installs.json');
  if (fs.existsSync(mark) || whyNotKept(repo, project) !== undefined) return;
  writeIfPossible(mark, {});
  info(
    'gitsw can keep installed trees, so that going back to a branch needs no install: ' +
      'git config gitsw.keepInstalls 2',
  );
}
