import fs from 'node:fs';
import path from 'node:path';
import type { Repo } from '../git/repo.ts';
import { messageOf } from '../system/errors.ts';
import { identityFrom, identityOf, statOf } from '../system/files.ts';
import { sha256 } from '../system/hash.ts';
import { type Change, type Evidence, describe, summarize } from './changes.ts';
import { LOCK_FILES } from './managers.ts';
import { type Project, markerOf } from './projects.ts';
import { type Finding, type ProjectRecord, withRecords } from './records.ts';

export type Verdict = Project & Finding;

/** Whether what is installed matches each lock file. `justInstalled` accepts whatever mismatch is left. */
export function judge(
  repo: Repo,
  projects: Project[],
  justInstalled: boolean = false,
): Promise<Verdict[]> {
  return withRecords(repo, async (records) => {
    const verdicts: Verdict[] = [];
    for (const project of projects) {
      const record = (records.projects[project.lockFile] ??= {});
      const folder = path.join(repo.top, project.folder);
      const isCurrent = Object.entries(record.cached?.evidence ?? {}).every(
        ([file, identity]) => identityOf(`${folder}/${file}`) === identity,
      );
      if (justInstalled || !isCurrent || record.cached?.build !== GITSW_BUILD) {
        const evidence: Record<string, string> = {};
        record.cached = {
          build: GITSW_BUILD,
          evidence,
          finding: await examine(project, observer(folder, evidence), record, justInstalled),
        };
      }
      verdicts.push({ ...project, ...record.cached.finding });
    }
    return verdicts;
  });
}

/** The SHA-256 of the lock file at the top of the work tree. */
export async function topLockHash(repo: Repo): Promise<string | null> {
  const file = LOCK_FILES.map((name) => path.join(repo.top, name)).find((candidate) =>
    fs.lstatSync(candidate, { throwIfNoEntry: false })?.isFile(),
  );
  if (file === undefined) return null;
  return withRecords(repo, async (records) => {
    const identity = identityOf(file);
    if (records.topLock?.identity !== identity)
      records.topLock = { identity, hash: await sha256(fs.readFileSync(file)) };
    return records.topLock.hash;
  });
}

type Observer = Omit<Evidence, 'lock'>;

function observer(folder: string, evidence: Record<string, string>): Observer {
  const look = (file: string): fs.Stats | undefined => {
    const stats = statOf(`${folder}/${file}`);
    evidence[file] = identityFrom(stats);
    return stats;
  };
  // A branch can put a link to a device where a file is expected.
  const isFile = (file: string): boolean => look(file)?.isFile() ?? false;
  return {
    folder,
    exists: (file) => look(file) !== undefined,
    readBytes: (file) => (isFile(file) ? fs.readFileSync(`${folder}/${file}`) : undefined),
    read: (file) => (isFile(file) ? fs.readFileSync(`${folder}/${file}`, 'utf8') : undefined),
  };
}

async function examine(
  { folder, manager }: Project,
  observed: Observer,
  record: ProjectRecord,
  justInstalled: boolean,
): Promise<Finding> {
  const hasMarker =
    manager.markers.filter(observed.exists).length > 0 ||
    (manager.reader !== undefined && observed.exists('node_modules'));
  if (
    !hasMarker &&
    folder !== '.' &&
    !justInstalled &&
    !(manager.installsElsewhere && record.installed)
  )
    return { state: 'never installed' };
  const bytes = observed.readBytes(manager.lockFile) ?? Buffer.alloc(0);
  const lock = bytes.includes('\r')
    ? Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1')
    : bytes;
  if (hasConflictMarkers(lock)) return { state: 'unreadable', reason: 'it has conflict markers' };

  let changes: Change[] | undefined;
  try {
    changes = (await manager.reader?.())?.({ ...observed, lock });
  } catch (error) {
    return { state: 'unreadable', reason: messageOf(error) };
  }
  if (changes?.length === 0) return { state: 'fresh' };
  const marker = markerOf(observed.folder, manager);
  const hash =
    justInstalled || record.installed?.residue.length || !changes ? await sha256(lock) : '';
  const asInstalled = {
    hash,
    marker: marker === undefined ? '' : identityOf(marker),
    residue: changes?.map(describe) ?? [],
  };
  if (justInstalled) record.installed = asInstalled;

  if (changes) {
    const residue = new Set(record.installed?.hash === hash ? record.installed.residue : []);
    const news = changes.filter((change) => !residue.has(describe(change)));
    return news.length === 0 ? { state: 'fresh' } : { state: 'stale', reason: summarize(news) };
  }
  if (marker === undefined && !manager.installsElsewhere && record.installed?.marker !== '')
    return { state: 'stale', reason: 'not installed' };
  // The first lock file seen is taken to be installed, and so is one that the marker was written after.
  const lockTime = fs.statSync(path.join(observed.folder, manager.lockFile)).mtimeMs;
  const installedSince =
    marker !== undefined &&
    asInstalled.marker !== record.installed?.marker &&
    fs.statSync(marker).mtimeMs >= lockTime;
  if (!record.installed || installedSince) record.installed = asInstalled;
  return record.installed.hash === hash
    ? { state: 'fresh' }
    : { state: 'stale', reason: 'changed since the last install' };
}

function hasConflictMarkers(lock: Buffer): boolean {
  // Looking for the line end first would stop at every line.
  for (let at = lock.indexOf('<<<<<<< '); at !== -1; at = lock.indexOf('<<<<<<< ', at + 1))
    if (at === 0 || lock[at - 1] === 0x0a) return true;
  return false;
}
