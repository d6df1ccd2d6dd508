import fs from 'node:fs';
import path from 'node:path';
import { cached, type CacheSlot, readCached, writeCached } from '../git/cache.ts';
import type { Repo } from '../git/repo.ts';
import { identityOf } from '../system/files.ts';
import { sha256 } from '../system/hash.ts';
import { LOCK_FILES } from './managers.ts';
import type { Project } from './projects.ts';
import { variablesOfVerdict } from './reading/variables.ts';
import type { Finding } from './verdict/examine.ts';

export interface Verdict extends Project, Finding {
  /** The verdict was worked out now, because a file that it rests on has changed. */
  isNew?: boolean;
}

/** Commits whose files are laid over each other: a branch's, or a stash's tracked and untracked files. */
export type Revision = string[];

/** What leads up to a verdict. */
export interface JudgingOccasion {
  /** After gitsw's own install, whatever mismatch is left is accepted. After a failure, nothing is. */
  after?: 'install' | 'failure';
  /** Gives what the working tree held until now, where that is known. */
  left?: () => Revision | undefined;
}

/** Whether what is installed matches each lock file. */
export async function judge(
  repo: Repo,
  projects: Project[],
  occasion: JudgingOccasion = {},
): Promise<Verdict[]> {
  const verdicts: Verdict[] = [];
  const variables = projects.length > 0 ? variablesOfVerdict() : '';
  for (const { folder, lockFile, manager } of projects) {
    // A project may come with an earlier verdict, which must not show through.
    const project = { folder, lockFile, manager };
    // Where Ruby and Python are decides where these managers install.
    const programs = manager.installsElsewhere ? process.env.PATH : '';
    const circumstances = [variables, programs, process.versions.modules].join('\n');
    const slot = slotOf(repo, project, 'verdict', circumstances);
    const known = occasion.after ? undefined : readCached<Finding>(repo, slot)?.value;
    if (known) {
      verdicts.push({ ...project, ...known });
      continue;
    }
    const { judgeAfresh } = await import('./verdict/examine.ts');
    const computed = await judgeAfresh(repo, project, occasion);
    writeCached(repo, slot, computed);
    verdicts.push({ ...project, ...computed.value, isNew: true });
  }
  return verdicts;
}

/** The SHA-256 of the lock file at the top of the work tree. */
export async function topLockHash(repo: Repo): Promise<string | null> {
  const file = LOCK_FILES.map((name) => path.join(repo.top, name)).find((candidate) =>
    fs.lstatSync(candidate, { throwIfNoEntry: false })?.isFile(),
  );
  if (file === undefined) return null;
  return cached(repo, { name: 'top-lock-hash', key: file }, async () => ({
    dependsOn: { [file]: identityOf(file) },
    value: await sha256(fs.readFileSync(file)),
  }));
}

/** A file for each project, so that judging one does not rewrite what is known of the others. */
export function slotOf(
  repo: Repo,
  { lockFile, manager }: Project,
  kind: string,
  circumstances: string,
): CacheSlot {
  const name = `${kind}-${encodeURIComponent(lockFile).replaceAll('*', '_').slice(-150)}`;
  return { name, key: [repo.top, lockFile, ...manager.install, circumstances].join('\n') };
}
