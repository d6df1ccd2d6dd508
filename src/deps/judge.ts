import fs from 'node:fs';
import path from 'node:path';
import { type CacheSlot, cached, readCached, writeCached } from '../git/cache.ts';
import type { Repo } from '../git/repo.ts';
import { identityOf } from '../system/files.ts';
import { sha256 } from '../system/hash.ts';
import { readBaseline, writeBaseline } from './baselines.ts';
import { type Finding, examineProject } from './examine.ts';
import { type Files, watchFiles } from './files-seen.ts';
import { LOCK_FILES } from './managers.ts';
import { once } from './once.ts';
import type { Project } from './projects.ts';
import type { Evidence } from './reader.ts';
import { variablesOfVerdict } from './variables.ts';

export type Verdict = Project & Finding;

interface Occasion {
  /** The manager has just succeeded, so whatever mismatch is left is accepted. */
  justInstalled?: boolean;
}

/** Whether what is installed matches each lock file. */
export async function judge(
  repo: Repo,
  projects: Project[],
  { justInstalled = false }: Occasion = {},
): Promise<Verdict[]> {
  const verdicts: Verdict[] = [];
  const variables = projects.length > 0 ? variablesOfVerdict() : '';
  for (const project of projects) {
    // Where Ruby and Python are decides where these managers install.
    const programs = project.manager.installsElsewhere ? process.env.PATH : '';
    const slot = slotOf(repo, project, 'verdict', `${variables}\n${programs}`);
    const known = justInstalled ? undefined : readCached<Finding>(repo, slot)?.value;
    verdicts.push({
      ...project,
      ...(known ?? (await judgeAfresh(repo, project, slot, { justInstalled }))),
    });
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

async function judgeAfresh(
  repo: Repo,
  project: Project,
  slot: CacheSlot,
  { justInstalled }: Required<Occasion>,
): Promise<Finding> {
  const { folder, lockFile, manager } = project;
  const { files, seen } = watchFiles(path.join(repo.top, folder));
  const baseline = readBaseline(repo, lockFile);
  const memoSlot = slotOf(repo, project, 'packages', '');
  const evidence: Evidence = {
    ...files,
    top: repo.top,
    lockFile: manager.lockFile,
    lock: once(() => readLock(files, manager.lockFile)),
    isNested: folder !== '.',
    mayBeUnused: folder !== '.' && !justInstalled,
    wasInstalled: baseline.install !== undefined,
    notes: baseline.notes,
    memo: {
      read: () => (justInstalled ? undefined : readCached(repo, memoSlot)?.value),
      write: (value) => writeCached(repo, memoSlot, { value }),
    },
  };
  const result = await examineProject({ manager, evidence, baseline, justInstalled });
  writeBaseline(repo, lockFile, result.baseline);
  writeCached(repo, slot, { value: result.finding, dependsOn: seen });
  return result.finding;
}

/** A file for each project, so that judging one does not rewrite what is known of the others. */
function slotOf(
  repo: Repo,
  { lockFile, manager }: Project,
  kind: string,
  circumstances: string,
): CacheSlot {
  const name = `${kind}-${encodeURIComponent(lockFile).replaceAll('*', '_').slice(-150)}`;
  return { name, key: [repo.top, lockFile, ...manager.install, circumstances].join('\n') };
}

function readLock(files: Files, name: string): Buffer {
  const bytes = files.readBytes(name) ?? Buffer.alloc(0);
  if (hasConflictMarkers(bytes)) throw new Error('it has conflict markers');
  if (!bytes.includes('\r')) return bytes;
  return Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
}

function hasConflictMarkers(lock: Buffer): boolean {
  // Looking for the line end first would stop at every line.
  for (let at = lock.indexOf('<<<<<<< '); at !== -1; at = lock.indexOf('<<<<<<< ', at + 1)) {
    if (at === 0 || lock[at - 1] === 0x0a) return true;
  }
  return false;
}
